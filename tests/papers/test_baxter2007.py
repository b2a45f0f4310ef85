import dataclasses

import numpy as np
import pytest
import support
from pytest import approx
from scipy.integrate import solve_ivp

import aplysia_models as am
from aplysia_models import baxter2007
from aplysia_models.circuit.run import Run
from aplysia_models.papers.baxter2007 import parameters, protocols, stagger

DEPOSIT = protocols.deposit_stimulus()


def test_the_deposits_protocol_gives_snnaps_spikes():
    result = am.simulate(baxter2007.build(), DEPOSIT, 5000)
    counts = result.spikes["cell"].value_counts().to_dict()
    assert counts == {"SN1": 19, "SN2": 19, "SN3": 19, "SN4": 19, "LP1": 8, "LP2": 8, "MN": 27}
    support.assert_accurate(result.spike_times("MN")[[0, 10, -1]], [116.6, 1153.5, 4328], onset=100)


def test_five_synchronous_spikes_give_the_papers_response_with_nothing_fitted():
    result = protocols.respond(baxter2007.build(), protocols.train(5, 5), protocols.SYNCHRONOUS)
    assert protocols.output_of(result) == {"mn_spikes": 18, "duration_s": approx(3.37, abs=0.01), "lp_spikes": 5}


@pytest.mark.parametrize(
    ("stimuli", "onset"),
    [(DEPOSIT, 100), (baxter2007.standard_stimulus(), 1000), (protocols.sensory_input(protocols.tail_shock()), 1000)],
)
def test_the_defaults_are_converged(stimuli, onset):
    support.assert_converged(Run(baxter2007.build(), stimuli, 8000, record=[]), onset)


def test_a_fixed_step_agrees_with_the_defaults():
    default, fixed = (am.simulate(baxter2007.build(), DEPOSIT, 5000, dt=dt, record=[]) for dt in (None, 0.01))
    for cell in default.circuit.cells:
        support.assert_accurate(fixed.spike_times(cell), default.spike_times(cell), onset=100)


def solve_with_scipy(current, stop, duration):
    """The paper's equations for one SN, one LP and MN. Equal currents make the four SNs, and the two LPs, alike."""
    capacitance, g_leak, e_leak = np.array([[0.5, 0.5, 2], [0.1, 0.1, 0.0815], [-70, -75, -56.75]])
    u1, u2 = np.array([[50, 50, 1000], [0.01, 0.01, 1000]])

    def s(v, half, slope):
        return 1 / (1 + np.exp((v - half) / slope))

    def derivatives(t, y, sn_on, lp_on, injected):
        v, m, h, n, a, da = y[:18].reshape(6, 3)
        dep, pot = y[18:]
        ionic = 8 * m**3 * h * (v - 50) + 32 * n**4 * (v + 80) + g_leak * (v - e_leak)
        ionic[1:] += 4 * 0.28 * a[0] * (v[1:] - 10)
        ionic[2] += 2 * (0.14 * a[1] * (v[2] - 10) + 0.0135 / (1 + 500 * a[2]) * (v[2] + 110))
        ionic[0] -= injected
        release = np.array([sn_on * dep * pot, lp_on, lp_on])
        return np.concatenate(
            [
                -ionic / capacitance,
                (s(v, -49, -5) - m) / (1 + 5 * s(v, -55, 4)),
                (s(v, -55, 5) - h) / (5 + 15 * s(v, -50, 10)),
                (s(v, -35, -9) - n) / (8 + 72 * s(v, -20, 10)),
                da,
                (release - a - (u1 + u2) * da) / (u1 * u2),
                [-dep / 10, pot / 100] if sn_on else [(1 - dep) / 700, (1 - pot) / 5000],
            ]
        )

    def crossing(cell, armed):
        def event(t, y, *_):
            return y[cell] if armed else -1.0

        event.terminal, event.direction = True, 1
        return event

    v = np.array([-70.0, -75, -70])
    t, y = 0.0, np.concatenate([v, s(v, -49, -5), s(v, -55, 5), s(v, -35, -9), np.zeros(6), [1, 1]])
    spikes, window_end = [[], [], []], np.zeros(3)
    while t < duration:
        is_open = t < window_end
        until = min(time for time in (*window_end, stop, duration) if time > t)
        events = [crossing(cell, not is_open[cell]) for cell in range(3)]
        arguments = (float(is_open[0]), float(is_open[1]), current * (t < stop))
        solution = solve_ivp(derivatives, (t, until), y, "LSODA", events=events, args=arguments, rtol=1e-7, atol=1e-9)
        t, y = solution.t[-1], solution.y[:, -1]
        for cell in range(3):
            if len(solution.t_events[cell]):
                spikes[cell].append(t)
                window_end[cell] = t + 3
    return spikes, y


