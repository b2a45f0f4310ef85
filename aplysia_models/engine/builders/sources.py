"""Spike sources, and the stimulus that fires a cell."""

from collections.abc import Sequence

from aplysia_models.circuit.cells import Neuron, SpikePulse, SpikeSource
from aplysia_models.circuit.stimuli import Spikes
from aplysia_models.engine.builders.electrodes import inject
from aplysia_models.engine.dispatch import apply_stimuli, build_cell
from aplysia_models.engine.network import Network


@build_cell.register
def build_spike_source(cell: SpikeSource, network: Network) -> None:
    source = network.point_processes[cell.name] = network.keep(network.h.AplysiaSource())
    network.fires_from(cell.name, source)


@apply_stimuli.register
def apply_spikes(first: Spikes, trains: Sequence[Spikes], network: Network) -> None:
    cell = network.circuit.cells[first.cell]
    times = [time for train in trains for time in train.times]
    if isinstance(cell, Neuron):
        pulse = cell.spike_pulse or SpikePulse(amplitude=60 * cell.capacitance, duration=2)
        inject(cell.name, [(time, pulse.duration, pulse.amplitude) for time in times], network)
    else:
        network.send(network.point_processes[cell.name], times)
