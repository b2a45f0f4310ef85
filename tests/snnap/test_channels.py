"""Every form of channel and gate, clamped from -60 to -20 mV and compared with its closed form."""

import numpy as np
import pytest
from numpy import exp, pi
from snnap.small_models import assert_close, load, neu, run, traces

import aplysia_models as am

STEP = {"t.trt": "VCLAMP: A 0 1 -60  A 0.01 1 -20 END", "a.neu": neu("X x.vdg red")}
solvers = pytest.mark.parametrize("dt", [None, 0.005])


def falling(v, half, slope, power):
    return (1 + exp((v - half) / slope)) ** -power


def relaxing(t, steady, tau, initial=None):
    def towards(v, start, elapsed):
        return steady(v) + (start - steady(v)) * exp(-np.maximum(elapsed, 0) / tau(v))

    start = steady(-60) if initial is None else initial
    return np.where(t < 0.01, towards(-60, start, t), towards(-20, towards(-60, start, 0.01), t - 0.01))


TIME_CONSTANTS = {
    "1 0.02": lambda v: 0.02,
    "2 0.04 0.005 -30 9 2": lambda v: 0.005 + 0.035 * falling(v, -30, 9, 2),
    "3 0.04 0.005 -10 9 1 -25 -7 2": lambda v: 0.005 + 0.035 * falling(v, -10, 9, 1) * falling(v, -25, -7, 2),
    "4 0.04 0.2 -30 9 1.5": lambda v: 0.04 * (0.2 + 0.8 * falling(v, -30, 9, 1.5)),
    "5 0.04 0.2 -10 9 1 -25 -7 2": lambda v: 0.04 * (0.2 + 0.8 * falling(v, -10, 9, 1) * falling(v, -25, -7, 2)),
    "6 0.04 -30 20 -45 12": lambda v: 0.04 / (exp((v + 30) / 20) + exp(-(v + 45) / 12)),
}
RATES = {
    "1 40": lambda v: 40,
    "2 2 70 -40 8": lambda v: 2 * (v + 70) / (1 + exp((-40 - v) / 8)),
    "3 3 40 -40 10": lambda v: 3 * (v + 40) / (1 - exp((-40 - v) / 10)),
    "4 -30 15": lambda v: 1 + exp((-30 - v) / 15),
    "5 30 -50 25": lambda v: 30 * exp((-50 - v) / 25),
    "6 90 -35 9": lambda v: 90 / (1 + exp((-35 - v) / 9)),
    "7 20 -90 30": lambda v: 20 / (1 - exp((-90 - v) / 30)),
    "8 -35 9": lambda v: 1 / (1 + exp((-35 - v) / 9)),
    "9 -90 30": lambda v: 1 / (1 - exp((-90 - v) / 30)),
}


@pytest.mark.parametrize(("form", "tau"), TIME_CONSTANTS.items())
def test_time_constants(tmp_path, form, tau):
    files = {
        "x.vdg": "Ivd: 1 x.A x.B 2 3 50",
        "x.A": f"A: 2 -1 ssA: 1 -35 6 2 tA: {form}",
        "x.B": f"B: 2 -1 ssB: 1 -40 7 1 tB: {form}",
    }
    t, m, h, current = traces(tmp_path, STEP | files, "A.X.m", "A.X.h", "A.X.i")
    a = relaxing(t, lambda v: (1 + exp((-35 - v) / 6)) ** -2, tau)
    b = relaxing(t, lambda v: falling(v, -40, 7, 1), tau)
    assert_close(m, a)
    assert_close(h, b)
    assert_close(current, 2 * a**3 * b * (np.where(t < 0.01, -60, -20) - 50))


@pytest.mark.parametrize("initial", [0, 0.7])
def test_floors_and_literal_initial_values(tmp_path, initial):
    files = {
        "x.vdg": "Ivd: 1 x.A x.B 2 1.5 50",
        "x.A": f"A: 2 {initial} ssA: 2 0.2 -35 6 1 tA: 1 0.01",
        "x.B": f"B: 2 {initial} ssB: 2 0.3 -40 7 2 tB: 1 0.03",
    }
    t, g = traces(tmp_path, STEP | files, "A.X.g")
    a = relaxing(t, lambda v: 0.2 + 0.8 / (1 + exp((-35 - v) / 6)), lambda v: 0.01, initial)
    b = relaxing(t, lambda v: 0.3 + 0.7 * falling(v, -40, 7, 2), lambda v: 0.03, initial)
    assert_close(g, 2 * a**1.5 * b)


