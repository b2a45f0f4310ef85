import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.linalg import expm
from support import passive

import aplysia_models as am
from aplysia_models import boyle2005
from aplysia_models.circuit import Depression, Gate, Sigmoid, SpikePulse, SpikeSource, Threshold
from aplysia_models.circuit.cells.integrate_and_fire import DecayingThreshold, Undershoot
from aplysia_models.circuit.synapses.two_state import TwoStateSynapse

SOLVERS = pytest.mark.parametrize("dt", [None, 0.01])
UNDERSHOOT = Undershoot("K", 0.05, -80, tau_open=10, tau_close=25)


def firing(rest=-60.0, **changes):
    threshold = DecayingThreshold(-50, reset=100, tau=10)
    return dataclasses.replace(passive("A", rest=rest), **{"threshold": threshold, **changes})


def pair(*synapses):
    sources = map(SpikeSource, sorted({synapse.pre for synapse in synapses} | {"FIN"}))
    return am.Circuit([*sources, passive("B")], synapses)


def conductance(times, spikes, g, tau_open, tau_close, scales=1.0, stretch=1.0):
    """Eqs 5-7 of Lieb & Frost, by the matrix exponential."""
    rates = np.array([[-1 / tau_open, 0], [1 / tau_open, -1 / (tau_close * stretch)]])
    rates = np.pad(rates, (0, 1))  # scipy 1.11 has a formula of its own for 2 by 2, which overflows
    elapsed = np.maximum(0, np.subtract.outer(np.asarray(times), spikes))
    opened = expm(elapsed[..., None, None] * rates)[..., 1, 0]
    return g * (scales * opened).sum(axis=1) / (1 + 4 * np.exp(-3.15 * tau_open / tau_close))


@SOLVERS
def test_a_cell_that_starts_above_threshold_fires_at_once_and_then_as_the_threshold_decays(dt):
    result = am.simulate(am.Circuit([firing(rest=-40)]), [], 100, record=["A.*"], dt=dt, sample=1)
    period = 10 * np.log(150 / 10)
    assert result.spike_times("A") == approx(period * np.arange(4), abs=0.1)
    assert result.traces["A.threshold"][10] == approx(-50 + 150 / np.e, abs=0.1)
    assert result.traces["A.v"].to_numpy() == approx(-40)


@SOLVERS
def test_the_first_spike_comes_when_the_membrane_has_charged(dt):
    result = am.simulate(am.Circuit([firing()]), [am.Pulse("A", 5, 50, 2)], 20, dt=dt)
    assert result.spike_times("A") == approx([5 + 10 * np.log(2)], abs=0.02)


@SOLVERS
def test_a_cell_that_stops_just_short_of_threshold_is_silent_and_can_fire_later(dt):
    stimuli = [am.Pulse("A", 0, 400, 0.9995), am.Pulse("A", 300, 1, 1)]
    assert am.simulate(am.Circuit([firing()]), stimuli, 330, dt=dt).spike_times("A") == approx([300], abs=0.03)


@SOLVERS
@pytest.mark.parametrize("current", [15, 16, 100])  # to just below the reset, to it, and far past it
def test_a_cell_driven_hard_fires_at_its_greatest_rate_and_recovers(dt, current):
    stimuli = [am.Pulse("A", 0, 200, current), am.Pulse("A", 400, 10, 2)]
    spikes = am.simulate(am.Circuit([firing()]), stimuli, 450, dt=dt).spike_times("A")
    driven = spikes[(spikes > 100) & (spikes < 200)]
    assert len(driven) >= 33
    assert np.diff(driven) == approx(3, abs=0.011)
    assert spikes[spikes > 300] == approx([400 + 10 * np.log(2)], abs=0.02)


@SOLVERS
def test_a_voltage_step_over_the_threshold_fires_the_cell(dt):
    spikes = am.simulate(am.Circuit([firing()]), [am.Clamp("A", 10, 40, -40)], 100, dt=dt).spike_times("A")
    assert spikes == approx([10, 10 + 10 * np.log(15)], abs=0.05)


@pytest.mark.parametrize("threshold", [DecayingThreshold(-50, reset=100, tau=10), Threshold(-50)])
def test_each_spike_of_its_own_cell_opens_an_undershoot(threshold):
    cell = firing(threshold=threshold, channels=(*passive("A").channels, UNDERSHOOT), spike_pulse=SpikePulse(40, 1))
    result = am.simulate(am.Circuit([cell]), [am.Spikes("A", [10, 60])], 150, record=["A.K.g"], sample=2)
    assert result.spike_times("A") == approx([10.5, 60.5], abs=0.5)
    expected = conductance(result.traces.index, result.spike_times("A"), 0.05, 10, 25)
    assert result.traces["A.K.g"].to_numpy() == approx(expected, abs=1e-9)


