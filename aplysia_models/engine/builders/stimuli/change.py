"""Parameters that change during a run."""

from collections.abc import Sequence

from aplysia_models.circuit.stimuli.change import Change
from aplysia_models.engine.dials import Dial
from aplysia_models.engine.dispatch import apply_stimuli
from aplysia_models.engine.network import Network


@apply_stimuli.register
def apply_changes(first: Change, changes: Sequence[Change], network: Network) -> None:
    """The network has their schedule already, since other builders need to know what will change."""
    courses: dict[Dial, dict[float, float]] = {}
    for time, values in network.dials.schedule.items():
        for dial, value in network.dials.turned(values).items():
            courses.setdefault(dial, {0: dial.reference[0]})[time] = value
    for dial, course in courses.items():
        network.play(dial.process, dial.reference, course.keys(), course.values())
