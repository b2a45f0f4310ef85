import numpy as np
import pytest
import support
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import aplysia_models as am
from aplysia_models.circuit import SpikeSource
from aplysia_models.circuit.run import Run
from aplysia_models.circuit.synapses.graded import GradedSynapse, LinearRelease, SigmoidRelease
from aplysia_models.engine.assembly import assembled
from aplysia_models.engine.loader import prepare

SIGMOID, LINE = SigmoidRelease(half=10, exponent=2, threshold=-60), LinearRelease(slope=0.04, threshold=-60)
CELLS = [support.passive(name) for name in "ABC"]  # 10 MΩ, 10 ms, at -60 mV


def held(synapses, voltage, **options):
    return am.simulate(
        am.Circuit(CELLS, synapses), [am.Clamp("A", 20, 1000, voltage)], 220, sample=10, **options
    ).traces


@given(st.floats(-90, 0), st.floats(-2, 2), st.floats(15, 500), st.booleans(), st.sampled_from([None, 0.01]))
def test_a_voltage_step_gives_the_closed_form(voltage, weight, tau, linear, dt):
    synapse = GradedSynapse("A", "B", weight, tau, LINE if linear else SIGMOID)
    traces = held([synapse], voltage, dt=dt, record=["B.v", "A->B.*"])
    x, t = max(0, voltage + 60), np.maximum(traces.index.to_numpy() - 20, 0)
    level = 0.04 * x if linear else x**2 / (x**2 + 100)
    s = level * (1 - np.exp(-t / tau))
    psp = 10 * weight * level * (1 - (tau * np.exp(-t / tau) - 10 * np.exp(-t / 10)) / (tau - 10))
    assert traces["A->B.s"].to_numpy() == approx(s, abs=2e-3)
    assert traces["A->B.i"].to_numpy() == approx(-weight * s, abs=4e-3)
    assert traces["B.v"].to_numpy() == approx(psp - 60, abs=0.03)


def test_a_cell_that_rests_above_the_threshold_releases_from_the_start():
    tonic = GradedSynapse("A", "B", 1, 100, SigmoidRelease(10, 2, threshold=-70))
    assert am.simulate(am.Circuit(CELLS, [tonic]), [], 50, record="A->B.s").traces.to_numpy() == approx(0.5)


def test_synapses_that_share_an_s_unit_are_still_changed_and_removed_one_by_one():
    h = prepare().h
    circuit = am.Circuit(CELLS, [GradedSynapse("A", post, 1, 30, SIGMOID) for post in "BC"])
    whole = held(circuit.synapses, -50)
    assert whole["B.v"].iloc[-1] == approx(-55, abs=0.02)
    for changed, units in (
        (circuit.without("A->B"), 1),
        (circuit.updated({"A->B.weight": -1}), 1),
        (circuit.updated({"A->B.tau": 300}), 2),
        (circuit.updated({"A->B.release.half": 30}), 2),
    ):
        traces = held(changed.synapses, -50)
        assert traces["B.v"].iloc[-1] < -57
        assert traces["C.v"].to_numpy() == approx(whole["C.v"].to_numpy(), abs=0.01)
        with assembled(h, Run(changed, (), 1)):
            assert len(h.List("AplysiaSUnit")) == units


def test_the_effect_follows_the_sign_of_the_weight():
    assert [GradedSynapse("A", "B", weight, 1, LINE).effect for weight in (1, -1)] == ["excitatory", "inhibitory"]


def test_bad_synapses_are_refused():
    with pytest.raises(am.AplysiaError, match="no membrane"):
        am.Circuit([SpikeSource("S"), *CELLS], [GradedSynapse("S", "B", 1, 1, LINE)])
    with pytest.raises(am.AplysiaError, match="release"):
        GradedSynapse("A", "B", 1, 1, "sigmoid")
    with pytest.raises(am.AplysiaError, match="half"):
        SigmoidRelease(0, 2)
