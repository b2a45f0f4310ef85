import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.signal import lfilter

import aplysia_models as am
from aplysia_models import baxter2007
from aplysia_models.circuit import SpikeSource
from aplysia_models.circuit.cells.muscles import MAX_UNITS, MotorUnit, MotorUnitPool

TRAIN = [10, 60, 75, 300, 302, 900]
UNIT = MotorUnit("tail", "MN", peak=0.72, t_peak=100)


def force_of(muscle, times=TRAIN, duration=2000, **options):
    circuit = am.Circuit([SpikeSource("MN")], muscles=[muscle])
    return am.simulate(circuit, [am.Spikes("MN", times)], duration, **options).traces["tail.force"]


def summed(twitches, times, at):
    since = np.maximum(0, np.subtract.outer(np.asarray(at), np.asarray(times, dtype=float)))
    return sum(peak * (since / t_peak * np.exp(1 - since / t_peak)).sum(axis=1) for peak, t_peak in twitches)


@pytest.mark.parametrize("step", [0.1, 1])
def test_the_twitch_is_the_papers_recursion_whose_peak_is_its_amplitude_times_its_step(step):
    amplitude, t_peak = 7.2, 100
    events = np.zeros(round(2000 / step) + 1)
    events[np.round(np.array(TRAIN) / step).astype(int)] = 1
    decay = np.exp(-step / t_peak)
    gain = np.exp(1 - step / t_peak) * amplitude * step**2 / t_peak
    recursion = lfilter([0, gain], [1, -2 * decay, decay**2], events)  # Eq. 1 of Ye, Liu & Zeng
    ours = force_of(MotorUnit("tail", "MN", amplitude * step, t_peak), sample=step)
    assert ours.to_numpy() == approx(recursion, abs=1e-7)


@pytest.mark.parametrize("dt", [None, 0.025, 0.5, 5])
def test_the_force_does_not_depend_on_the_time_step(dt):
    times = [10.3, 61.7, 300.01]
    force = force_of(UNIT, times, dt=dt, sample=5)
    assert force.to_numpy() == approx(summed([(0.72, 100)], times, force.index), abs=1e-7)


@pytest.mark.parametrize("t_peak", [5, 80, 250])
def test_the_solvers_own_steps_trace_a_twitch(t_peak):
    force = force_of(MotorUnit("tail", "MN", 1, t_peak), [500], 4000)
    fine = np.arange(0, 4000, 0.25)
    assert np.interp(fine, force.index, force) == approx(summed([(1, t_peak)], [500], fine), abs=0.01)
    assert force.max() == approx(1, abs=0.005)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    units=st.integers(2, MAX_UNITS),
    spread=st.floats(1, 100),
    fastest=st.floats(1, 250),
    times=st.lists(st.floats(0, 1500), max_size=10),
)
def test_a_pools_force_is_the_sum_of_its_units_twitches(units, spread, fastest, times):
    pool = MotorUnitPool("tail", "MN", units, 1, spread, fastest, 250)
    force = force_of(pool, times)
    assert force.to_numpy() == approx(summed(pool.twitches(), times, force.index), rel=1e-6, abs=1e-6)


def test_a_pool_runs_from_weak_and_slow_to_strong_and_fast():
    twitches = MotorUnitPool("tail", "MN", 3, 1, 100, 30, 120).twitches()
    assert np.array(twitches) == approx(np.array([(1, 120), (10, 60), (100, 30)]))


def test_a_large_pool_costs_the_solver_no_more_steps_than_its_fastest_unit():
    unit, pool = MotorUnit("tail", "MN", 1, 80), MotorUnitPool("tail", "MN", MAX_UNITS)
    assert len(force_of(pool)) == len(force_of(unit))


def test_a_twitch_after_half_an_hour_is_as_exact_as_the_first():
    pool, times = MotorUnitPool("tail", "MN"), [100, 1_799_000]
    force = force_of(pool, times, 1_800_000)
    np.testing.assert_allclose(force, summed(pool.twitches(), times, force.index), atol=1e-5)


def test_a_cell_with_a_membrane_drives_two_muscles():
    reflex = baxter2007.build()
    pool = MotorUnitPool("siphon", "MN")
    result = am.simulate(am.Circuit(reflex.cells, reflex.synapses, [UNIT, pool]), baxter2007.standard_stimulus(), 3000)
    spikes, time = result.spike_times("MN"), result.traces.index
    assert len(spikes) > 5
    assert result.traces["tail.force"].to_numpy() == approx(summed([(0.72, 100)], spikes, time), abs=1e-3)
    assert result.traces["siphon.force"].to_numpy() == approx(summed(pool.twitches(), spikes, time), abs=0.2)


def test_a_pool_can_be_changed_saved_and_loaded(tmp_path):
    circuit = am.Circuit([SpikeSource("MN")], muscles=[MotorUnitPool("tail", "MN")]).updated({"tail.units": 5})
    assert circuit.parameters().set_index("name")["unit"]["tail.peak_min"] == "gf"
    am.simulate(circuit, [am.Spikes("MN", [1])], 100).save(tmp_path / "run")
    assert am.load_result(tmp_path / "run").circuit.muscles["tail"] == MotorUnitPool("tail", "MN", 5)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"units": 1}, "units"),
        ({"units": MAX_UNITS + 1}, "units .* 500"),
        ({"peak_min": 0}, "peak_min"),
        ({"peak_min": 20}, r"peak_min \(20\) is above"),
        ({"t_peak_min": 0}, "t_peak_min"),
        ({"t_peak_max": 50}, r"above t_peak_max \(50\)"),
    ],
)
def test_an_impossible_pool_is_refused(fields, cause):
    with pytest.raises(am.AplysiaError, match=cause):
        MotorUnitPool("tail", "MN", **fields)
