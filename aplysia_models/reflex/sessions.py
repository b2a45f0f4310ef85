"""A protocol given to a circuit: without its rests where the circuit allows that, and otherwise whole."""

import dataclasses
import functools
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import pandas as pd

from aplysia_models.circuit import Circuit, Neuron, SpikeSource, TwoStateSynapse
from aplysia_models.circuit.base.part import checked
from aplysia_models.engine.simulation import simulate
from aplysia_models.papers.paper import traces_from
from aplysia_models.reflex import parameters as p
from aplysia_models.reflex.measures import response
from aplysia_models.reflex.protocols import duration_of, felt_by
from aplysia_models.results.result import Result
from aplysia_models.training.outcomes import Measure, Spans
from aplysia_models.training.rests import Episode, Playback, can_skip_rests
from aplysia_models.training.trials import Protocol

_SETTLED = 4000.0  # ms, after which LFS's resting interval is within 0.1% of its last value
_TOLERANCE = 0.01  # mV; ten times the default, which moves the measures by about 0.1%
_BEFORE = 2000.0  # ms of a trial's traces
_TRACES = ["siphon.force", "LFS.v"]
_SILENT = "LFS silent"

Span = tuple[float, float]
# A voltage that covers the span with this start.
Voltages = Callable[[float], "pd.Series[float]"]


class WholeSession:
    """One simulation, rests and all. Each response depends on where its touch fell in LFS's resting cycle."""

    def __init__(self, protocol: Protocol, circuit: Circuit) -> None:
        felt = felt_by(circuit, protocol)
        needed = _with_silent_copy(circuit.without(*_untouched(circuit, {each.cell for each in felt})))
        self.result = simulate(needed, felt, duration_of(protocol), record=[*_TRACES, f"{_SILENT}.v"])

    def responses(self, spans: Spans, phases: int) -> Measure:
        return functools.partial(response, self.result)

    def passive_voltages(self, spans: Spans) -> Voltages:
        return lambda start: self.result.traces[f"{_SILENT}.v"]

    def traces(self, start: float, end: float) -> pd.DataFrame:
        return traces_from(self.result, start, _BEFORE).loc[: end - start, _TRACES]


class EpisodicSession:
    """The rules run through the whole protocol, and the neurons only around the responses that are asked for."""

    def __init__(self, protocol: Protocol, circuit: Circuit) -> None:
        self.playback = Playback(circuit, felt_by(circuit, protocol))

    def responses(self, spans: Spans, phases: int) -> Measure:
        measured: dict[Span, tuple[float, ...]] = {}
        for first, within in self._grouped(spans).items():
            episode = self.playback.episode(first, within[-1][1])
            from_first = tuple((round(start - first, 3), round(end - first, 3)) for start, end in within)
            measured |= dict(zip(within, _mean_responses(episode, from_first, phases), strict=True))
        return lambda start, end: measured[start, end]

    def passive_voltages(self, spans: Spans) -> Voltages:
        voltages: dict[float, pd.Series[float]] = {}
        for first, within in self._grouped(spans).items():
            last = within[-1][1]
            network, spikes = self.playback.episode(first, last).starting(_SETTLED)
            result = simulate(_with_silent_copy(network), spikes, _SETTLED + last - first, record=f"{_SILENT}.v")
            voltage = result.traces[f"{_SILENT}.v"]
            # Rounding must not leave the trace short of its last span's end.
            voltage = voltage.set_axis(np.minimum(np.append(voltage.index[:-1] + (first - _SETTLED), last), last))
            voltages |= {start: voltage for start, _ in within}
        return voltages.__getitem__

    def traces(self, start: float, end: float) -> pd.DataFrame:
        first = self.playback.last_rested(start)
        episode = self.playback.episode(first, end)
        (onset,) = _across_the_resting_cycle(episode.neurons, 1)
        return traces_from(play(episode, onset, end - first, _TRACES), onset + start - first, _BEFORE)

    def _grouped(self, spans: Spans) -> dict[float, list[Span]]:
        """By when the circuit was last rested before them."""
        groups = defaultdict(list)
        for start, end in sorted(spans.values()):
            groups[self.playback.last_rested(start)].append((start, end))
        return groups


def session_for(protocol: Protocol, circuit: Circuit) -> WholeSession | EpisodicSession:
    return (EpisodicSession if can_skip_rests(circuit) else WholeSession)(protocol, circuit)


def play(episode: Episode, onset: float, length: float, record: list[str]) -> Result:
    return simulate(*episode.starting(onset), onset + length, record=record, tolerance=_TOLERANCE)


def passive_motor_neuron(circuit: Circuit, name: str) -> Neuron:
    motor = checked("LFS", circuit.cells["LFS"], Neuron)
    leak = tuple(channel for channel in motor.channels if channel.name == "leak")
    return Neuron(name, motor.capacitance, motor.v_init, leak, threshold=None)


# Protocols share their first trials, and a reflex that has forgotten repeats them.
@functools.lru_cache(maxsize=512)
def _mean_responses(episode: Episode, spans: tuple[Span, ...], phases: int) -> list[tuple[float, ...]]:
    measured = []
    for onset in _across_the_resting_cycle(episode.neurons, phases):
        result = play(episode, onset, spans[-1][1], ["siphon.force"])
        measured.append([response(result, onset + start, onset + end) for start, end in spans])
    return [tuple(row) for row in np.mean(measured, axis=0)]


@functools.lru_cache(maxsize=8)
def _across_the_resting_cycle(neurons: Circuit, phases: int) -> list[float]:
    """Times spread evenly over one interval between LFS's resting spikes; one time if it has none."""
    spikes = simulate(neurons, [], 4 * _SETTLED, record=[]).spike_times("LFS")
    spikes = spikes[spikes > _SETTLED]
    if len(spikes) < 2:
        return [_SETTLED]
    return [float(spikes[0] + (spikes[1] - spikes[0]) * (phase + 0.5) / phases) for phase in range(phases)]


def _untouched(circuit: Circuit, touched: set[str]) -> list[str]:
    """Sensory cells that never fire, and whose synapses are shut until they do. They would only slow the run."""
    acting = touched | {each.pre for each in circuit.synapses.values() if not isinstance(each, TwoStateSynapse)}
    idle = [cell for cell in p.SENSORY_CELLS if cell not in acting and isinstance(circuit.cells.get(cell), SpikeSource)]
    return idle if touched.intersection(p.SENSORY_CELLS) else idle[1:]  # a bath needs a synapse to act on


def _with_silent_copy(circuit: Circuit) -> Circuit:
    copy = passive_motor_neuron(circuit, _SILENT)
    inputs = [dataclasses.replace(each, post=_SILENT) for each in circuit.synapses.values() if each.post == "LFS"]
    cells, synapses = [*circuit.cells.values(), copy], [*circuit.synapses.values(), *inputs]
    return Circuit(cells, synapses, circuit.muscles, circuit.name, circuit.start)
