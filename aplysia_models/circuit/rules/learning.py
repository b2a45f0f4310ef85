"""Boyle's (2005) rule for habituation, sensitization and conditioning."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from aplysia_models.circuit.base.quantities import Duration, Fraction, NonNegative, Number, Positive, Time, Unit
from aplysia_models.circuit.rules.rule import ModulatedRule

Sensitization = Literal["prolongs", "scales"]


class Learning(ModulatedRule):
    """Presynaptic spikes habituate the synapse. The spikes of `modulator` are shocks, which release serotonin.

    Serotonin undoes habituation and sensitizes; just after a presynaptic spike it also conditions, so that the
    sensitization lasts. `hab` scales each response. `sens` prolongs it, as in the thesis, or scales it too.
    """

    name: ClassVar[str] = "learning"

    decrement: Fraction
    interval_min: Time
    interval_max: Duration
    interval_memory: Annotated[Number, Field(ge=1)]
    recovery_ratio: Positive
    serotonin_inflow: Annotated[NonNegative, Unit("nM/ms")]
    serotonin_duration: Duration
    tau_serotonin: Duration
    tau_intermediate: Duration
    tau_dishab: Annotated[Positive, Unit("nM ms")]
    r_sens: Annotated[NonNegative, Unit("1/nM")]
    hab_power: NonNegative
    tau_sens: Duration
    tau_cc: Duration
    calcium_pulse: NonNegative
    calcium_duration: Duration
    tau_calcium: Duration
    sensitization: Sensitization = "prolongs"

    def check(self) -> None:
        if self.interval_min > self.interval_max:
            raise self.invalid(
                f"interval_min ({self.interval_min:g} ms) exceeds interval_max ({self.interval_max:g} ms)"
            )

    def variables(self) -> dict[str, str]:
        return {
            **dict.fromkeys(("hab", "sens", "cc", "calcium", "calcium_current"), ""),
            **dict.fromkeys(("serotonin", "paired_serotonin", "dishab"), "nM"),
            **dict.fromkeys(("inflow", "paired_inflow"), "nM/ms"),
            **dict.fromkeys(("interval", "mean_interval"), "ms"),
        }
