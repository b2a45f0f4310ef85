"""The parts of Getting's integrate-and-fire scheme, in which a spike is an instant with no waveform."""

from dataclasses import field
from typing import ClassVar

from aplysia_models.circuit.base.part import ADDED
from aplysia_models.circuit.base.quantities import Duration, Voltage
from aplysia_models.circuit.cells.channels import Channel
from aplysia_models.circuit.cells.neurons import Threshold


class DecayingThreshold(Threshold):
    """Each spike lifts the threshold to `reset`, from where it decays to `voltage`. The membrane is never reset.

    It starts at `initial`, or else at `voltage`. A cell that is above its threshold fires, but no sooner than its
    `spike_duration` after the last spike.
    """

    HAS_WAVEFORM: ClassVar[bool] = False
    # The charge stays on the membrane, so more would fire the cell again.
    KICK: ClassVar[tuple[float, float]] = (70, 1)

    reset: Voltage = field(kw_only=True)
    tau: Duration = field(kw_only=True)
    initial: Voltage | None = field(default=None, kw_only=True, metadata=ADDED)

    def check(self) -> None:
        if self.reset <= self.voltage:
            raise self.invalid(f"reset ({self.reset:g} mV) should be above voltage ({self.voltage:g} mV)")

    def variables(self) -> dict[str, str]:
        return {"threshold": "mV"}


class Undershoot(Channel):
    """A conductance that the cell's own spikes activate, with the kinetics of a TwoStateSynapse."""

    tau_open: Duration = field(kw_only=True)
    tau_close: Duration = field(kw_only=True)

    def check(self) -> None:
        if self.gates():
            raise self.invalid("spikes open it, so it takes no gates")
