"""Each way of changing an experiment gives its closed form: directly, from a saved run, and in a sweep.

The circuit is a passive cell A of 10 MΩ and 1 nF, built by hand or read from SNNAP's files.
"""

import importlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from support import passive

import aplysia_models as am
from aplysia_models import circuit as parts
from aplysia_models.engine.simulation import execute

small_models = importlib.import_module("tests.snnap.small_models")

END = 20  # ms
STEP = am.Pulse("A", 0, 100, 1)
SOURCE, SYNAPSE = parts.SpikeSource("S"), parts.CurrentSynapse("S", "A", 2, 5)


def charged(time, g=0.1):
    return (1 - np.exp(-time * g)) / g


def psp(time):
    return 20 * (np.exp(-time / 10) - np.exp(-time / 5))


def final(result):
    return result.traces["A.v"].iloc[-1] + 60


def first_spike(result):
    return result.spike_times("A")[0]


def with_threshold(circuit, initial):
    threshold = parts.DecayingThreshold(-70, reset=50, tau=8, initial=initial)
    return am.Circuit([replace(circuit.cells["A"], threshold=threshold)])


# The experiment for a number x, the name by which a sweep sets x, two values, a measure, and its closed form.
VERBS = {
    "scaled": (
        lambda circuit, x: (circuit.scaled({"A.*.g": x / 0.1}), [STEP]),
        *("A.leak.g", [0.05, 0.3], final),
        lambda x: charged(END, x),
    ),
    "adding a channel": (
        lambda circuit, x: (circuit.adding(parts.Channel("K", x, -80), to="A"), []),
        *("A.K.g", [0.05, 0.3], final),
        lambda x: -20 * x * charged(END, 0.1 + x),
    ),
    "adding a cell and a rule": (
        lambda circuit, x: (
            circuit.adding(SOURCE, SYNAPSE, parts.Depression(x, 1e9), to="S->A"),
            [am.Spikes("S", [1, 8])],
        ),
        *("S->A.dep.tau_spike", [2, 10], final),
        lambda x: psp(END - 1) + np.exp(-3 / x) * psp(END - 8),
    ),
    "delay": (
        lambda circuit, x: (circuit.adding(SOURCE, replace(SYNAPSE, delay=x)), [am.Spikes("S", [1])]),
        *("S->A.delay", [0.3, 12], final),
        lambda x: psp(END - 1 - x),
    ),
    # The leak is x times as large from 4 ms to 12 ms.
    "Change": (
        lambda circuit, x: (circuit, [STEP, am.Change("A.*.g", 4, factor=x, duration=8)]),
        *("Change.factor", [0.5, 3], final),
        lambda x: (charged(4) * np.exp(-0.8 * x) + charged(8, 0.1 * x)) * np.exp(-0.8) + charged(8),
    ),
    "Ramp": (
        lambda circuit, x: (circuit, [am.Ramp("A", 0, 40, 0, x)]),
        *("Ramp.last", [-1, 4], final),
        lambda x: x / 40 * 10 * (END - charged(END)),
    ),
    "Current": (
        lambda circuit, x: (circuit, [am.Current("A", 1, x, [3, -1])]),
        *("Current.step", [0.1, 7], final),
        lambda x: 3 * charged(END - 1) - 4 * charged(END - 1 - x) + charged(END - 1 - 2 * x),
    ),
    # The threshold decays through the resting potential, 10 mV above its own.
    "DecayingThreshold.initial": (
        lambda circuit, x: (with_threshold(circuit, x), []),
        *("A.threshold.initial", [-50, 0], first_spike),
        lambda x: 8 * np.log((x + 70) / 10),
    ),
}


@pytest.fixture(params=["own", "snnap"])
def circuit(request, tmp_path):
    return am.Circuit([passive("A")]) if request.param == "own" else small_models.load(tmp_path / "model", {}).circuit


def swept(source, vary, measure):
    with ThreadPoolExecutor(1) as thread:
        return am.sweep(source, vary, measure=measure, executor=thread, progress=False)["measure"].tolist()


