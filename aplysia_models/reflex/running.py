"""From a protocol to its table of trials, a trial's traces, and the states of a sensory synapse."""

import warnings
from collections.abc import Iterable
from functools import partial
from typing import Annotated

import pandas as pd
from pydantic import Field, InstanceOf

from aplysia_models.circuit import Circuit, Neuron, SpikeSource
from aplysia_models.circuit.base.part import checked
from aplysia_models.circuit.base.quantities import Count, Duration
from aplysia_models.circuit.synapses.synapse import SpikeSynapse
from aplysia_models.errors import AplysiaError, AplysiaWarning
from aplysia_models.reflex import parameters as p
from aplysia_models.reflex.circuit import build
from aplysia_models.reflex.measures import MEASURES, response
from aplysia_models.reflex.protocols import cells_at, duration_of, felt_by, stimuli
from aplysia_models.reflex.sessions import session_for
from aplysia_models.results.result import Result
from aplysia_models.training.outcomes import PSP_WINDOW, Spans, check_simulated, psps_in, tabulate, windows
from aplysia_models.training.rests import check_baths, rules_alone
from aplysia_models.training.trials import Protocol


def run(
    protocol: Protocol, circuit: Circuit | None = None, *, trials: Iterable[int] | None = None, phases: int = 3
) -> pd.DataFrame:
    """Simulates the protocol, by default on `build()`, and gives boyle2005's table with the columns of `outcome`.

    During rests only the synapses' rules are simulated, so weeks take seconds. LFS fires, so the PSP is measured in a
    passive copy of it that has the same inputs.

    trials: the numbers, from 1, of the only trials to measure and return. The others still train the reflex.
    phases: LFS fires at rest, and each response is the mean over this many places in that cycle.
    """
    phases = checked("phases", phases, Annotated[Count, Field(ge=1, le=1000)])
    circuit, numbers = _or_default(circuit), _chosen(protocol, trials)
    spans = _only(numbers, _spans(protocol, circuit, duration_of(protocol)))
    taps = windows(protocol, duration_of(protocol), PSP_WINDOW)
    taps = _only([*numbers, *list(taps)[:1]], taps)  # `percent` is of the first tap
    session = session_for(protocol, circuit)
    table = tabulate(protocol, spans, MEASURES, session.responses(spans, phases))
    return psps_in(protocol, taps, session.passive_voltages(taps)).join(table[list(MEASURES)]).loc[numbers]


def withdrawals(
    protocol: Protocol, circuit: Circuit, trials: Iterable[int] | None = None, phases: int = 3
) -> pd.DataFrame:
    """As `run`, without the PSPs."""
    numbers = _chosen(protocol, trials)
    spans = _only(numbers, _spans(protocol, circuit, duration_of(protocol)))
    return tabulate(protocol, spans, MEASURES, session_for(protocol, circuit).responses(spans, phases)).loc[numbers]


def traces(protocol: Protocol, circuit: Circuit | None = None, *, trial: int) -> pd.DataFrame:
    """`siphon.force` and `LFS.v` in one trial, numbered from 1, by `time_ms` from its touch or its lone shock.

    They begin 2 s before that, and end a minute after it or at the next stimulus.
    """
    circuit, (number,) = _or_default(circuit), _chosen(protocol, [trial], "trial")
    if (span := _spans(protocol, circuit, duration_of(protocol)).get(number)) is None:
        raise AplysiaError(f"Trial {number} has no touch, and no shock that reaches the neurons of this circuit.")
    return session_for(protocol, circuit).traces(*span)


def outcome(protocol: Protocol, result: Result) -> pd.DataFrame:
    """A row for each trial of one run: LFS's phasic and tonic firing, the peak force, and the withdrawal's length.

    The next touch cuts a response short, and its two durations with it. Unlike those of `run`, these values depend
    on where each touch fell between LFS's resting spikes.
    """
    check_simulated(stimuli(protocol), result)
    spans = _spans(protocol, result.circuit, result.run.duration)
    table = tabulate(protocol, spans, MEASURES, partial(response, result))
    if (left := result.run.duration - table["time_ms"][table["tap_spikes"] > 0].max()) < p.RESPONSE_WINDOW:
        warnings.warn(
            f"The run ends {left:g} ms after the last touch, which may cut that response short. "
            "Simulate for reflex.duration_of(protocol).",
            AplysiaWarning,
            stacklevel=2,
        )
    return table


def synapse_states(
    protocol: Protocol, circuit: Circuit | None = None, *, place: float = 0, until: float | None = None
) -> pd.DataFrame:
    """The variables of the rules of the first sensory neuron at a place, by `time_ms`, at the solver's own steps.

    until: when to stop, in ms; by default a minute after the protocol. Days cost little, as no neuron is simulated.
    """
    circuit, cell = _or_default(circuit), cells_at(place)[0]
    until = duration_of(protocol) if until is None else checked("until", until, Duration)
    outputs = (each for each in circuit.synapses.values() if each.pre == cell and isinstance(each, SpikeSynapse))
    if not (rules := next((each.plasticity for each in outputs if each.plasticity), ())):
        raise AplysiaError(f"No synapse of {cell}, the first sensory neuron at place {place:g}, has a rule.")
    for name in (cell, *(modulator for rule in rules for modulator in rule.modulators())):
        if not isinstance(circuit.cells[name], SpikeSource):
            raise AplysiaError(f"{name} is no spike source, so the rules cannot run alone. Record them with simulate.")
    felt = felt_by(circuit, protocol)
    check_baths(circuit, felt)
    return rules_alone((cell, rules), felt, until, [name for rule in rules for name in rule.variables()])


def _or_default(circuit: Circuit | None) -> Circuit:
    circuit = build() if circuit is None else checked("circuit", circuit, InstanceOf[Circuit])
    checked("LFS", circuit.cell_named("LFS", "reflex.run"), Neuron)
    return circuit


def _chosen(protocol: Protocol, trials: Iterable[int] | None, name: str = "trials") -> list[int]:
    count = len(checked("protocol", protocol, Protocol).trials)
    if trials is None or not count:  # `windows` refuses an empty protocol
        return list(range(1, count + 1)) or [1]
    return sorted(set(checked(name, trials, tuple[Annotated[Count, Field(ge=1, le=count)], ...])))


def _only(numbers: Iterable[int], spans: Spans) -> Spans:
    return {number: spans[number] for number in sorted(spans.keys() & set(numbers))}


def _spans(protocol: Protocol, circuit: Circuit, duration: float) -> Spans:
    shocks_withdraw = any(synapse.pre == "FIN" for synapse in circuit.synapses.values())
    return windows(protocol, duration, p.RESPONSE_WINDOW, shocks=shocks_withdraw)
