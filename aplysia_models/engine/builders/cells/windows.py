"""Thresholds whose releases are not simply their crossings."""

from typing import Any

from aplysia_models.circuit.cells.neurons import Neuron, Threshold
from aplysia_models.circuit.cells.windows import LevelThreshold, WindowThreshold
from aplysia_models.engine.dials import fields
from aplysia_models.engine.dispatch import build_threshold
from aplysia_models.engine.network import Connector, Network, SpikeOutput

_OPENING, _RISING, _FALLING, _CROSSING, SPIKING = range(5)  # the mechanism's roles


@build_threshold.register
def build_window(threshold: WindowThreshold, cell: str, network: Network) -> None:
    opening = watcher(_OPENING, threshold, cell, network)
    closing = network.connector(opening, -1, network.circuit.cells[cell].spike_duration)
    _declare(network.connector(opening), closing, threshold, cell, network)


@build_threshold.register
def build_level(threshold: LevelThreshold, cell: str, network: Network) -> None:
    # A watcher costs time at every step, and most compartments of a cable have no synapse to tell.
    def connector(role: int, weight: float) -> Connector:
        return lambda target: network.connector(watcher(role, threshold, cell, network), weight)(target)

    _declare(connector(_RISING, 1), connector(_FALLING, -1), threshold, cell, network)


def watcher(role: int, threshold: Threshold, cell: str, network: Network) -> Any:
    key = (watcher, cell, role)
    if key not in network.shared:
        duration = network.circuit.cells[cell].spike_duration
        network.shared[key] = network.add("AplysiaWindow", cell, role=role, duration=duration)
        network.dials.bind(f"{cell}.threshold", threshold, network.shared[key], fields(v_threshold="voltage"))
    return network.shared[key]


def _declare(begin: Connector, end: Connector, threshold: Threshold, cell: str, network: Network) -> None:
    """A connection to no target is a recording, and hears the crossings."""
    neuron = network.circuit.cells[cell]
    starts_above = isinstance(neuron, Neuron) and neuron.v_init > threshold.voltage
    crossing = network.connector(watcher(_CROSSING if starts_above else SPIKING, threshold, cell, network))
    network.outputs[cell] = SpikeOutput(lambda target: (crossing if target is None else begin)(target), end)
