"""Neurons and the fixed threshold."""

from aplysia_models.circuit.cells.neurons import Neuron, Threshold
from aplysia_models.engine.builders.cells.windows import SPIKING, watcher
from aplysia_models.engine.dispatch import build_cell, build_channel, build_threshold
from aplysia_models.engine.network import Network


@build_cell.register
def build_neuron(cell: Neuron, network: Network) -> None:
    network.add_section(cell.name, cell.capacitance, cell.v_init)
    fill_membrane(cell, network)


def fill_membrane(cell: Neuron, network: Network) -> None:
    if cell.threshold is not None:
        build_threshold(cell.threshold, cell.name, network)
    for channel in cell.channels:
        build_channel(channel, cell.name, network)


@build_threshold.register
def build_fixed_threshold(threshold: Threshold, cell: str, network: Network) -> None:
    network.fires_from(cell, watcher(SPIKING, threshold, cell, network))