def saved(result, folder):
    """Checks that the run opens whole, and that it gives the same traces again."""
    opened = am.load_result(result.save(folder))
    assert opened.run == result.run
    assert opened.traces.equals(result.traces)
    assert execute(opened.run).traces.equals(result.traces)
    return folder


@pytest.mark.parametrize("verb", VERBS)
def test_a_verb_gives_its_closed_form(verb, circuit, tmp_path):
    experiment, name, values, measure, expected = VERBS[verb]
    result = am.simulate(*experiment(circuit, values[0]), END, tolerance=1e-6)
    assert measure(result) == approx(expected(values[0]), abs=1e-3)
    assert swept(saved(result, tmp_path / "run"), {name: values}, measure) == approx([*map(expected, values)], abs=1e-3)


def test_noise_is_drawn_again_from_a_saved_runs_seed(circuit, tmp_path):
    result = am.simulate(circuit, [am.Noise("A", 0, END, 1, 2)], END, tolerance=1e-6)
    scaled = swept(saved(result, tmp_path / "run"), {"Noise.sd": [0, 1, 3]}, final)
    assert scaled == approx([0, final(result), 3 * final(result)], abs=1e-3)
    assert final(result) != 0


def test_the_error_falls_with_the_tolerance_which_is_saved(circuit, tmp_path):
    def error(result):
        return np.abs(result.traces["A.v"].to_numpy() + 60 - charged(result.traces.index.to_numpy())).max()

    tolerances = [1e-2, 1e-4, 1e-6]
    results = [am.simulate(circuit, [STEP], END, tolerance=each) for each in tolerances]
    errors = [*map(error, results)]
    assert all(tolerance / 10 < each < 10 * tolerance for each, tolerance in zip(errors, tolerances, strict=True))
    assert swept(saved(results[0], tmp_path / "run"), {"tolerance": tolerances}, error) == errors
    assert am.simulate(circuit, [STEP], END).traces.equals(am.simulate(circuit, [STEP], END, tolerance=1e-3).traces)


@pytest.mark.parametrize("initial", [None, -75, 0])
def test_a_threshold_decays_from_its_initial_value(initial):
    circuit = with_threshold(am.Circuit([passive("A", rest=-80)]), initial)
    trace = am.simulate(circuit, [], END, record=["A.threshold"], sample=1, tolerance=1e-6).traces["A.threshold"]
    start = -70 if initial is None else initial
    assert trace.to_numpy() == approx(-70 + (start + 70) * np.exp(-trace.index.to_numpy() / 8), abs=1e-3)


def test_a_synapse_read_from_snnap_takes_a_delay_a_factor_and_a_rule(tmp_path):
    files = {name: small_models.RICH[name] for name in ("fast.cs", "fast.fAt")}
    files |= {"x.Xt": "Xt: 1\nEND\n", "b.neu": small_models.neu(threshold=-50)}
    files |= {"n.ntw": "LIST_NEURONS:\nA a.neu red\nB b.neu red\nEND\nCHEMSYN:\nA B fast fast.cs red\nEND\nEND\n"}
    circuit = small_models.load(tmp_path, files).circuit

    def conductance(circuit):
        run = am.simulate(circuit, [am.Pulse("B", 1, 1, 20)], 60, record=["B->A.g"], sample=1, tolerance=1e-7)
        return run.traces.to_numpy().ravel()

    usual, changed = conductance(circuit), conductance(circuit.updated({"B->A.delay": 9}).scaled({"B->A.g": 2}))
    assert usual.max() > 0.01
    assert changed == approx(np.r_[np.zeros(9), 2 * usual[:-9]], abs=1e-4)
    # The conductance's area is that of the release: a 3 ms pulse, or one that decays in 2 ms.
    depressed = conductance(circuit.adding(parts.Depression(2, 1e9), to="B->A"))
    assert depressed.sum() / usual.sum() == approx(2 * (1 - np.exp(-1.5)) / 3, rel=0.01)
