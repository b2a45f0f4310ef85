"""Cells, with their channels, thresholds and pools; and muscles."""

from aplysia_models.circuit.cells.channels import Bell, Channel, Gate, GateRate, InstantGate, RateGate, Sigmoid
from aplysia_models.circuit.cells.neurons import Cell, Muscle, Neuron, SpikePulse, SpikeSource, Threshold

__all__ = [
    "Bell",
    "Cell",
    "Channel",
    "Gate",
    "GateRate",
    "InstantGate",
    "Muscle",
    "Neuron",
    "RateGate",
    "Sigmoid",
    "SpikePulse",
    "SpikeSource",
    "Threshold",
]
