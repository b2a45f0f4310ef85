"""Our stimuli and parts on loaded models, and those runs when saved and exported."""

import json

import numpy as np
import pynwb
import pytest
import quantities as pq
from scipy.signal import lfilter
from snnap.small_models import RICH, assert_close, load, smu

import aplysia_models as am
from aplysia_models.circuit import KinaseCascade, ModChannel, VesiclePools

SOLVERS = pytest.mark.parametrize("dt", [None, 0.005])
LATE = {"m.smu": smu(start=0.005)}
RULES = [VesiclePools(), KinaseCascade("B", shock_serotonin=0, tau_serotonin=2)]

LEAK = """NEURON { SUFFIX second_leak NONSPECIFIC_CURRENT i RANGE g, e }
PARAMETER { g = 1e-4 (S/cm2) e = -40 (mV) }
ASSIGNED { v (mV) i (mA/cm2) }
BREAKPOINT { i = g * (v - e) }
"""


def simulate(model, circuit=None, more=(), **options):
    circuit = model.circuit if circuit is None else circuit
    return am.simulate(circuit, [*model.stimuli, *more], model.duration, **{"sample": 0.25, "seed": 1} | options)


@SOLVERS
def test_currents_add_to_the_files_own_on_its_clock(tmp_path, dt):
    model = load(tmp_path, LATE | {"t.trt": "CURNT_INJ:\nA 0.02 0.04 1\nEND\nEND\n"})
    more = [am.Current("A", 0, 10, [2, -1, 0.5]), am.Ramp("A", 50, 40, -1, 1), am.Noise("A", 30, 40, 0.5, 5)]
    traces = simulate(model, more=more, record=["A.v", "A.noise"], dt=dt, sample=0.05).traces
    t = traces.index.to_numpy()[:-1] + 0.025
    noise = traces["A.noise"].iloc[5::10].to_numpy().repeat(10)  # from the middle of each draw
    current = ((t > 20) & (t < 40)) + np.select([t < 10, t < 20, t < 30], [2, -1, 0.5]) + noise
    current += np.interp(t, [50, 90], [-1, 1], 0, 0)
    kept = np.exp(-0.05 / 10)
    assert noise.std() > 0.1
    assert_close(traces["A.v"].iloc[1:] + 60, lfilter([10 * (1 - kept)], [1, -kept], current))


@SOLVERS
def test_a_delay_shifts_a_synapse(tmp_path, dt):
    model = load(tmp_path, RICH | {"x.Xt": "Xt: 3\nPSM: 1 0.01 0.5\nEND\n"})
    circuit, record = model.circuit.without("B<->A"), ["B->A:fast.a", "B->A:slow.a"]
    prompt, late = (simulate(model, circuit.updated({"*.delay": d}), record=record, dt=dt).traces for d in (0, 5))
    assert_close(late.to_numpy()[20:], prompt.to_numpy()[:-20], share=5e-3)


@pytest.mark.parametrize(
    "name", ["B.Na.g", "B.Na.m.floor", "B.K.m.opening.half", "B.K.cAMP.strength", "B.Ca.gain", "B->A:*.g", "B<->A.g"]
)
def test_a_change_at_the_start_equals_an_update(tmp_path, name):
    """The gates are given initial values, which they would otherwise take from the unchanged parameters."""
    fixed = {
        "cells/na.A": RICH["cells/na.A"].replace("2 -1", "2 0.1"),
        "cells/k.m": RICH["cells/k.m"].replace("-1", "0.1"),
    }
    model = load(tmp_path, RICH | LATE | fixed)
    value = 0.8 * max(model.circuit.parameters_matching(name).values()) or 0.05
    changed = simulate(model, more=[am.Change(name, 0, value=value)], dt=0.02).traces
    updated, control = (simulate(model, each, dt=0.02).traces for each in (model.circuit.updated({name: value}), None))
    assert (changed - updated).abs().max(axis=None) < 0.01 * (control - updated).abs().max(axis=None)


