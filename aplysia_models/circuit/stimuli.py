"""What the experimenter does to a cell."""

from typing import Annotated

from pydantic import AfterValidator, Field

from aplysia_models.circuit.cells import Cell, Neuron
from aplysia_models.circuit.part import Part
from aplysia_models.circuit.quantities import Current, Name, Time, Voltage

MAX_SPIKES = 1_000_000  # in one stimulus


class Stimulus(Part):
    """Base of stimuli."""

    cell: Name

    def check_target(self, cell: Cell) -> None:
        """Raises if the stimulus cannot act on this cell."""
        if not isinstance(cell, Neuron):
            raise self.invalid("this cell has no membrane; fire it with Spikes")

    def variables(self) -> dict[str, str]:
        """What the stimulus adds to its cell's recordable variables."""
        return {}


class Pulse(Stimulus):
    """A current step, in nA; positive depolarises. Overlapping pulses add."""

    start: Time
    duration: Time
    amplitude: Current


class Clamp(Stimulus):
    """A voltage step, in mV. Where two overlap, the later in the list wins. Record `CELL.clamp` for its current."""

    start: Time
    duration: Time
    voltage: Voltage

    def variables(self) -> dict[str, str]:
        return {"clamp": "nA"}


class Spikes(Stimulus):
    """Makes the cell fire once per time: an event for a spike source, a brief strong pulse for a neuron."""

    times: Annotated[tuple[Time, ...], Field(max_length=MAX_SPIKES), AfterValidator(lambda times: tuple(sorted(times)))]

    def check_target(self, cell: Cell) -> None:
        if not cell.can_spike:
            raise self.invalid("this cell has no threshold and cannot fire; use Pulse or Clamp")
