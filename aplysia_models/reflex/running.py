"""From a protocol to its table of trials, and to the states of a sensory synapse."""

import dataclasses
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field, InstanceOf

from aplysia_models.circuit import Circuit, Neuron, SpikeSource
from aplysia_models.circuit.base.part import checked
from aplysia_models.circuit.base.quantities import Count, Duration
from aplysia_models.circuit.stimuli.stimulus import Stimulus
from aplysia_models.circuit.synapses.synapse import SpikeSynapse
from aplysia_models.engine.simulation import simulate
from aplysia_models.errors import AplysiaError, AplysiaWarning
from aplysia_models.reflex import parameters as p
from aplysia_models.reflex.circuit import build
from aplysia_models.reflex.measures import MEASURES, response
from aplysia_models.reflex.protocols import cells_at, duration_of, stimuli
from aplysia_models.results.result import Result
from aplysia_models.training.outcomes import PSP_WINDOW, Spans, check_simulated, psps_in, tabulate, windows
from aplysia_models.training.rests import Playback, can_skip_rests, check_baths, rules_alone
from aplysia_models.training.trials import Protocol

PHASES = 3  # of LFS's resting cycle, over which a response is averaged
_SETTLED = 4000.0  # ms, after which LFS's resting interval is within 0.1% of its last value
_SILENT = "LFS silent"


def run(protocol: Protocol, circuit: Circuit | None = None, *, trials: Iterable[int] | None = None) -> pd.DataFrame:
    """Simulates the protocol, by default on `build()`, and gives boyle2005's table with the columns of `outcome`.

    During rests only the synapses' rules are simulated, so weeks take seconds. Each response is the mean over three
    phases of LFS's resting cycle. LFS fires, so the PSP is measured in a passive copy of it that has the same inputs.

    trials: the numbers, from 1, of the only trials to measure and return. The others still train the reflex.
    """
    circuit = _or_default(circuit)
    checked("LFS", circuit.cell_named("LFS", "reflex.run"), Neuron)
    spans = _spans(protocol, circuit, duration_of(protocol))
    numbers = _chosen(protocol, trials)
    psp_spans = windows(protocol, duration_of(protocol), PSP_WINDOW)
    wanted = {*numbers, *list(psp_spans)[:1]}  # `percent` is of the first tap
    spans, psp_spans = ({number: each[number] for number in each if number in wanted} for each in (spans, psp_spans))
    measured, voltages = _simulated(protocol, circuit, spans, with_psp=True)
    table = tabulate(protocol, spans, MEASURES, lambda start, end: measured[start])
    return psps_in(protocol, psp_spans, voltages.__getitem__).join(table[list(MEASURES)]).loc[numbers]


def withdrawals(protocol: Protocol, circuit: Circuit, trials: Iterable[int] | None = None) -> pd.DataFrame:
    """As `run`, without the PSPs."""
    numbers = _chosen(protocol, trials)
    spans = _spans(protocol, circuit, duration_of(protocol))
    spans = {number: spans[number] for number in numbers if number in spans}
    measured, _ = _simulated(protocol, circuit, spans, with_psp=False)
    return tabulate(protocol, spans, MEASURES, lambda start, end: measured[start]).loc[numbers]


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
    felt = _felt(protocol, circuit)
    check_baths(circuit, felt)
    return rules_alone([(cell, rules)], felt, until, [name for rule in rules for name in rule.variables()])[0]


def respond(protocol: Protocol, circuit: Circuit, *also_recorded: str) -> Result:
    """The whole simulation, rests and all, with what `outcome` needs."""
    return simulate(circuit, _felt(protocol, circuit), duration_of(protocol), record=["siphon.force", *also_recorded])


def _or_default(circuit: Circuit | None) -> Circuit:
    return build() if circuit is None else checked("circuit", circuit, InstanceOf[Circuit])


def _chosen(protocol: Protocol, trials: Iterable[int] | None) -> list[int]:
    count = len(protocol.trials)
    if trials is None:
        return list(range(1, count + 1))
    return sorted(set(checked("trials", trials, tuple[Annotated[Count, Field(ge=1, le=count)], ...])))


def _felt(protocol: Protocol, circuit: Circuit) -> list[Stimulus]:
    return [each for each in stimuli(protocol) if each.cell in circuit.cells]


def _spans(protocol: Protocol, circuit: Circuit, duration: float) -> Spans:
    shocks_withdraw = any(synapse.pre == "FIN" for synapse in circuit.synapses.values())
    return windows(protocol, duration, p.RESPONSE_WINDOW, shocks=shocks_withdraw)


def _simulated(
    protocol: Protocol, circuit: Circuit, spans: Spans, *, with_psp: bool
) -> tuple[Mapping[float, tuple[float, ...]], Mapping[float, "pd.Series[float]"]]:
    """The MEASURES of each span, and a passive LFS's voltage around it; both by the span's start."""
    if not can_skip_rests(circuit):
        result = respond(protocol, _with_silent_copy(circuit), f"{_SILENT}.v")
        whole = {start: response(result, start, end) for start, end in spans.values()}
        return whole, dict.fromkeys(whole, result.traces[f"{_SILENT}.v"])
    playback = Playback(circuit, _felt(protocol, circuit), duration_of(protocol))
    episodes = defaultdict(list)
    for start, end in spans.values():
        episodes[playback.last_rested(start)].append((start, end))
    onsets = _across_the_resting_cycle(playback.episode(0, 0, 0)[0])
    measured, voltages = defaultdict(list), {}
    for first, within in episodes.items():
        last = max(end for _, end in within)
        for onset in onsets:
            shift, psp = onset - first, with_psp and onset == onsets[0]
            network, spikes = playback.episode(first, last, shift)
            network, record = (_with_silent_copy(network), [f"{_SILENT}.v"]) if psp else (network, [])
            result = simulate(network, spikes, last + shift, record=["siphon.force", *record])
            for start, end in within:
                measured[start].append(response(result, start + shift, end + shift))
            if psp:
                voltage = result.traces[f"{_SILENT}.v"]
                voltage = voltage.set_axis(np.append(voltage.index[:-1] - shift, last))
                voltages |= {start: voltage for start, _ in within}
    return {start: tuple(np.mean(values, axis=0)) for start, values in measured.items()}, voltages


def _across_the_resting_cycle(network: Circuit) -> list[float]:
    """Times spread evenly over one interval between LFS's resting spikes; one time if it has none."""
    spikes = simulate(network, [], 4 * _SETTLED, record=[]).spike_times("LFS")
    spikes = spikes[spikes > _SETTLED]
    if len(spikes) < 2:
        return [_SETTLED]
    return [float(spikes[0] + (spikes[1] - spikes[0]) * (phase + 0.5) / PHASES) for phase in range(PHASES)]


def passive_motor_neuron(circuit: Circuit, name: str) -> Neuron:
    motor = checked("LFS", circuit.cells["LFS"], Neuron)
    leak = tuple(channel for channel in motor.channels if channel.name == "leak")
    return Neuron(name, motor.capacitance, motor.v_init, leak, threshold=None)


def _with_silent_copy(circuit: Circuit) -> Circuit:
    copy = passive_motor_neuron(circuit, _SILENT)
    inputs = [dataclasses.replace(each, post=_SILENT) for each in circuit.synapses.values() if each.post == "LFS"]
    cells, synapses = [*circuit.cells.values(), copy], [*circuit.synapses.values(), *inputs]
    return Circuit(cells, synapses, circuit.muscles, circuit.name, circuit.start)
