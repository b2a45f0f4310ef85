"""Neurons, channels and the fixed threshold."""

from aplysia_models.circuit.cells import Channel, Gate, Neuron, Threshold
from aplysia_models.engine.dispatch import build_cell, build_channel, build_threshold
from aplysia_models.engine.network import Network


@build_cell.register
def build_neuron(cell: Neuron, network: Network) -> None:
    section = network.add_section(cell.name, cell.capacitance, cell.v_init)
    network.expose(cell.name, section(0.5), ["v"])
    for channel in cell.channels:
        build_channel(channel, cell.name, network)
    if cell.threshold is not None:
        build_threshold(cell.threshold, cell.name, network)


@build_threshold.register
def build_fixed_threshold(threshold: Threshold, cell: str, network: Network) -> None:
    network.fires_from(cell, network.sections[cell], threshold=threshold.voltage)


@build_channel.register
def build_gated_channel(channel: Channel, cell: str, network: Network) -> None:
    name = f"{cell}.{channel.name}"
    if gates := channel.gates():
        values = {f"{x}_{key}": value for x, gate in gates.items() for key, value in _gate_values(gate).items()}
        process = network.add("AplysiaChannel", cell, name, g_max=channel.g, e=channel.e, **values)
    else:
        process = network.add("AplysiaLeak", cell, name, g=channel.g, e=channel.e)
    network.expose(name, process, channel.variables())


def _gate_values(gate: Gate) -> dict[str, float]:
    values = {
        "power": gate.power,
        "floor": gate.floor,
        "init": -1 if gate.initial is None else gate.initial,
        "tau_min": gate.tau_min,
        "tau_max": gate.tau_max,
    }
    for suffix, sigmoid in (("", gate.steady), ("1", gate.tau_shape), ("2", gate.tau_shape2)):
        if sigmoid is not None:
            values |= {f"{field}{suffix}": value for field, value in sigmoid.items()}
    return values
