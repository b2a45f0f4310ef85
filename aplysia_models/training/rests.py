"""Simulating a protocol without its rests.

The rules on a spike source's synapses never hear the rest of the circuit. So they can run alone through a whole
protocol, in long steps, and give each spike's efficacy. The neurons forget within a minute, so they are simulated only
around each response, with those efficacies played back.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aplysia_models.circuit import Circuit, ElectricalSynapse, Learning, Neuron, SpikeSource, TwoStateSynapse
from aplysia_models.circuit.base.part import Part
from aplysia_models.circuit.rules.kinases import KinaseCascade
from aplysia_models.circuit.rules.rule import Rule
from aplysia_models.circuit.rules.strength import ShockStrength
from aplysia_models.circuit.rules.vesicles import VesiclePools
from aplysia_models.circuit.stimuli.serotonin import Serotonin
from aplysia_models.circuit.stimuli.spikes import Shock, Spikes
from aplysia_models.circuit.stimuli.stimulus import Stimulus
from aplysia_models.circuit.synapses.synapse import SpikeSynapse, Synapse
from aplysia_models.engine.simulation import simulate

# After this many of its slowest time constants, about 1% of a response is left, and the circuit counts as rested.
_FORGOTTEN = 4.4
# NEURON restarts a solver every 100 s of its clock, which is most of the cost of a rest. These rules have every time
# among their parameters, so they give the same efficacies on a faster clock. A power of 2 keeps the times exact.
_HASTE, _SCALE_FREE = 64.0, (VesiclePools, KinaseCascade, Learning, ShockStrength)
_P = TypeVar("_P", bound=Part)
_TARGET = Neuron("unmoved target", 1, 0, (), threshold=None)

Terminal = tuple[str, tuple[Rule, ...]]  # a presynaptic cell, and the rules that some of its synapses share


class Tally(ShockStrength):
    """Follows any rules, this one's base included, so that their product can be recorded."""

    name: ClassVar[str] = "tally"


def can_skip_rests(circuit: Circuit) -> bool:
    """Whether all memory is in the rules of spike sources, and all that they do is to scale each spike."""
    sources = {name for name, cell in circuit.cells.items() if isinstance(cell, SpikeSource)}

    def allows(synapse: Synapse) -> bool:
        if not isinstance(synapse, TwoStateSynapse):
            return isinstance(synapse, ElectricalSynapse)
        if synapse.pre not in sources:
            return not synapse.plasticity
        return not synapse.delay and all(
            sources.issuperset(rule.modulators())
            and not (isinstance(rule, Learning) and rule.sensitization != "scales")
            for rule in synapse.plasticity
        )

    driven_directly = any(muscle.cell in sources for muscle in circuit.muscles.values())
    return not circuit.start and not driven_directly and all(map(allows, circuit.synapses.values()))


def rules_alone(
    terminal: Terminal, stimuli: Iterable[Stimulus], duration: float, variables: Sequence[str]
) -> pd.DataFrame:
    """The traces of these variables at a terminal. Its cell and its modulators are taken to be spike sources."""
    cell, rules = terminal
    names = dict.fromkeys((cell, *(modulator for rule in rules for modulator in rule.modulators())))
    synapse = TwoStateSynapse(cell, _TARGET.name, 0, 0, 1, 1, plasticity=(*rules, Tally(None)))
    circuit, bathed = Circuit([*map(SpikeSource, names), _TARGET], [synapse]), _bathed(rules)
    felt = [each for each in stimuli if each.cell in (bathed if isinstance(each, Serotonin) else names)]
    record = [f"{synapse.name}.{variable}" for variable in variables]
    return simulate(circuit, felt, duration, record=record).traces[record].set_axis(list(variables), axis="columns")


