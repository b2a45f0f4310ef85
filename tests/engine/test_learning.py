"""The learning rule, the current synapse and shocks, against closed forms and a solution by scipy."""

import dataclasses
import pickle

import numpy as np
import pytest
import support
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp, trapezoid

import aplysia_models as am
from aplysia_models import boyle2005
from aplysia_models.circuit import Circuit, Depression, IncreasedConductanceSynapse, SpikeSource
from aplysia_models.circuit.stimuli.spikes import Shock
from aplysia_models.circuit.synapses.current import CurrentSynapse

STATES = ["hab", "sens", "cc", "calcium", "serotonin", "paired_serotonin", "dishab"]
# In seconds and nM: T_Sens, R_Sens, calcium pulse, T_Ca, inflow, T_5HT, T_Intermediate, Λ.
PRINTED = {"appendix": (300, 0.65, 0.25, 10, 20, 9, 70, 4), "table": (350, 0.42, 0.0025, 30, 40, 8, 7, 10)}


def solve_with_scipy(constants, spikes, shocks, times):
    """Section 10.7 in the thesis's units, with Hab held at its cap. Returns the states at each time."""
    t_sens, r_sens, pulse, t_ca, most_inflow, t_5ht, t_intermediate, memory = PRINTED[constants]

    def derivatives(t, y, i_ca, i_5ht, i_paired, mean):
        hab, sens, cc, ca, serotonin, paired, dishab = y
        return [
            0 if hab >= 1 else (1 - hab) / (5.25 * mean) + dishab / 800,
            (hab**10 * serotonin * r_sens + cc - sens) / t_sens,
            (hab**10 * paired * r_sens + (1 - cc) * t_sens / 3600) / t_sens,
            (i_ca * (1 - ca) - 2 * ca) / t_ca,
            i_5ht - serotonin / t_5ht,
            i_paired - paired / t_5ht,
            (serotonin - dishab) / t_intermediate,
        ]

    edges = sorted({0, *times, *spikes, *(t + pulse for t in spikes), *shocks, *(t + 5 for t in shocks)})
    y, found = np.array([1.0, 1, 1, 0, 0, 0, 0]), {}
    last_spike, mean, inflows, inflow_ends = -np.inf, None, (0, 0), 0
    for t, until in zip(edges, [*edges[1:], edges[-1] + 1], strict=True):
        if t in spikes:
            if 1 <= (interval := t - last_spike) <= 120:
                y[0] *= 0.85
                mean = interval if mean is None else (mean * (memory - 1) + interval) / memory
            last_spike = t
        if t in shocks:
            inflows, inflow_ends = (most_inflow * shocks[t], most_inflow * shocks[t] * y[3]), t + 5
        found[t] = y.copy()
        arguments = (10 * sum(s <= t < s + pulse for s in spikes), *(inflows if t < inflow_ends else (0, 0)), mean)
        y = solve_ivp(derivatives, (t, until), y, args=arguments, rtol=1e-8, atol=1e-10).y[:, -1]
    return np.array([found[t] for t in times])


def in_ms(spikes, shocks):
    return [am.Spikes("LE", [1000 * t for t in spikes]), *(Shock("FIN", 1000 * t, s) for t, s in shocks.items())]


def states(stimuli, duration, names, circuit=None, **options):
    record = [f"LE->LFS.{name}" for name in names]
    return am.simulate(circuit or boyle2005.build(), stimuli, duration, record=record, **options).traces.set_axis(
        names, axis="columns"
    )


@pytest.mark.parametrize("constants", PRINTED)
@pytest.mark.parametrize("dt", [None, 0.5])
def test_every_state_agrees_with_an_independent_solution(constants, dt):
    # Uneven intervals on both sides of both limits, a pairing, overlapping shocks, and a decrement from the cap.
    spikes = [1.25, 1.27, 1.29, 1.31, 4.5, 14.5, 15.25, 60.5, 62.5, 190.5, 190.52, 230.5]
    shocks = {1.75: 0.3, 64.25: 1, 66.25: 0.4, 191.25: 0.8}
    found = states(in_ms(spikes, shocks), 300_000, STATES, boyle2005.build(constants=constants), sample=2000, dt=dt)
    expected = solve_with_scipy(constants, spikes, shocks, list(found.index / 1000))
    assert found.to_numpy() == approx(expected, rel=3e-3, abs=5e-4)


