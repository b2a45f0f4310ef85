"""Currents, clamps and the clock."""

import numpy as np
import pytest
from numpy import exp, pi, sin
from scipy.integrate import cumulative_trapezoid
from snnap.small_models import assert_close, load, neu, traces

import aplysia_models as am


def test_currents_add_and_lists_append(tmp_path):
    trt = "CURNT_INJ: A 0.01 0.05 1  A 0 1 0  A 5 6 9 END CURNT_INJ: A 0.03 0.07 -3 END"
    t, v = traces(tmp_path, {"t.trt": trt}, "A.v")
    edges = {0.01: 1, 0.05: -1, 0.03: -3, 0.07: 3}
    assert_close(v + 60, sum(10 * size * (1 - exp(-np.maximum(t - at, 0) / 0.01)) for at, size in edges.items()))


def test_a_row_of_no_current_does_not_hinder_a_lesion(tmp_path):
    assert load(tmp_path, {"t.trt": "CURNT_INJ: A 0 1 0  A -1 0.002 3 END"}).stimuli == (am.Pulse("A", 0, 2, 3),)


@pytest.mark.parametrize("dt", [None, 0.01])
@pytest.mark.parametrize(("cm", "g"), [(0.001, 0.1), (3e-6, 2e-4)])
def test_the_later_clamp_wins_and_its_current_is_recorded(tmp_path, dt, cm, g):
    files = {
        "t.trt": "VCLAMP: A 0.02 0.03 30  A 0 0.06 -80  A 0.01 0.025 -20 END",
        "a.neu": neu(cm=cm),
        "leak.vdg": f"Ivd: 5 {g} -60",
    }
    assert load(tmp_path, files).record == ("A.v", "A.clamp")
    t, v, current = traces(tmp_path, files, "A.v", "A.clamp", dt=dt)
    held = np.where((t > 0.01) & (t < 0.025), -20, -80)
    assert_close(v, np.where(t < 0.06, held, -60 - 20 * exp(-(t - 0.06) * g / cm)))
    assert_close(current, np.where(t < 0.06, g * (held + 60), 0))


def cycle(s, period, phase):
    return (phase + s / period) % 1


@pytest.mark.parametrize("dt", [None, 0.005])
@pytest.mark.parametrize(
    ("records", "expected"),
    [
        (["1 1 0.013 0.2 0.3"], lambda s: 0.3 + sin(2 * pi * (s / 0.013 + 0.2))),
        (["2 1 0.013 0.2 -1 3"], lambda s: np.interp(cycle(s, 0.013, 0.2), [0, 0.5, 1], [-1, 3, -1])),
        (["3 2 0.02 0.05 -1 3"], lambda s: np.interp(s, [0.02, 0.05], [-1, 3]) ** 2),
        (["3 1 0.02 0.02 -1 3"], lambda s: np.where(s < 0.02, -1, 3)),
        (["4 1 0.013 0.2 -1 3"], lambda s: np.where(cycle(s, 0.013, 0.2) < 0.5, 3, -1)),
        (["5 1 0.02 -0.01 0.5 2"], lambda s: 0.5 + 2 * exp(-np.maximum(s - 0.02, 0) / 0.01)),
        (["1 2 0.01 0 0", "powxp: 5 0.5 0 0.05 0 1"], lambda s: sin(2 * pi * s / 0.01) ** 2 * exp(s / 0.1)),
        ([], np.ones_like),
    ],
)
def test_currents_from_functions(tmp_path, records, expected, dt):
    files = {
        "a.neu": neu("", threshold=1000),
        "t.trt": "CURNT_INJ: A 0.01 0.09 f.fnc END",
        "f.fnc": f"fnc: 1 0.4 {len(records)} powxp: {' '.join(records)}",
    }
    t, v = traces(tmp_path, files, "A.v", dt=dt)
    s = np.linspace(0, 0.08, 80_001)
    charge = cumulative_trapezoid(0.4 * expected(s), s, initial=0)
    assert_close(v + 60, np.interp(t - 0.01, s, charge) / 0.001, 5e-3)
