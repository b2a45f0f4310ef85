"""What a model is: frozen, validated, picklable parts. Build a circuit of your own from the names here."""

from aplysia_models.circuit.cells.channels import Channel, Gate, Sigmoid
from aplysia_models.circuit.cells.integrate_and_fire import DecayingThreshold, Undershoot
from aplysia_models.circuit.cells.muscles import MotorUnit, MotorUnitPool
from aplysia_models.circuit.cells.neurons import Neuron, SpikePulse, SpikeSource, Threshold
from aplysia_models.circuit.circuit import Circuit
from aplysia_models.circuit.rules.kinases import KinaseCascade
from aplysia_models.circuit.rules.learning import Learning
from aplysia_models.circuit.rules.short_term import Depression, Potentiation
from aplysia_models.circuit.rules.vesicles import VesiclePools
from aplysia_models.circuit.synapses.current import CurrentSynapse
from aplysia_models.circuit.synapses.electrical import ElectricalSynapse
from aplysia_models.circuit.synapses.graded import GradedSynapse, LinearRelease, SigmoidRelease
from aplysia_models.circuit.synapses.second_order import DecreasedConductanceSynapse, IncreasedConductanceSynapse
from aplysia_models.circuit.synapses.two_state import TwoStateSynapse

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
    "KinaseCascade",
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
    "VesiclePools",
]
