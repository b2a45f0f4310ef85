"""A synapse's delay moves its whole response, and that of its rules, and changes nothing else."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from support import passive

import aplysia_models as am
from aplysia_models import boyle2005
from aplysia_models import circuit as parts
from aplysia_models.circuit.base.part import Part
from aplysia_models.circuit.synapses.scaled import ScaledConductanceSynapse
from aplysia_models.circuit.synapses.synapse import SpikeSynapse

SECOND_ORDER = {"g": 0.05, "e": 0, "tau1": 6, "tau2": 2}
SYNAPSES = [
    parts.CurrentSynapse("S", "A", 2, 5),
    parts.TwoStateSynapse("S", "A", 0.05, 0, 2, 6),
    parts.IncreasedConductanceSynapse("S", "A", **SECOND_ORDER),
    parts.DecreasedConductanceSynapse("S", "A", **SECOND_ORDER, gain=5),
    parts.ModulatedSynapse("S", "A", **SECOND_ORDER),
    parts.ModulatedSynapse("S", "A", **SECOND_ORDER, impulse=2),
    ScaledConductanceSynapse("S", "A", **SECOND_ORDER),
]
SHORT_TERM = (parts.Depression(6, 40), parts.Potentiation(9, 20))
RULES = {
    "none": (),
    "short-term": SHORT_TERM,
    "learning": (replace(boyle2005.learning_rule(), modulator=None, interval_min=1),),
    "memory": (parts.VesiclePools(), parts.KinaseCascade(None, pruning=0.2)),
}
TRAIN, DELAY = np.array([5, 12, 14, 31]), 20  # several spikes are on their way at once, and two overlap
SOLVERS = pytest.mark.parametrize("solver", [{"tolerance": 1e-6}, {"dt": 2**-4}], ids=["variable", "fixed"])


def named(value):
    return type(value).__name__ if isinstance(value, Part) else None


def response(synapse, stimuli, source=None, **options):
    circuit = am.Circuit([source or parts.SpikeSource("S"), passive("A")], [synapse])
    # Samples that miss the spikes, at which a variable has two values.
    return am.simulate(circuit, stimuli, 90, record=["A.v", "S->A.*"], sample=0.5, **options).traces.iloc[1::2]


def test_every_kind_of_spike_driven_synapse_is_covered_here():
    kinds = {kind for kind in Part.KINDS.values() if issubclass(kind, SpikeSynapse) and not kind.__subclasses__()}
    assert {kind for kind in kinds if kind.__module__.startswith("aplysia_models")} == set(map(type, SYNAPSES))


@SOLVERS
def test_a_delayed_current_has_its_closed_form(solver):
    traces = response(replace(SYNAPSES[0], delay=7.25), [am.Spikes("S", TRAIN)], **solver)
    since = np.maximum(traces.index.to_numpy()[:, None] - TRAIN - 7.25, 0)
    # 2 nA that decays in 5 ms, into 1 nF that discharges in 10.
    assert traces["A.v"].to_numpy() + 60 == approx(20 * (np.exp(-since / 10) - np.exp(-since / 5)).sum(1), abs=0.1)


@SOLVERS
@pytest.mark.parametrize(
    ("synapse", "rules"),
    [
        (synapse, rules)
        for synapse in SYNAPSES
        for rules in RULES
        if rules in ("none", "short-term") or not isinstance(synapse, ScaledConductanceSynapse)
    ],
    ids=named,
)
def test_a_delay_is_the_same_as_later_spikes(synapse, rules, solver):
    synapse = replace(synapse, plasticity=RULES[rules])
    delayed = response(replace(synapse, delay=DELAY), [am.Spikes("S", TRAIN)], **solver)
    later = response(synapse, [am.Spikes("S", TRAIN + DELAY)], **solver)
    assert np.ptp(later["A.v"].loc[DELAY:]) > 0.5
    assert delayed.to_numpy() == approx(later.to_numpy(), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(
    ("threshold", "transmitter"),
    [
        (parts.Threshold(-50), None),
        (parts.WindowThreshold(-50), None),
        (parts.LevelThreshold(-50), None),
        (parts.DecayingThreshold(-50, reset=0, tau=5), None),
        pytest.param(
            parts.Threshold(-50),
            parts.Transmitter(use=SHORT_TERM[0]),
        ),
    ],
    ids=named,
)
def test_it_is_so_for_every_way_in_which_a_neuron_releases(threshold, transmitter):
    source = parts.ModulatedNeuron("S", 0.1, -60, [parts.Channel("leak", 0.1, -60)], threshold, transmitter=transmitter)
    synapse = replace(SYNAPSES[4], plasticity=SHORT_TERM, uses_transmitter=bool(transmitter))
    delayed, later = (
        response(
            replace(synapse, delay=delay), [am.Pulse("S", t + shift, 4, 2) for t in (5, 17)], source, tolerance=1e-7
        )
        for delay, shift in ((DELAY, 0), (0, DELAY))
    )
    assert np.ptp(later["A.v"]) > 0.5
    assert delayed.to_numpy() == approx(later.to_numpy(), rel=0.01, abs=0.002)


def test_synapses_with_equal_rules_keep_their_own_delays():
    synapse = replace(SYNAPSES[2], plasticity=SHORT_TERM)
    circuit = am.Circuit([parts.SpikeSource("S"), passive("A"), passive("B")], [synapse, replace(synapse, post="B")])
    circuit = circuit.updated({"S->B.delay": DELAY})
    result = am.simulate(circuit, [am.Spikes("S", TRAIN)], 90, record=["*.v", "*.dep"], sample=1, tolerance=1e-6)
    prompt, late = (result.traces[[f"{cell}.v", f"S->{cell}.dep"]].to_numpy() for cell in "AB")
    assert late[DELAY:] == approx(prompt[:-DELAY], abs=1e-3)
    assert result.spike_times("S") == approx(TRAIN)


def test_only_a_spike_driven_synapse_has_a_delay_and_it_cannot_be_negative():
    with pytest.raises(am.AplysiaError, match="delay should be greater than or equal to 0"):
        replace(SYNAPSES[0], delay=-1)
    coupled = am.Circuit([passive("A"), passive("B")], [parts.ElectricalSynapse("A", "B", 0.1)])
    with pytest.raises(am.AplysiaError, match="No parameter matches"):
        coupled.updated({"*.delay": 1})
