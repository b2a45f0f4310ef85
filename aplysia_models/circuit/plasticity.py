"""Rules that change a synapse with use. Any rule can sit on any spike-driven synapse; their effects multiply."""

from collections.abc import Collection
from typing import ClassVar, Self

from aplysia_models.circuit.part import Part
from aplysia_models.circuit.quantities import Duration


class Rule(Part):
    """Base of rules. Its parameters are `PRE->POST.name.parameter`; its variables are `PRE->POST.variable`."""

    name: ClassVar[str]

    def modulators(self) -> tuple[str, ...]:
        """Cells other than the presynaptic one whose spikes the rule needs."""
        return ()

    def without_modulators(self, removed: Collection[str]) -> Self:
        """The rule as it is once these cells are gone."""
        return self


class ShortTermRule(Rule):
    """Base of the rules whose level starts at 1, changes during each spike, and recovers between spikes."""

    tau_spike: Duration
    tau_recovery: Duration

    def variables(self) -> dict[str, str]:
        return {self.name: ""}


class Depression(ShortTermRule):
    """Release falls as exp(-t / tau_spike) during each spike."""

    name: ClassVar[str] = "dep"


class Potentiation(ShortTermRule):
    """Release grows as exp(t / tau_spike) during each spike."""

    name: ClassVar[str] = "pot"
