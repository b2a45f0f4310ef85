"""Currents, clamps and the clock."""

import pickle

import numpy as np
import pytest
from numpy import exp, pi, sin
from scipy.integrate import cumulative_trapezoid
from snnap.small_models import RICH, assert_close, load, neu, run, smu, traces

import aplysia_models as am
from aplysia_models.circuit import IncreasedConductanceSynapse, SpikeSource
from aplysia_models.engine.simulation import execute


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


@pytest.mark.parametrize("options", [{}, {"sample": 0.5}, {"dt": 0.01}])
@pytest.mark.parametrize("start", [0, 0.05])
def test_a_clamp_from_the_start_shows_no_charging_current(tmp_path, options, start):
    files = {"m.smu": smu(start=start), "t.trt": "VCLAMP: A 0 1 -120 END"}
    current = run(tmp_path, files, "A.clamp", **options).traces["A.clamp"]
    assert (current.min(), current.max(), current.iloc[-1]) == pytest.approx((-6, 0, -6), abs=0.01)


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


@pytest.mark.parametrize("options", [{}, {"sample": 0.1}, {"dt": 0.01}])
def test_the_initial_state_applies_at_the_files_start(tmp_path, options):
    files = {
        "m.smu": smu(start=8.0003, stop=8.1),
        "a.neu": neu(v_init=-80, threshold=-30),
        "t.trt": "CURNT_INJ: A 1 2 50  A 7 8.05 4 END VCLAMP: A 3 4 20 END",
    }
    with pytest.warns(am.AplysiaWarning, match="2 of the stimuli end before the run begins"):
        result = run(tmp_path, files, **options)
    v = result.traces["A.v"]
    assert (v.index[0], v.index[-1], v.iloc[0]) == (8000.3, 8100, -80)
    assert v.index.is_unique
    assert_close(v.loc[:8050], -20 - 60 * exp(-(v.loc[:8050].index - 8000.3) / 10))
    assert v.iloc[-1] < -59
    assert result.spike_times("A") == pytest.approx([8000.3 + 10 * np.log(6)], abs=0.05)
    assert result.plot().axes[0].get_xlim() == (8000.3, 8100)
    saved = am.load_result(result.save(tmp_path / "run"))
    assert saved.run == result.run == pickle.loads(pickle.dumps(result.run))
    with pytest.warns(am.AplysiaWarning, match="before the run begins"):
        assert execute(saved.run).traces.equals(result.traces)


def test_every_stimulus_keeps_to_the_files_clock(tmp_path):
    def later_by(s):
        trt = (
            f"CURNT_INJ: B {s + 0.01} {s + 0.06} 9 A {s + 0.02} {s + 0.03} wave.fnc END "
            f"VCLAMP: A {s + 0.08} {s + 0.09} -70 END MOD_INJ: B 5HT cAMP 0 {s + 0.05} 1 END"
        )
        model = load(tmp_path, RICH | {"m.smu": smu(s, s + 0.1), "t.trt": trt})
        cells = [*model.circuit.updated({"A.leak.g": 0.2}).cells.values(), SpikeSource("S")]
        synapses = [*model.circuit.synapses.values(), IncreasedConductanceSynapse("S", "A", 1, 0, 5, 5)]
        circuit = am.Circuit(cells, synapses, start=model.circuit.without("A").start)
        stimuli = [*model.stimuli, am.Spikes("S", [1000 * s + 40, *([5] if s else [])])]
        return am.simulate(circuit, stimuli, model.duration, sample=0.7, seed=1)

    early, late = later_by(0), later_by(2)
    assert late.spikes["time_ms"].tolist() == pytest.approx((early.spikes["time_ms"] + 2000).tolist(), abs=0.02)
    assert_close(late.traces["A.v"], early.traces["A.v"])
    with pytest.raises(am.AplysiaError, match="clock starts at 2000 ms"):
        am.simulate(late.circuit, [], 100)


def test_a_function_under_way_at_the_start_keeps_its_phase(tmp_path):
    files = {
        "m.smu": smu(start=1.015, stop=1.025),
        "a.neu": neu(""),
        "t.trt": "CURNT_INJ: A 1 2 f.fnc END",
        "f.fnc": "fnc: 1 1 1 powxp: 4 1 0.04 0 -1 3",
    }
    assert run(tmp_path, files).traces["A.v"].iloc[-1] == pytest.approx(-60 + 5 * 3 - 5, abs=0.01)