@given(
    tau_open=st.sampled_from([0.01, 2, 25, 25.0001, 600]),
    tau_close=st.sampled_from([0.01, 9, 25, 6500]),
    spikes=st.lists(st.integers(0, 40).map(lambda step: 4.7 * step), min_size=1, max_size=6),  # some coincide
)
def test_the_synapse_solves_its_equations(tau_open, tau_close, spikes):
    circuit = pair(TwoStateSynapse("A", "B", 0.02, 10, tau_open, tau_close))
    traces = am.simulate(circuit, [am.Spikes("A", spikes)], 300, record=["A->B.*", "B.v"], sample=5).traces
    assert traces["A->B.g"].to_numpy() == approx(conductance(traces.index, spikes, 0.02, tau_open, tau_close), abs=1e-9)
    assert traces["A->B.i"].to_numpy() == approx((traces["A->B.g"] * (traces["B.v"] - 10)).to_numpy(), abs=1e-7)


def test_both_solvers_give_one_psp():
    circuit, stimuli = pair(TwoStateSynapse("A", "B", 0.2, 10, 2, 9)), [am.Spikes("A", [5, 12])]
    default, fixed = (am.simulate(circuit, stimuli, 80, dt=dt, sample=1).traces["B.v"] for dt in (None, 0.01))
    assert default.max() > -50
    assert fixed.to_numpy() == approx(default.to_numpy(), abs=0.02)


def test_like_synapses_onto_one_cell_keep_their_own_plasticity():
    rule = (Depression(10, 1e9),)
    circuit = pair(*(TwoStateSynapse(pre, "B", 0.02, 10, 5, 20, plasticity=rule) for pre in ("A1", "A2")))
    stimuli = [am.Spikes("A1", [10, 30, 50]), am.Spikes("A2", [50])]
    traces = am.simulate(circuit, stimuli, 100, record=["*->B.g"], sample=2).traces
    depressed = conductance(traces.index, [10, 30, 50], 0.02, 5, 20, scales=np.exp(-0.3 * np.arange(3)))
    assert traces["A1->B.g"].to_numpy() == approx(depressed, abs=1e-6)
    assert traces["A2->B.g"].to_numpy() == approx(conductance(traces.index, [50], 0.02, 5, 20), abs=1e-9)


def test_a_rule_can_prolong_the_synapse():
    rules = boyle2005.build().synapses["LE->LFS"].plasticity
    circuit = pair(TwoStateSynapse("A", "B", 0.02, 10, 5, 20, plasticity=rules))
    stimuli = [am.Spikes("FIN", [0, 2000, 4000]), am.Spikes("A", [60_000])]
    traces = am.simulate(circuit, stimuli, 60_200, record=["A->B.g", "A->B.sens"], sample=10).traces.loc[60_000:]
    stretch = traces["A->B.sens"].iloc[0]
    assert stretch > 1.2
    expected = conductance(traces.index, [60_000], 0.02, 5, 20, stretch=stretch)
    assert traces["A->B.g"].to_numpy() == approx(expected, rel=1e-4)


def test_synapses_add_no_states_and_are_live_by_name():
    circuit = pair(*(TwoStateSynapse(f"A{number}", "B", 0.02, 10, 5, 20) for number in range(20)))
    with am.instantiate(circuit) as live:
        solver, states = live.h.CVode(), live.h.Vector()
        was_active = solver.active()
        solver.active(1)
        live.h.finitialize()
        solver.states(states)
        solver.active(was_active)
        assert len(states) == 1
        assert live.point_processes["A7->B"].tau_close == 20


def test_the_parts_survive_saving(tmp_path):
    cell = firing(rest=-40, channels=(*passive("A", rest=-40).channels, UNDERSHOOT))
    circuit = am.Circuit([cell, passive("B")], [TwoStateSynapse("A", "B", 0.02, 10, 5, 20)])
    assert am.load_result(am.simulate(circuit, [], 50).save(tmp_path / "run")).circuit == circuit


def test_bad_parts_are_refused():
    with pytest.raises(am.AplysiaError, match=r"reset \(-60 mV\) should be above"):
        am.Circuit([firing()]).updated({"A.threshold.reset": -60})
    with pytest.raises(am.AplysiaError, match="takes no gates"):
        dataclasses.replace(UNDERSHOOT, m=Gate(1, Sigmoid(0, 1), 1))
    with pytest.raises(am.AplysiaError, match="tau_open"):
        TwoStateSynapse("A", "B", 0.02, 10, 0, 20)
    with pytest.raises(am.AplysiaError, match=r"A\.K needs the spikes of A"):
        am.simulate(am.Circuit([firing(threshold=None, channels=(UNDERSHOOT,))]), [], 10)
