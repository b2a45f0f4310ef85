"""The bases of all connections, and the second-order chemical synapses."""

from dataclasses import field
from typing import ClassVar, Literal

from aplysia_models.circuit.part import Part, repeated
from aplysia_models.circuit.plasticity import Rule
from aplysia_models.circuit.quantities import Conductance, Duration, Label, Name, NonNegative, Number, Voltage

Effect = Literal["excitatory", "inhibitory", "electrical"]


def effect_of_opening(reversal: float) -> Effect:
    """How the wiring diagram shows a conductance: by its reversal potential against a typical threshold."""
    return "excitatory" if reversal > -45 else "inhibitory"


class Synapse(Part):
    """Base of connections. `label` tells apart several between one pair of cells."""

    ARROW: ClassVar[str] = "->"

    pre: Name
    post: Name
    label: Label = field(default="", kw_only=True)

    @property
    def name(self) -> str:
        return f"{self.pre}{self.ARROW}{self.post}{f':{self.label}' if self.label else ''}"

    @property
    def effect(self) -> Effect:
        return "excitatory"

    def variables(self) -> dict[str, str]:
        return {"g": "µS", "i": "nA"}


class SpikeSynapse(Synapse):
    """Base of the synapses that presynaptic spikes drive. Every other kind reads the presynaptic voltage."""

    plasticity: tuple[Rule, ...] = field(default=(), kw_only=True)

    def check(self) -> None:
        if twice := repeated(rule.name for rule in self.plasticity):
            raise self.invalid(f"it has the rule {twice!r} twice")

    def variables(self) -> dict[str, str]:
        return super().variables() | {name: unit for rule in self.plasticity for name, unit in rule.variables().items()}


class SecondOrderSynapse(SpikeSynapse):
    """Base of the synapses whose activation obeys tau1 tau2 a'' + (tau1 + tau2) a' + a = x.

    x is the product of the plasticity rules (1 without any) during a presynaptic spike, and otherwise 0.
    """

    g: Conductance
    e: Voltage
    tau1: Duration
    tau2: Duration

    def variables(self) -> dict[str, str]:
        return super().variables() | {"a": ""}


class IncreasedConductanceSynapse(SecondOrderSynapse):
    """The conductance is g (baseline + gain a)."""

    gain: Number = 1
    baseline: Number = 0

    @property
    def effect(self) -> Effect:
        return effect_of_opening(self.e)


class DecreasedConductanceSynapse(SecondOrderSynapse):
    """The conductance is g / (1 + gain a): fully open at rest, and closed by activity."""

    gain: NonNegative = 1

    @property
    def effect(self) -> Effect:
        return "inhibitory" if effect_of_opening(self.e) == "excitatory" else "excitatory"
