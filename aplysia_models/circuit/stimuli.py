"""What the experimenter does to a cell."""

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator, BeforeValidator, Field

from aplysia_models.circuit.cells import Cell, Neuron
from aplysia_models.circuit.part import Part
from aplysia_models.circuit.quantities import Current, Name, Time, Voltage, in_ms

MAX_SPIKES = 1_000_000  # in one stimulus


class Stimulus(Part):
    """Base of stimuli."""

    cell: Name

    def check_target(self, cell: Cell) -> None:
        """Raises if the stimulus cannot act on this cell."""
        if not isinstance(cell, Neuron):
            raise self.invalid("this cell has no membrane; fire it with Spikes")

    def span(self) -> tuple[float, float] | None:
        """When it begins and ends, from its `time`, or its `start` and `duration`. None if it has no times."""
        begins = getattr(self, "time", getattr(self, "start", None))
        return None if begins is None else (begins, begins + getattr(self, "duration", 0))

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

    times: Annotated[
        tuple[Time, ...],
        Field(max_length=MAX_SPIKES),
        BeforeValidator(in_ms),
        AfterValidator(lambda times: tuple(sorted(times))),
    ]

    def span(self) -> tuple[float, float] | None:
        return (self.times[0], self.times[-1]) if self.times else None

    def check_target(self, cell: Cell) -> None:
        if not cell.can_spike:
            raise self.invalid("this cell has no threshold and cannot fire; use Pulse or Clamp")


def summed_steps(steps: ArrayLike, begin: float = 0) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The times from `begin` at which a sum of steps (start, duration, amplitude) changes, and its value from each."""
    start, duration, amplitude = np.array(steps, dtype=float).reshape(-1, 3).T
    edges = np.concatenate([[begin], start, start + duration])
    times, slot = np.unique(np.maximum(edges, begin), return_inverse=True)
    return times, np.cumsum(np.bincount(slot, np.concatenate([[0], amplitude, -amplitude])), dtype=float)
