"""Modulators."""

from collections.abc import Sequence

from aplysia_models.circuit.stimuli.electrodes import summed_steps
from aplysia_models.circuit.stimuli.modulator import Modulator
from aplysia_models.engine.builders.cells.modulated import pool_named
from aplysia_models.engine.dispatch import apply_stimuli
from aplysia_models.engine.network import Network


@apply_stimuli.register
def apply_modulators(first: Modulator, modulators: Sequence[Modulator], network: Network) -> None:
    for messenger in dict.fromkeys(each.messenger for each in modulators):
        steps = [(each.start, each.duration, each.level) for each in modulators if each.messenger == messenger]
        pool = pool_named(messenger, first.cell, network)
        network.play(pool, pool._ref_drive, *summed_steps(steps))