def _efficacies(terminal: Terminal, stimuli: Sequence[Stimulus], times: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each terminal has a run of its own, which ends at its last spike: weeks of steps take time and memory."""
    just_after = times + np.minimum(np.diff(times, append=np.inf) / 2, 1)
    cell, rules = terminal
    haste = _HASTE if all(type(rule) in _SCALE_FREE for rule in rules) else 1
    heard = {cell, *(modulator for rule in rules for modulator in rule.modulators())}
    faster = [_hastened(each, haste) for each in stimuli if each.cell in heard]
    terminal = cell, tuple(_hastened(rule, haste) for rule in rules)
    trace = rules_alone(terminal, faster, (just_after[-1] + 1) / haste, ["efficacy"])
    return np.asarray(np.interp(just_after / haste, trace.index, trace["efficacy"]))


def _hastened(part: _P, haste: float) -> _P:
    """The same rule or stimulus on a clock whose ms are `haste` times as long."""
    changes: dict[str, Any] = {}
    for name, value in part.items():
        above, _, below = part.unit_of(name).partition("/")
        if power := ("ms" in below) - ("ms" in above):
            changes[name] = np.multiply(value, haste**power).tolist()
    return dataclasses.replace(part, **changes)


class _Volley(NamedTuple):
    synapses: tuple[TwoStateSynapse, ...]
    times: tuple[float, ...]
    efficacies: tuple[float, ...]


class Episode(NamedTuple):
    """A rested circuit without its spike sources, and the spikes that reach it, timed from 0."""

    neurons: Circuit
    volleys: tuple[_Volley, ...]

    def starting(self, onset: float) -> tuple[Circuit, list[Stimulus]]:
        """A circuit and stimuli that play it from this time."""
        cells, synapses = list(self.neurons.cells.values()), list(self.neurons.synapses.values())
        stimuli: list[Stimulus] = []
        for number, (outputs, times, efficacies) in enumerate(self.volleys):
            name, most = f"played back {number}", max(efficacies)  # a shock's strength is at most 1
            cells.append(SpikeSource(name))
            graded = (ShockStrength(name),)
            synapses += [dataclasses.replace(each, pre=name, g=most * each.g, plasticity=graded) for each in outputs]
            stimuli += [Shock(name, onset + time, each / most) for time, each in zip(times, efficacies, strict=True)]
        return Circuit(cells, synapses, self.neurons.muscles), stimuli


class Playback:
    """Every spike that a protocol's stimuli send into a circuit that `can_skip_rests`, with its efficacy."""

    def __init__(self, circuit: Circuit, stimuli: Sequence[Stimulus]) -> None:
        check_baths(circuit, stimuli)
        self._neurons = _without_sources(circuit)
        trains: dict[str, set[float]] = defaultdict(set)
        for each in stimuli:
            trains[each.cell].update(each.times if isinstance(each, Spikes) else ())
            trains[each.cell].update([each.time] if isinstance(each, Shock) else ())
        outputs: dict[Terminal, list[TwoStateSynapse]] = defaultdict(list)
        for synapse in circuit.synapses.values():
            if isinstance(synapse, TwoStateSynapse) and trains.get(synapse.pre):
                outputs[synapse.pre, synapse.plasticity].append(dataclasses.replace(synapse, pre="_", plasticity=()))
        # These synapses are linear, so one set of them serves all the cells that are wired alike.
        self._bundles: dict[tuple[TwoStateSynapse, ...], int] = {}
        spikes = []
        for terminal, synapses in outputs.items():
            bundle = self._bundles.setdefault(tuple(synapses), len(self._bundles))
            times = np.array(sorted(trains[terminal[0]]))
            efficacies = _efficacies(terminal, stimuli, times)
            spikes += [(time, bundle, efficacy) for time, efficacy in zip(times, efficacies, strict=True)]
        table = pd.DataFrame(spikes, columns=["time_ms", "bundle", "efficacy"], dtype=float)
        self.spikes = table.groupby(["time_ms", "bundle"], as_index=False).sum().set_index("time_ms")
        self._quiet = _FORGOTTEN * _slowest(circuit)

    def last_rested(self, time: float) -> float:
        """This time if the circuit is then rested, or else that of the latest spike that found it so."""
        times = np.append(self.spikes.loc[:time].index, time)
        return float(times[np.diff(times, prepend=-np.inf) > self._quiet][-1])

    def episode(self, start: float, end: float) -> Episode:
        """The spikes from `start` until `end`. They are rounded, so that episodes which repeat are equal."""
        spikes = self.spikes.loc[start : np.nextafter(end, 0)]
        volleys = []
        for bundle, number in self._bundles.items():
            efficacies = spikes["efficacy"][(spikes["bundle"] == number) & (spikes["efficacy"] > 0)]
            if len(efficacies):
                times = tuple((efficacies.index.to_numpy() - start).round(3).tolist())
                volleys.append(_Volley(bundle, times, tuple(float(f"{each:.4g}") for each in efficacies)))
        return Episode(self._neurons, tuple(volleys))


def _without_sources(circuit: Circuit) -> Circuit:
    cells = {name: cell for name, cell in circuit.cells.items() if not isinstance(cell, SpikeSource)}
    return Circuit(cells, [each for each in circuit.synapses.values() if each.pre in cells], circuit.muscles)


def check_baths(circuit: Circuit, stimuli: Iterable[Stimulus]) -> None:
    """Raises as the whole simulation would."""
    bathed = _bathed(rule for each in circuit.synapses.values() for rule in getattr(each, "plasticity", ()))
    for each in stimuli:
        if isinstance(each, Serotonin) and each.cell not in bathed:
            raise each.unheard()


def _bathed(rules: Iterable[Rule]) -> set[str | None]:
    return {rule.modulator for rule in rules if isinstance(rule, KinaseCascade)}


def _slowest(circuit: Circuit) -> float:
    """The longest time constant of any conductance that spikes open, in ms."""
    channels = [channel for cell in circuit.cells.values() if isinstance(cell, Neuron) for channel in cell.channels]
    parts = [*channels, *(each for each in circuit.synapses.values() if isinstance(each, SpikeSynapse))]
    return max((getattr(part, name, 0) for part in parts for name in ("tau_open", "tau_close")), default=0)