def test_a_mod_channel_and_its_changes_act_on_a_loaded_cell_and_are_exported(tmp_path):
    (tmp_path / "leak.mod").write_text(LEAK)
    model = load(tmp_path, LATE)
    circuit = model.circuit.adding(ModChannel("own", tmp_path / "leak.mod"), to="A")
    more = [am.Change("A.own.g", 50, value=0), am.Change("A.leak.g", 0, factor=3, duration=50)]
    result = simulate(model, circuit, more, record=["A.v", "A.own.i"])
    t = result.traces.index.to_numpy()
    rise = 5 * -np.expm1(-(t.clip(max=50) - 5) / 2.5)
    assert_close(result.traces["A.v"] + 60, rise * np.exp(-(t - 50).clip(min=0) / 10), share=5e-3)

    saved = am.load_result(result.save(tmp_path / "run"))
    (segment,) = saved.to_neo().segments
    (changes,) = segment.epochs
    assert changes.labels.tolist() == ["A.leak.g", "A.own.g"]
    assert (changes.magnitude.tolist(), changes.durations.magnitude.tolist()) == ([5, 50], [45, 50])
    assert segment.filter(name="A.own.i")[0][0, 0].rescale("uA/cm**2").item() == pytest.approx(-2)
    with pynwb.NWBHDF5IO(saved.to_nwb(tmp_path / "run.nwb")) as file:
        nwb = file.read()
        table = nwb.stimulus["Change"].to_dataframe()[["start_time", "duration", "value", "factor"]]
        np.testing.assert_allclose(table, [[0, 0.05, np.nan, 3], [0.05, 0.05, 0, np.nan]])
        assert nwb.acquisition["A.own.i"].unit == "mA/cm2"


def test_a_tighter_tolerance_converges(tmp_path):
    model = load(tmp_path, RICH | {"cells/na.vdg": RICH["cells/na.vdg"].replace("noise.R\n", "")})
    loose, tight, exact = (simulate(model, tolerance=each).spike_times("B") for each in (1e-2, 1e-5, 1e-7))
    assert np.abs(tight - exact).max() < np.abs(loose - exact).max() / 10


def test_memory_rules_and_serotonin_act_on_a_loaded_synapse(tmp_path):
    model = load(tmp_path, RICH)
    circuit = model.circuit.adding(*RULES, to="B->A:fast")
    record = ["B->A:fast.serotonin", "B->A:fast.release", "B->A:fast.a"]
    bathed = simulate(model, circuit, [am.Serotonin("B", 20, 30, 50)], record=record).traces
    assert bathed["B->A:fast.serotonin"][[10, 22, 52]].tolist() == pytest.approx(
        [0, 50 - 50 / np.e, 50 / np.e], rel=1e-2
    )
    assert bathed["B->A:fast.release"][20] == pytest.approx(1, abs=0.01)
    assert bathed["B->A:fast.release"][40] < 0.8
    plain = simulate(model, record=record[2:]).traces["B->A:fast.a"]
    assert bathed["B->A:fast.a"][20] == pytest.approx(plain[20], rel=0.01)
    assert bathed["B->A:fast.a"][55] < 0.9 * plain[55]


def test_a_run_with_everything_is_saved_and_exported(tmp_path):
    model = load(tmp_path, RICH | LATE)
    circuit = model.circuit.adding(*RULES, to="B->A:fast").updated({"*.delay": 2}).scaled({"B.K.g": 0.9})
    more = [am.Current("A", 0, 10, [2, -1]), am.Ramp("A", 50, 20, 0, 1), am.Noise("A", 30, 40, 0.5, 5)]
    more += [am.Serotonin("B", 20, 300_000, 50)]
    result = simulate(model, circuit, more, record=[*circuit.variables(), "A.noise"], tolerance=1e-4)
    saved = am.load_result(result.save(tmp_path / "run"))
    assert saved.run == result.run
    kinds = {type(stimulus).__name__ for stimulus in result.run.stimuli}

    (segment,) = saved.to_neo().segments
    assert {each.name for each in segment.epochs} == kinds
    assert (segment.t_start, segment.t_stop) == (5 * pq.ms, 100 * pq.ms)
    for signal in segment.analogsignals:
        assert (signal.units.dimensionality == pq.dimensionless.dimensionality) == (
            not result.run.recorded[signal.name]
        )
    assert segment.filter(name="B->A:fast.serotonin")[0].rescale("mM").max() == pytest.approx(0.05, rel=1e-3)
    assert segment.filter(name="Serotonin")[0].array_annotations["concentration"][0] == 50 * pq.uM

    with pynwb.NWBHDF5IO(saved.to_nwb(tmp_path / "run.nwb")) as file:
        nwb = file.read()
        assert set(nwb.stimulus) > kinds
        assert nwb.stimulus["Serotonin"]["concentration"][0] == pytest.approx(0.05)
        serotonin = nwb.acquisition["B->A#fast.serotonin"]
        assert (serotonin.unit, serotonin.get_data_in_units().max()) == ("mol/m^3", pytest.approx(0.05, rel=1e-3))
        assert len(nwb.acquisition) == len(result.traces.columns)
        assert '"delay": 2' in nwb.notes
        assert json.loads(nwb.notes)["tolerance"] == 1e-4
