"""The stimulus that drives a cell's second messenger."""

from aplysia_models.circuit.base.quantities import Name, Number, Time
from aplysia_models.circuit.cells.modulated import Messenger, ModulatedNeuron
from aplysia_models.circuit.cells.neurons import Cell
from aplysia_models.circuit.stimuli.stimulus import Stimulus


class Modulator(Stimulus):
    """Drives one of the cell's second messengers towards `level`. Overlapping ones add."""

    messenger: Name
    start: Time
    duration: Time
    level: Number

    def check_target(self, cell: Cell) -> None:
        pools = cell.pools if isinstance(cell, ModulatedNeuron) else ()
        if not any(isinstance(pool, Messenger) and pool.name == self.messenger for pool in pools):
            raise self.invalid(f"this cell has no messenger {self.messenger!r}")
