"""Spike sources, and the stimuli that fire a cell."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from aplysia_models.circuit.cells import Neuron, SpikePulse, SpikeSource
from aplysia_models.circuit.learning import Shock
from aplysia_models.circuit.stimuli import Spikes
from aplysia_models.engine.builders.electrodes import inject
from aplysia_models.engine.dispatch import apply_stimuli, build_cell
from aplysia_models.engine.network import Network


@build_cell.register
def build_spike_source(cell: SpikeSource, network: Network) -> None:
    source = network.point_processes[cell.name] = network.keep(network.h.AplysiaSource())
    network.fires_from(cell.name, source)
    network.shared[Shock, cell.name] = source._ref_strength


def strength_of(cell: str, network: Network) -> Any:
    """A reference to the strength of the cell's latest spike. A neuron's is always 1."""
    return network.shared.get((Shock, cell), network.one)


@apply_stimuli.register
def apply_spikes(first: Spikes, trains: Sequence[Spikes], network: Network) -> None:
    cell = network.circuit.cells[first.cell]
    times = [time for train in trains for time in train.times]
    if isinstance(cell, Neuron) and cell.threshold is not None:
        density, duration = cell.threshold.KICK
        pulse = cell.spike_pulse or SpikePulse(density * cell.capacitance, duration)
        inject(cell.name, [(time, pulse.duration, pulse.amplitude) for time in times], network)
    else:
        network.send(network.point_processes[cell.name], times)


@apply_stimuli.register
def apply_shocks(first: Shock, shocks: Sequence[Shock], network: Network) -> None:
    times = defaultdict(list)
    for time, strength in {shock.time: shock.strength for shock in shocks if shock.strength > 0}.items():
        times[strength].append(time)
    for strength in times:
        network.send(network.point_processes[first.cell], times[strength], strength)
