"""Stimuli that fire a cell."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from aplysia_models.circuit.base.quantities import Fraction, Time, in_ms
from aplysia_models.circuit.cells.neurons import Cell, SpikeSource
from aplysia_models.circuit.stimuli.stimulus import Stimulus


class Shock(Stimulus):
    """One spike of a spike source, with a strength for the rules that it modulates. `Spikes` has strength 1.

    A strength of 0 is no shock. Of two shocks at one time, the later in the list wins.
    """

    time: Time
    strength: Fraction = 1

    def check_target(self, cell: Cell) -> None:
        if not isinstance(cell, SpikeSource):
            raise self.invalid("only the spikes of a spike source have a strength; fire this cell with Spikes")


MAX_SPIKES = 1_000_000  # in one stimulus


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
