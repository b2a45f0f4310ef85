"""Each mechanism and stimulus against a closed form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import passive

import aplysia_models as am
from aplysia_models.circuit import (
    Channel,
    DecreasedConductanceSynapse,
    Depression,
    ElectricalSynapse,
    Gate,
    IncreasedConductanceSynapse,
    Neuron,
    Potentiation,
    Sigmoid,
    SpikeSource,
)

SOLVERS = pytest.mark.parametrize("dt", [None, 0.005], ids=["variable", "fixed"])


def boltzmann(v, half, slope, exponent=1):
    return (1 + np.exp((v - half) / slope)) ** -exponent


def step_response(t, tau1, tau2):
    t = np.maximum(t, 0)
    if tau1 == tau2:
        return 1 - (1 + t / tau1) * np.exp(-t / tau1)
    return 1 - (tau1 * np.exp(-t / tau1) - tau2 * np.exp(-t / tau2)) / (tau1 - tau2)


def driven(synapse, times, duration, record, **settings):
    circuit = am.Circuit([SpikeSource("S"), passive("A")], [synapse])
    return am.simulate(circuit, [am.Spikes("S", times)], duration, record=record, **settings).traces


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(0, 40), st.floats(-2, 2)), max_size=5))
def test_current_pulses_add_on_a_passive_cell(steps):
    pulses = [am.Pulse("A", *step) for step in steps]
    voltage = am.simulate(am.Circuit([passive("A", capacitance=2, resistance=5)]), pulses, 100).traces["A.v"]
    t = voltage.index.to_numpy()

    def charged(since):
        return 1 - np.exp(-np.maximum(t - since, 0) / 10)

    expected = sum(5 * amplitude * (charged(start) - charged(start + length)) for start, length, amplitude in steps)
    assert voltage.to_numpy() == approx(np.full(len(t), -60) + expected, abs=0.02)


@SOLVERS
@pytest.mark.parametrize("power", [1, 2, 3, 4, 2.5])
def test_a_channel_under_clamp_relaxes_as_its_equations_say(dt, power):
    m = Gate(power, Sigmoid(-30, -8, 2), 20, 2, Sigmoid(-10, 12), Sigmoid(-45, -6, 0.5))
    h = Gate(1, Sigmoid(-40, 7), 15, floor=0.25, initial=0.5)
    circuit = am.Circuit([Neuron("A", 1, -60, [Channel("X", 3, 40, m, h)])])
    traces = am.simulate(circuit, [am.Clamp("A", 0, 99, -20)], 40, record=["A.X.*", "A.clamp"], sample=1, dt=dt).traces
    traces = traces.iloc[1:]
    t = traces.index.to_numpy()
    m_rest, m_end = boltzmann(np.array([-60, -20]), -30, -8, 2)
    m_t = m_end + (m_rest - m_end) * np.exp(-t / (2 + 18 * boltzmann(-20, -10, 12) * boltzmann(-20, -45, -6, 0.5)))
    h_end = 0.25 + 0.75 * boltzmann(-20, -40, 7)
    g = 3 * m_t**power * (h_end + (0.5 - h_end) * np.exp(-t / 15))
    assert traces["A.X.m"].to_numpy() == approx(m_t, abs=5e-4)
    assert traces["A.X.g"].to_numpy() == approx(g, abs=1e-3)
    assert traces["A.clamp"].to_numpy() == approx(g * -60, abs=0.06)


@SOLVERS
def test_the_later_clamp_wins_and_the_cell_is_free_afterwards(dt):
    clamps = [am.Clamp("A", 10, 30, -40), am.Clamp("A", 20, 10, 0), am.Clamp("A", 15, 10, -80)]
    traces = am.simulate(am.Circuit([passive("A")]), clamps, 60, record=["A.v", "A.clamp"], sample=1, dt=dt).traces
    assert traces["A.v"][[5, 12, 22, 27, 35, 50]].to_numpy() == approx(
        [-60, -40, -80, 0, -40, -60 + 20 / np.e], abs=0.02
    )
    assert traces["A.clamp"][[5, 12, 22, 50]].to_numpy() == approx([0, 2, -2, 0], abs=0.01)
    assert traces["A.clamp"].abs().max() < 7


@SOLVERS
@pytest.mark.parametrize(("tau1", "tau2"), [(50, 0.01), (2, 9), (4, 4)])
def test_second_order_synapses_filter_a_3_ms_window(dt, tau1, tau2):
    for kind, conductance in (
        (IncreasedConductanceSynapse, lambda a: 0.2 * 4 * a),
        (DecreasedConductanceSynapse, lambda a: 0.2 / (1 + 4 * a)),
    ):
        traces = driven(kind("S", "A", 0.2, 0, tau1, tau2, 4), [5, 12], 60, ["S->A.*", "A.v"], sample=0.5, dt=dt)
        t = traces.index.to_numpy()
        a = sum(step_response(t - onset, tau1, tau2) - step_response(t - onset - 3, tau1, tau2) for onset in (5, 12))
        assert traces["S->A.g"].to_numpy() == approx(conductance(a), abs=2e-3 * conductance(a).max())
        assert traces["S->A.i"].to_numpy() == approx((traces["S->A.g"] * traces["A.v"]).to_numpy(), abs=0.1)


@given(st.lists(st.floats(3.5, 400), min_size=1, max_size=8), st.booleans())
def test_plasticity_follows_its_recursion_and_scales_the_release(intervals, reverse):
    rules = [Depression(10, 700), Potentiation(100, 5000)][:: -1 if reverse else 1]
    times = np.cumsum(intervals)
    end = times[-1] + 3
    # So slow a filter only integrates the release.
    synapse = IncreasedConductanceSynapse("S", "A", 1, 0, 1e9, 0.01, plasticity=rules)
    final = driven(synapse, times, end, ["S->A.dep", "S->A.pot", "S->A.a"]).iloc[-1]
    dep = pot = 1
    released = 0
    for interval in intervals:
        dep, pot = 1 + (dep - 1) * np.exp((3 - interval) / 700), 1 + (pot - 1) * np.exp((3 - interval) / 5000)
        released += dep * pot * (1 - np.exp(-0.09 * 3)) / 0.09
        dep, pot = dep * np.exp(-3 / 10), pot * np.exp(3 / 100)
    assert final.to_numpy() == approx([dep, pot, released * 1e-9], rel=0.01, abs=0)


@pytest.mark.parametrize("dt", [None, 0.025])
def test_a_release_that_fades_quickly_is_counted_in_full(dt):
    synapse = IncreasedConductanceSynapse("S", "A", 1, 0, 1e6, 1, plasticity=[Depression(0.5, 60_000)])
    released = 1e6 * driven(synapse, [1], 30, ["S->A.a"], dt=dt)["S->A.a"].iloc[-1]
    assert released == approx(0.5 * (1 - np.exp(-6)), rel=0.005)


def test_a_spike_inside_a_window_extends_it():
    a = driven(IncreasedConductanceSynapse("S", "A", 1, 0, 5, 1), [1, 2], 20, ["S->A.a"])["S->A.a"]
    t = a.index.to_numpy()
    assert a.to_numpy() == approx(step_response(t - 1, 5, 1) - step_response(t - 5, 5, 1), abs=2e-4)


def test_a_rule_on_one_synapse_leaves_its_neighbours_alone():
    plain = IncreasedConductanceSynapse("S", "A", 0.1, 0, 5, 1)
    plastic = IncreasedConductanceSynapse("S", "A", 0.1, 0, 5, 1, label="plastic", plasticity=[Depression(2, 700)])
    circuit = am.Circuit([SpikeSource("S"), passive("A")], [plain, plastic])
    traces = am.simulate(circuit, [am.Spikes("S", [1, 100])], 150, record=["S->A.g"]).traces
    second_over_first = traces.loc[100:].max() / traces.loc[:100].max()
    assert second_over_first.to_numpy() == approx([1, 1 - (1 - np.exp(-1.5)) * np.exp(-96 / 700)], rel=0.01)


@SOLVERS
def test_asymmetric_coupling_reaches_the_steady_state_of_its_resistor_network(dt):
    circuit = am.Circuit([passive("A"), passive("B")], [ElectricalSynapse("A", "B", 0.05, 0.02)])
    final = am.simulate(circuit, [am.Pulse("A", 0, 500, 1)], 150, dt=dt).traces.iloc[-1]
    assert final.to_numpy() + 60 == approx(np.linalg.solve([[0.12, -0.02], [-0.05, 0.15]], [1, 0]), abs=0.005)


@pytest.mark.parametrize("start", [0, 8000.3])
@pytest.mark.parametrize("capacitance", [0.001, 1, 100])
def test_a_clamps_current_goes_straight_from_one_step_to_the_next(capacitance, start):
    circuit = am.Circuit([passive("A", capacitance)], start=start)
    clamps = [am.Clamp("A", start, 50, -40), am.Clamp("A", start + 9.1, 10.2, 0)]
    current = am.simulate(circuit, clamps, start + 30, record=["A.clamp"]).traces["A.clamp"].loc[start + 1 :]
    assert set(current.round(1)) == {2, 6}
    assert current.index[current > 4][[0, -1]].to_numpy() - start == approx([9.1, 19.3], abs=0.05)
