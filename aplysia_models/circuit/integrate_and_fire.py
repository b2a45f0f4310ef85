"""The parts of Getting's integrate-and-fire scheme, in which a spike is an instant with no waveform."""

from dataclasses import field
from typing import ClassVar

from aplysia_models.circuit.cells import Channel, Threshold
from aplysia_models.circuit.quantities import Conductance, Duration, Voltage
from aplysia_models.circuit.synapses import Effect, SpikeSynapse, effect_of_opening


class DecayingThreshold(Threshold):
    """Each spike lifts the threshold to `reset`, from where it decays to `voltage`. The membrane is never reset.

    A cell that is above its threshold fires, but no sooner than its `spike_duration` after the last spike.
    """

    HAS_WAVEFORM: ClassVar[bool] = False
    # The charge stays on the membrane, so more would fire the cell again.
    KICK: ClassVar[tuple[float, float]] = (70, 1)

    reset: Voltage = field(kw_only=True)
    tau: Duration = field(kw_only=True)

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


class TwoStateSynapse(SpikeSynapse):
    """Each spike adds 1 to an activated state, which opens with tau_open and then closes with tau_close.

    The conductance is g times the open state times 1 / (1 + 4 exp(-3.15 tau_open / tau_close)).
    Plasticity rules scale what a spike adds, by their level at its onset.
    """

    g: Conductance
    e: Voltage
    tau_open: Duration
    tau_close: Duration

    @property
    def effect(self) -> Effect:
        return effect_of_opening(self.e)
