"""The rule that lets a weak shock do less than a strong one."""

from typing import ClassVar

from aplysia_models.circuit.rules.rule import ModulatedRule


class ShockStrength(ModulatedRule):
    """Scales the synapse by the strength of the latest `Shock` to `modulator`, or by 1 if that is None.

    `efficacy` is the product of this rule and those before it, at the latest spike.
    """

    name: ClassVar[str] = "strength"

    def variables(self) -> dict[str, str]:
        return {"efficacy": ""}
