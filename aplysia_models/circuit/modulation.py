"""A released import path. These parts are all in `aplysia_models.circuit` too."""

from aplysia_models.circuit.cells.modulated import (
    ConductanceNoise,
    IonPool,
    Messenger,
    ModulatedChannel,
    ModulatedNeuron,
    Regulator,
    Transmitter,
)
from aplysia_models.circuit.stimuli.modulator import Modulator
from aplysia_models.circuit.synapses.modulated import ModulatedSynapse, NoisyElectricalSynapse

__all__ = [
    "ConductanceNoise",
    "IonPool",
    "Messenger",
    "ModulatedChannel",
    "ModulatedNeuron",
    "ModulatedSynapse",
    "Modulator",
    "NoisyElectricalSynapse",
    "Regulator",
    "Transmitter",
]
