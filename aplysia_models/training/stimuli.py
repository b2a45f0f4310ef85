"""From a protocol's trials to stimuli."""

from collections.abc import Callable, Iterable

from aplysia_models.circuit.base.part import checked
from aplysia_models.circuit.stimuli.serotonin import Serotonin
from aplysia_models.circuit.stimuli.spikes import Shock
from aplysia_models.circuit.stimuli.stimulus import Stimulus
from aplysia_models.training.trials import Protocol, Trial


def stimuli_for(protocol: Protocol, spikes_of: Callable[[Trial], Iterable[Stimulus]]) -> list[Stimulus]:
    """`spikes_of` gives the sensory spikes of a trial that has a tap. Shocks and baths go to FIN."""
    made: list[Stimulus] = []
    for trial in checked("protocol", protocol, Protocol).trials:
        if trial.tap is not None:
            made += spikes_of(trial)
        if trial.shock > 0:
            made.append(Shock("FIN", trial.time + trial.delay, trial.shock))
        if trial.serotonin > 0:
            made.append(Serotonin("FIN", trial.time, trial.bath, trial.serotonin))
    return made