@settings(max_examples=10)
@given(
    st.sets(st.integers(0, 2000), max_size=12),
    st.dictionaries(st.integers(0, 2000), st.floats(0.01, 1), max_size=4),
)
def test_any_history_agrees_and_stays_in_bounds(spike_slots, shock_slots):
    spikes, shocks = [(n + 0.5) / 16 for n in spike_slots], {(n + 0.25) / 16: s for n, s in shock_slots.items()}
    found = states(in_ms(spikes, shocks), 150_000, STATES, sample=15_000)
    expected = solve_with_scipy("appendix", spikes, shocks, list(found.index / 1000))
    assert found.to_numpy() == approx(expected, rel=3e-3, abs=1e-3)
    assert found["hab"].between(0, 1).all()
    assert (found["sens"] >= found["cc"] - 1e-6).all()


@pytest.mark.parametrize(("interval", "hab"), [(999.9, 1), (1000, 0.85), (120_000, 0.85), (120_000.1, 1)])
@pytest.mark.parametrize("start", [0, 12_345.678])
def test_habituation_switches_abruptly_at_the_limits(interval, hab, start):
    found = states([am.Spikes("LE", [start, start + interval])], start + interval + 0.01, ["hab", "interval"])
    assert found.iloc[-1].to_numpy() == approx([hab, interval], rel=1e-5)


def test_the_mean_interval_counts_only_those_that_decrement():
    found = states([am.Spikes("LE", [0, 20, 10_020, 12_020, 140_000])], 141_000, ["mean_interval"], sample=1000)
    assert found["mean_interval"].loc[[5000, 11_000, 13_000, 141_000]].tolist() == approx([0, 10_000, 8000, 8000])


def test_every_variable_can_be_recorded():
    stimuli = [am.Spikes("LE", [0, 20, 2000]), Shock("FIN", 500, 0.5)]
    traces = am.simulate(boyle2005.build(), stimuli, 8000, record="LE->LFS.*").traces
    assert len(traces.columns) == 13
    assert (traces.max() > traces.min()).all()
    assert traces["LE->LFS.calcium_current"].max() == 20


@pytest.mark.parametrize(
    ("stimuli", "strengths"),
    [
        ([am.Spikes("FIN", [1000])], [1, 1, 0]),
        ([Shock("FIN", 1000)], [1, 1, 0]),
        ([Shock("FIN", 1000, 0.3), am.Spikes("FIN", [3000])], [0.3, 1, 1]),
        ([Shock("FIN", 3000, 0.2), Shock("FIN", 1000, 0.9)], [0.9, 0.2, 0.2]),
        ([Shock("FIN", 1000, 0.9), Shock("FIN", 1000, 0.2)], [0.2, 0.2, 0]),
        ([Shock("FIN", 1000, 0.9), Shock("FIN", 3000, 0)], [0.9, 0.9, 0]),
    ],
)
def test_the_latest_shock_sets_the_inflow(stimuli, strengths):
    inflow = states(stimuli, 10_000, ["inflow"], sample=500)["inflow"]
    assert inflow.loc[[2000, 4000, 7000, 9000]].tolist() == approx([*(0.02 * s for s in strengths), 0])


def test_a_neuron_can_modulate_but_only_at_full_strength():
    cells = {**boyle2005.build().cells, "FIN": dataclasses.replace(am.baxter2007.build().cells["SN1"], name="FIN")}
    circuit = Circuit(cells, boyle2005.build().synapses)
    assert states([am.Spikes("FIN", [100])], 200, ["inflow"], circuit)["inflow"].max() == approx(0.02)
    with pytest.raises(am.AplysiaError, match="only the spikes of a spike source have a strength"):
        am.simulate(circuit, [Shock("FIN", 100, 0.5)], 200)


def test_without_its_modulator_the_synapse_still_habituates():
    circuit = boyle2005.build().without("FIN")
    assert circuit.synapses["LE->LFS"].plasticity == (boyle2005.learning_rule(modulator=None),)
    found = states([am.Spikes("LE", [0, 2000])], 2000.01, ["hab", "sens"], circuit)
    assert found.iloc[-1].to_numpy() == approx([0.85, 1], rel=1e-5)


def onto_passive_cell(*synapses):
    return Circuit([SpikeSource("LE"), SpikeSource("LE2"), SpikeSource("FIN"), support.passive("LFS")], synapses)


