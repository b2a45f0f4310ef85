"""The base of all rules."""

from collections.abc import Collection
from typing import ClassVar, Self

from aplysia_models.circuit.base.part import Part


class Rule(Part):
    """Base of rules. Its parameters are `PRE->POST.name.parameter`; its variables are `PRE->POST.variable`."""

    name: ClassVar[str]

    def modulators(self) -> tuple[str, ...]:
        """Cells other than the presynaptic one whose spikes the rule needs."""
        return ()

    def without_modulators(self, removed: Collection[str]) -> Self:
        """The rule as it is once these cells are gone."""
        return self
