"""What a model is: frozen, validated, picklable parts. Build a circuit of your own from the names here."""

from aplysia_models.circuit.cells import Channel, Gate, Neuron, Sigmoid, SpikePulse, SpikeSource, Threshold
from aplysia_models.circuit.circuit import Circuit
from aplysia_models.circuit.coupling import ElectricalSynapse
from aplysia_models.circuit.plasticity import Depression, Potentiation
from aplysia_models.circuit.synapses import DecreasedConductanceSynapse, IncreasedConductanceSynapse

__all__ = [
    "Channel",
    "Circuit",
    "DecreasedConductanceSynapse",
    "Depression",
    "ElectricalSynapse",
    "Gate",
    "IncreasedConductanceSynapse",
    "Neuron",
    "Potentiation",
    "Sigmoid",
    "SpikePulse",
    "SpikeSource",
    "Threshold",
]