@pytest.mark.parametrize("sensitization", ["prolongs", "scales"])
@pytest.mark.parametrize(
    ("kind", "arguments", "variable", "rested_area"),
    [(IncreasedConductanceSynapse, (0.01, 0, 20, 0.01), "g", 0.01 * 3), (CurrentSynapse, (2, 20), "i", -2 * 20)],
)
def test_the_rule_prolongs_or_scales_either_kind_of_synapse(kind, arguments, variable, rested_area, sensitization):
    circuit = onto_passive_cell(
        kind("LE", "LFS", *arguments, plasticity=[boyle2005.learning_rule(sensitization=sensitization)])
    )
    stimuli = [Shock("FIN", 0), am.Spikes("LE", [300_000, 305_000])]
    found = states(stimuli, 306_000, [variable, "hab", "sens"], circuit).loc[304_990:]
    response, hab, sens = found[variable], found["hab"].min(), np.interp(305_000, found.index, found["sens"])
    assert (hab, sens) == approx((0.85, 1.73), abs=0.01)
    assert trapezoid(response, response.index) == approx(rested_area * hab * sens, rel=0.01)
    early, late = np.interp([305_010, 305_030], response.index, response)
    assert 20 / np.log(early / late) == approx(20 * sens if sensitization == "prolongs" else 20, rel=0.01)


def test_depression_sits_on_the_current_synapse_and_multiplies_with_learning():
    depression = Depression(tau_spike=10, tau_recovery=4000)
    level = 1 - (1 - np.exp(-3 / 10)) * np.exp(-1997 / 4000)
    rule = boyle2005.learning_rule()
    for rules, expected in (
        ([depression], level),
        ([depression, rule], level * 0.85),
        ([rule, depression], level * 0.85),
    ):
        circuit = onto_passive_cell(CurrentSynapse("LE", "LFS", 2, 6, plasticity=rules))
        current = states([am.Spikes("LE", [10, 2010])], 2100, ["i"], circuit)["i"]
        assert (current.loc[:1000].min(), current.loc[1000:].min()) == approx((-2, -2 * expected), rel=1e-3)


def test_a_shock_reaches_every_cell_but_conditions_only_the_active_one():
    rules = [boyle2005.learning_rule()]
    circuit = onto_passive_cell(*(CurrentSynapse(cell, "LFS", 2, 6, plasticity=rules) for cell in ("LE", "LE2")))
    stimuli = [am.Spikes("LE", [0, 20, 40, 60]), Shock("FIN", 500, 0.5)]
    last = am.simulate(circuit, stimuli, 40_000, record=["*->LFS.sens", "*->LFS.cc"]).traces.iloc[-1]
    assert last["LE2->LFS.sens"] == approx(1.87, abs=0.01)
    assert last["LE2->LFS.cc"] == 1
    assert last["LE->LFS.cc"] > 1.5


def test_a_negative_current_inhibits():
    synapse = CurrentSynapse("LE", "LFS", -2, 5)
    voltage = am.simulate(onto_passive_cell(synapse), [am.Spikes("LE", [0])], 50, sample=1).traces["LFS.v"]
    t = voltage.index.to_numpy()
    assert voltage.to_numpy() == approx(-60 - 20 * (np.exp(-t / 10) - np.exp(-t / 5)), abs=0.01)
    assert synapse.effect == "inhibitory"


def test_the_parts_survive_saving_and_pickling(tmp_path):
    circuit = boyle2005.build().updated({"LE->LFS.learning.tau_sens": 1e5})
    result = am.simulate(circuit, [Shock("FIN", 10, 0.25), am.Spikes("LE", [20])], 100)
    assert am.load_result(result.save(tmp_path / "run")).run == result.run
    assert pickle.loads(pickle.dumps(circuit)) == circuit


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Shock("FIN", 0, 1.5), "strength"),
        (lambda: Shock("FIN", -1), "time"),
        (lambda: boyle2005.learning_rule(sensitization="both"), "'prolongs' or 'scales'"),
        (lambda: boyle2005.build().updated({"LE->LFS.learning.interval_min": 2e5}), "exceeds interval_max"),
        (lambda: boyle2005.build().updated({"LE->LFS.learning.interval_memory": 0.5}), "interval_memory"),
        (lambda: Circuit([SpikeSource("LE"), support.passive("LFS")], boyle2005.build().synapses), "FIN"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(am.AplysiaError, match=message):
        make()