def test_agrees_with_an_independent_solution_of_the_equations():
    spikes, final = solve_with_scipy(current=9.3, stop=400, duration=2500)
    stimuli = [am.Pulse(f"SN{i}", 0, 400, 9.3) for i in range(1, 5)]
    result = am.simulate(baxter2007.build(), stimuli, 2500, record=["SN1->MN.dep", "SN1->MN.pot"])
    assert min(map(len, spikes)) >= 3
    for cell, expected in zip(("SN1", "LP1", "MN"), spikes, strict=True):
        support.assert_accurate(result.spike_times(cell), expected, onset=0)
    assert result.traces.iloc[-1].to_numpy() == approx(final[18:], rel=1e-3)


@pytest.mark.parametrize("cell", ["SN1", "LP1", "MN"])
def test_every_kind_of_cell_follows_20_hz(cell):
    times = 1000 + protocols.train(20, 20)
    fired = am.simulate(baxter2007.build(), [am.Spikes(cell, times)], 2100).spike_times(cell)
    assert fired == approx(times + 1.5, abs=1.5)


def test_the_options_remove_one_rule_each():
    assert baxter2007.build(depression=False) == baxter2007.build().without("SN*->*.dep")
    assert baxter2007.build(potentiation=False) == baxter2007.build().without("SN*->*.pot")
    with pytest.raises(am.AplysiaError, match="depression"):
        baxter2007.build(depression="no")


@pytest.mark.parametrize("dt", [None, 0.005])
def test_as_printed_the_rules_act_above_0_mv_and_scale_the_conductance(dt):
    circuit = baxter2007.build(variant="printed").without("SN2", "SN3", "SN4", "LP*")
    spikes = am.Spikes("SN1", [20, 70, 120])
    result = am.simulate(circuit, [spikes], 200, record=["SN1.v", "SN1->MN.*"], sample=0.01, dt=dt)
    time, above = result.traces.index.to_numpy(), result.traces["SN1.v"].to_numpy() > 0
    assert above.sum() * 0.01 > 3 * 3.3  # so a window of 3 ms would not pass
    dep, pot = [1.0], [1.0]
    for spiking in above[1:]:
        dep.append(dep[-1] + 0.01 * (-dep[-1] / 10 if spiking else (1 - dep[-1]) / 700))
        pot.append(pot[-1] + 0.01 * (pot[-1] / 100 if spiking else (1 - pot[-1]) / 5000))
    since = (time[:, None] - result.spike_times("SN1")).clip(0)
    a = ((1 - np.exp(-since.clip(max=3) / 50)) * np.exp(-(since - 3).clip(0) / 50)).sum(axis=1)
    traces = result.traces.rename(columns=lambda name: name.rpartition(".")[2])
    assert traces[["dep", "pot"]].to_numpy() == approx(np.transpose([dep, pot]), rel=0.005)
    assert traces["g"].to_numpy() == approx(0.28 * a * dep * np.array(pot), abs=1e-4)


def test_the_variants_differ_only_in_their_plasticity(tmp_path):
    plain = (baxter2007.build(depression=False, potentiation=False, variant=name) for name in ("deposit", "printed"))
    deposit, printed = (protocols.respond(circuit, protocols.train(10, 3)) for circuit in plain)
    support.assert_accurate(printed.spike_times("MN"), deposit.spike_times("MN"), onset=1000)
    assert am.load_result(printed.save(tmp_path)).run == printed.run
    with pytest.raises(am.AplysiaError, match="'deposit' or 'printed'"):
        baxter2007.build(variant="paper")
    with pytest.raises(am.AplysiaError, match="only be Depression and Potentiation"):
        dataclasses.replace(printed.circuit.synapses["SN1->MN"], plasticity=(am.boyle2005.learning_rule(),))


def test_the_stored_stagger_is_what_the_search_finds():
    rivals = [(0, 10, 40, 80), (0, 28, 56, 84), (0, 30, 50, 90), (0, 10, 20, 30), (0, 50, 100, 150)]
    assert set(rivals) <= set(stagger.candidates())
    fits = stagger.fitting(rivals)
    assert len(fits) == 3
    assert stagger.fitting(stagger.neighbours(fits["stagger"][0]))["stagger"][0] == parameters.STAGGER


def test_which_claims_hold():
    failing = {"methods.spike_width": 5.34, "methods.potentiation": 74.6, "methods.net_release": 42.8}
    failing = {name: approx(value, rel=0.005) for name, value in failing.items()}
    support.assert_verdicts("baxter2007", failing)


def test_what_the_printed_variant_gives():
    found = {name: each for name, each in support.findings("baxter2007").items() if each.alternative is not None}
    assert (sum(each.alternative_holds for each in found.values()), len(found)) == (15, 33)
    expected = {"methods.net_release": 45.2, "fig5.sync_count": 18, "fig4.slow_count": 5, "fig7.tonic_count": 18}
    assert {name: found[name].alternative for name in expected} == approx(expected, rel=0.005)


def test_the_figures_draw():
    support.assert_figures_draw("baxter2007")


@support.needs_shared
def test_the_claims_are_the_agreed_ones():
    support.assert_claims_are_the_agreed_ones("baxter2007")
