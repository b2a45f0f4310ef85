"""Leaks and gated channels."""

from collections.abc import Mapping
from typing import Any

from aplysia_models.circuit.cells.channels import AnyGate, Bell, Channel, Gate, GateRate, InstantGate, RateGate, Sigmoid
from aplysia_models.engine.dispatch import build_channel
from aplysia_models.engine.network import Network

_BELL, _RATES = 1, 2  # the mechanism's forms of gate
_RATE_SHAPES = ("E", "1/(1+E)", "1/(1-E)")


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