@solvers
def test_gates_start_from_the_initial_voltage_under_a_clamp(tmp_path, dt):
    files = {"t.trt": "VCLAMP: A 0 1 -20 END", "x.vdg": "Ivd: 3 x.A 2 1 0", "x.A": "A: 2 -1 ssA: 1 -35 6 1 tA: 1 0.02"}
    t, m = traces(tmp_path, STEP | files, "A.X.m", dt=dt)
    assert_close(m, relaxing(t + 0.01, lambda v: falling(v, -35, -6, 1), lambda v: 0.02))


@solvers
@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"x.vdg": "Ivd: 3 x.A 2 2 0", "x.A": "A: 1 ssA: 1 -35 6 1 tA:"}, lambda v: 2 / (1 + exp((-35 - v) / 6)) ** 2),
        (
            {"x.vdg": "Ivd: 1 x.A x.B 2 0 0", "x.A": "A: 1 ssA: 1 0 1 1", "x.B": "B: 1 ssB: 2 0.1 -40 7 1"},
            lambda v: 2 * (0.1 + 0.9 * falling(v, -40, 7, 1)),
        ),
        (
            {"x.vdg": "Ivd: 4 x.m 2 1 0", "x.m": "m: 1 am: 1 40 bm: 5 30 -50 25"},
            lambda v: 2 * 40 / (40 + 30 * exp((-50 - v) / 25)),
        ),
    ],
)
def test_instant_gates(tmp_path, files, expected, dt):
    t, g = traces(tmp_path, STEP | files, "A.X.g", dt=dt)
    assert_close(g, expected(np.where(t < 0.01, -60, -20)), 1e-5)


@pytest.mark.filterwarnings("ignore:.*this rate is infinite at -90 mV")
@pytest.mark.parametrize(("form", "rate"), RATES.items())
def test_rates(tmp_path, form, rate):
    files = {
        "x.vdg": "Ivd: 2 x.m x.h 2 3 50",
        "x.m": f"m: 3 -1 4 am: {form} bm: 1 5",
        "x.h": f"h: 2 0.9 ah: 1 7 bh: {form}",
    }
    t, g = traces(tmp_path, STEP | files, "A.X.g")
    m = relaxing(t, lambda v: rate(v) / (rate(v) + 5), lambda v: 1 / (4 * (rate(v) + 5)))
    h = relaxing(t, lambda v: 7 / (7 + rate(v)), lambda v: 1 / (7 + rate(v)), 0.9)
    assert_close(g, 2 * m**3 * h)


def test_a_rate_of_zero_over_zero_takes_its_limit(tmp_path):
    files = {"a.neu": neu("X x.vdg red"), "x.vdg": "Ivd: 4 x.m 0 1 0", "x.m": "m: 2 -1 am: 3 3 60 -60 10 bm: 1 10"}
    _, m = traces(tmp_path, files, "A.X.m")
    assert m == pytest.approx(30 / 40)


def test_a_rate_with_a_pole_is_warned_about(tmp_path):
    files = {"x.vdg": "Ivd: 4 x.m 1 1 0", "x.m": "m: 2 -1\nam: 3 3 50 -55 10\nbm: 1 10"}
    with pytest.warns(am.AplysiaWarning, match=r"x\.m, line 2, am option 3: this rate is infinite at -55 mV"):
        load(tmp_path, STEP | files)


@pytest.mark.parametrize(
    ("form", "area"),
    [
        ("0", 100),
        ("1 5000", 5000),
        ("2 30", pi * 900),
        ("2 30 2.5", 2.5 * pi * 900),
        ("3 10 200 0", pi * 2000),
        ("3 10 200 2 3", 3 * (pi * 2000 + 2 * pi * 25)),
    ],
)
def test_an_area_scales_channels_only(tmp_path, form, area):
    files = {
        "a.neu": neu(more=f"MEM_AREA: {form}"),
        "leak.vdg": "Ivd: 5 0.001 -60",
        "t.trt": "CURNT_INJ: A 0 1 0.5 END",
    }
    t, v = traces(tmp_path, files, "A.v")
    g = 0.001 * area * 0.01
    assert_close(v + 60, 0.5 / g * (1 - exp(-t * g / 0.001)))


def test_conductances_with_one_name_both_flow_and_may_be_negative(tmp_path):
    files = {"a.neu": neu("leak leak.vdg red\nleak b.vdg red"), "b.vdg": "Ivd: 5 -0.02 -40"}
    with pytest.warns(am.AplysiaWarning, match="line 7, CONDUCTANCES: .* this one is called 'leak_2'"):
        result = run(tmp_path, files, ["A.v", "A.leak_2.g"])
    assert result.traces.iloc[-1].tolist() == pytest.approx([(-6 + 0.8) / 0.08, -0.02], abs=0.01)
