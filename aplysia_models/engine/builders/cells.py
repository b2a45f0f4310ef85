"""Neurons, channels and the fixed threshold."""

from collections.abc import Mapping
from typing import Any

from aplysia_models.circuit.cells import (
    AnyGate,
    Bell,
    Channel,
    Gate,
    GateRate,
    InstantGate,
    Neuron,
    RateGate,
    Sigmoid,
    Threshold,
)
from aplysia_models.engine.dispatch import build_cell, build_channel, build_threshold
from aplysia_models.engine.network import Network

_BELL, _RATES = 1, 2  # the mechanism's forms of gate
_RATE_SHAPES = ("E", "1/(1+E)", "1/(1-E)")
# A channel with a linear gate may be this many times the cell's leak before the solver's tolerance is tightened.
_LEAKS_AT_FULL_TOLERANCE, _TIGHTEST = 30, 0.1


@build_cell.register
def build_neuron(cell: Neuron, network: Network) -> None:
    section = network.add_section(cell.name, cell.capacitance, cell.v_init)
    network.expose(cell.name, section(0.5), ["v"])
    if cell.threshold is not None:
        build_threshold(cell.threshold, cell.name, network)
    for channel in cell.channels:
        build_channel(channel, cell.name, network)
    # The solver's error in a nearly shut gate vanishes when raised to a power. Otherwise it acts as a stray leak.
    if linear := sum(channel.g for channel in cell.channels if channel.m is not None and channel.m.power < 2):
        leak = sum(channel.g for channel in cell.channels if not channel.gates())
        network.tighten(max(_TIGHTEST, _LEAKS_AT_FULL_TOLERANCE * leak / linear))


@build_threshold.register
def build_fixed_threshold(threshold: Threshold, cell: str, network: Network) -> None:
    network.fires_from(cell, network.sections[cell], threshold=threshold.voltage)


@build_channel.register
def build_gated_channel(channel: Channel, cell: str, network: Network) -> None:
    name = f"{cell}.{channel.name}"
    if gates := channel.gates():
        process = network.add("AplysiaChannel", cell, name, g_max=channel.g, e=channel.e)
        set_gates(process, gates)
    else:
        process = network.add("AplysiaLeak", cell, name, g=channel.g, e=channel.e)
    network.expose(name, process, ["g", "i", *gates])


def set_gates(process: Any, gates: Mapping[str, AnyGate]) -> None:
    """Gives an AplysiaChannel its gates m and h."""
    for x, gate in gates.items():
        for key, value in _gate_values(gate).items():
            setattr(process, f"{x}_{key}", value)
        if isinstance(gate, RateGate):
            for slot, rate in enumerate((gate.opening, gate.closing), start=0 if x == "m" else 2):
                for key, value in _rate_values(rate).items():
                    getattr(process, f"rate_{key}")[slot] = value


def _gate_values(gate: AnyGate) -> dict[str, float]:
    values: dict[str, float] = {"power": gate.power}
    if isinstance(gate, InstantGate):
        return values | {"floor": gate.floor, "instant": 1, "tau_max": 0} | _shape_values(gate.steady, "")
    values["init"] = -1 if gate.initial is None else gate.initial
    if isinstance(gate, Gate):
        values |= {"floor": gate.floor, "tau_min": gate.tau_min, "tau_max": gate.tau_max}
        for suffix, shape in (("", gate.steady), ("1", gate.tau_shape), ("2", gate.tau_shape2)):
            values |= _shape_values(shape, suffix)
        return values
    return values | {"form": _RATES, "instant": gate.instant}


def _shape_values(shape: Sigmoid | Bell | None, suffix: str) -> dict[str, float]:
    if isinstance(shape, Bell):
        return dict(shape.items()) | {"form": _BELL}
    return {} if shape is None else {f"{field}{suffix}": value for field, value in shape.items()}


def _rate_values(rate: GateRate) -> dict[str, float]:
    return dict(rate.items()) | {
        "shape": _RATE_SHAPES.index(rate.shape),
        "linear": rate.zero is not None,
        "zero": rate.zero or 0,
    }
