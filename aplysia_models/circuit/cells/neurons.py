"""Cells, their thresholds, and the base of muscles."""

from dataclasses import field
from typing import ClassVar

from aplysia_models.circuit.base.part import Part, repeated
from aplysia_models.circuit.base.quantities import (
    Capacitance,
    Current,
    Duration,
    Name,
    Voltage,
)
from aplysia_models.circuit.cells.channels import Channel


class Threshold(Part):
    """A spike is an upward crossing of this voltage."""

    # Where the model gives spikes no waveform, plots draw them in.
    HAS_WAVEFORM: ClassVar[bool] = True
    # What `Spikes` injects by default: nA per nF, and ms.
    KICK: ClassVar[tuple[float, float]] = (60, 2)

    voltage: Voltage = 0


class SpikePulse(Part):
    """The current pulse with which the `Spikes` stimulus fires a neuron once."""

    amplitude: Current
    duration: Duration


class Cell(Part):
    """Base of cells. Synapses release, and plasticity acts, for `spike_duration` from a spike's onset."""

    name: Name
    spike_duration: Duration = field(default=3, kw_only=True)

    @property
    def can_spike(self) -> bool:
        return True


class SpikeSource(Cell):
    """A cell without a membrane, which fires when a stimulus says so."""


class Neuron(Cell):
    """One isopotential compartment. With `threshold=None` it never spikes.

    Without a `spike_pulse`, `Spikes` injects 60 nA per nF for 2 ms; with a DecayingThreshold, 70 for 1 ms.
    """

    capacitance: Capacitance
    v_init: Voltage
    channels: tuple[Channel, ...] = ()
    threshold: Threshold | None = Threshold()
    spike_pulse: SpikePulse | None = None

    def check(self) -> None:
        if twice := repeated(channel.name for channel in self.channels):
            raise self.invalid(f"two channels are named {twice!r}")

    @property
    def can_spike(self) -> bool:
        return self.threshold is not None

    def variables(self) -> dict[str, str]:
        of_channels = {
            f"{channel.name}.{name}": unit for channel in self.channels for name, unit in channel.variables().items()
        }
        return {"v": "mV", **of_channels, **(self.threshold.variables() if self.threshold else {})}


class Muscle(Part):
    """Base of muscles: each turns the spikes of one cell into a force."""

    name: Name
    cell: Name

    def variables(self) -> dict[str, str]:
        return {"force": "gf"}
