from dataclasses import astuple
from itertools import dropwhile, takewhile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from aplysia_models import AplysiaError
from aplysia_models.results.firing import Firing, phasic_response, tonic_response

# A resting spike, a burst, a pause, slow firing, and rest again.
TRAIN = [-900, 10, 50, 70, 120, 520, 1020, 1520, 1770, 2570, 3570, 4770]


def test_the_measures_of_a_worked_example():
    assert astuple(phasic_response(TRAIN, 0)) == approx((50, 110))
    assert astuple(tonic_response(TRAIN, 0)) == approx((4, 2570))


def test_the_options_move_the_boundaries():
    assert astuple(phasic_response(TRAIN, 0, window=60)) == approx((25, 40))
    assert phasic_response(TRAIN, 0, burst_rate=22).duration == approx(60)
    assert tonic_response(TRAIN, 0, floor=1.5).duration == 1770
    assert tonic_response([*TRAIN, 9000, 9010], 0, end=8000) == tonic_response(TRAIN, 0)


def test_the_burst_is_the_run_that_holds_the_peak():
    assert phasic_response([1, 51, 101, 151, 600, 610, 630], 0).duration == approx(30)


def test_the_sharpest_fall_passes_over_a_dip_and_leaves_out_fast_tonic_firing():
    times = np.cumsum([5, 20, 30, 70, 50, 120, 66, 66, 70, 80])
    assert phasic_response(times, 0).duration == approx(50)
    assert phasic_response(times, 0, sharpest_fall=True).duration == approx(170)
    assert phasic_response(times[:5], 0, sharpest_fall=True).duration == approx(170)


def test_the_first_fall_leaves_out_firing_that_resumes_after_a_pause():
    times = [-1100, 100, 130, 200, 3000, 3900, 4850, 6000]
    assert tonic_response(times, 0).duration == 4850
    assert tonic_response(times, 0, first_fall=True) == Firing(tonic_response(times, 0).peak_rate, 200)
    assert tonic_response(TRAIN, 0, first_fall=True) == tonic_response(TRAIN, 0)


@given(st.lists(st.sampled_from([10, 40, 66, 67, 200, 999, 1000, 3000]), max_size=30))
def test_the_durations_agree_with_a_walk_along_the_intervals(intervals):
    times = np.cumsum([0, *intervals])
    raised = list(
        takewhile(
            lambda pair: pair[0] < 1000, dropwhile(lambda pair: pair[0] >= 1000, zip(intervals, times[1:], strict=True))
        )
    )
    assert tonic_response(times, 0, first_fall=True).duration == (raised[-1][1] if raised else 0)
    first, sharpest = (phasic_response(times, 0, sharpest_fall=flag) for flag in (False, True))
    assert first.peak_rate == sharpest.peak_rate
    assert first.duration <= sharpest.duration <= 1500.001


@pytest.mark.parametrize("times", [[], [100], [-300, -200]])
def test_no_response_measures_zero(times):
    assert phasic_response(times, 0) == tonic_response(times, 0) == Firing(0, 0)


def test_slow_firing_has_a_peak_but_no_burst():
    assert phasic_response([0, 200, 400], 0) == Firing(5, 0)


@given(st.lists(st.integers(-2000, 6000), unique=True, max_size=60), st.integers(-(10**6), 10**6))
def test_the_measures_ignore_order_and_the_origin_of_time(times, shift):
    for measure in (phasic_response, tonic_response):
        assert measure(np.array(times[::-1]) + shift, shift) == measure(times, 0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: phasic_response([1, np.nan], 0), "finite numbers"),
        (lambda: phasic_response([1, 1], 0), "Two spikes at 1 ms"),
        (lambda: phasic_response(TRAIN, "now"), "onset"),
        (lambda: phasic_response([], 0, burst_rate=0), "burst_rate"),
        (lambda: phasic_response(TRAIN, 0, sharpest_fall="yes"), "sharpest_fall"),
        (lambda: tonic_response(TRAIN, 0, first_fall="no"), "first_fall"),
        (lambda: tonic_response(TRAIN, 0, window=-1), "window"),
        (lambda: tonic_response(TRAIN, 10, end=5), "should come after onset"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(AplysiaError, match=cause):
        call()
