"""Depression and potentiation."""

from typing import ClassVar

from aplysia_models.circuit.base.quantities import Duration
from aplysia_models.circuit.rules.rule import Rule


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
