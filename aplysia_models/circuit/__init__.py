"""What a model is: frozen, validated, picklable parts. Build a circuit of your own from the names here."""

from aplysia_models.circuit.cells import Channel, Gate, Neuron, Sigmoid, SpikePulse, SpikeSource, Threshold
from aplysia_models.circuit.circuit import Circuit
from aplysia_models.circuit.coupling import ElectricalSynapse
from aplysia_models.circuit.current_synapse import CurrentSynapse
from aplysia_models.circuit.graded import GradedSynapse, LinearRelease, SigmoidRelease
from aplysia_models.circuit.integrate_and_fire import DecayingThreshold, TwoStateSynapse, Undershoot
from aplysia_models.circuit.learning import Learning
from aplysia_models.circuit.muscles import MotorUnit, MotorUnitPool
from aplysia_models.circuit.plasticity import Depression, Potentiation
from aplysia_models.circuit.synapses import DecreasedConductanceSynapse, IncreasedConductanceSynapse

__all__ = [
    "Channel",
    "Circuit",
    "CurrentSynapse",
    "DecayingThreshold",
    "DecreasedConductanceSynapse",
    "Depression",
    "ElectricalSynapse",
    "Gate",
    "GradedSynapse",
    "IncreasedConductanceSynapse",
    "Learning",
    "LinearRelease",
    "MotorUnit",
    "MotorUnitPool",
    "Neuron",
    "Potentiation",
    "Sigmoid",
    "SigmoidRelease",
    "SpikePulse",
    "SpikeSource",
    "Threshold",
    "TwoStateSynapse",
    "Undershoot",
]
