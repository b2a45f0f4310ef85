"""Running a protocol, in steps that another circuit can reuse: its trials to stimuli, and a result to its table."""

from collections.abc import Callable, Iterable

import pandas as pd
from pydantic import InstanceOf

from aplysia_models.circuit.base.part import checked
from aplysia_models.circuit.circuit import Circuit
from aplysia_models.circuit.stimuli.spikes import Shock, Spikes
from aplysia_models.circuit.stimuli.stimulus import Stimulus
from aplysia_models.engine.simulation import simulate
from aplysia_models.papers.boyle2005.circuit import build
from aplysia_models.papers.boyle2005.outcomes import check_simulated, psp_table
from aplysia_models.papers.boyle2005.trials import Protocol, Trial
from aplysia_models.results.result import Result

# Fig. 11-3, left: the post-tests are 125 s apart, counted from the last tap.
STANDARD = Protocol().tap_only(10).shock_only(strength=0.25, after=5000).posttest(3, after=120_000)


def standard_stimulus() -> list[Stimulus]:
    """Habituation by ten taps, a dishabituating shock, and three more taps (Fig. 11-3)."""
    return stimuli(STANDARD)


def run(protocol: Protocol, circuit: Circuit | None = None) -> pd.DataFrame:
    """Simulates the protocol, by default on `build()`, and returns its `outcome`. Without FIN, shocks do nothing."""
    circuit = build() if circuit is None else checked("circuit", circuit, InstanceOf[Circuit])
    felt = [each for each in stimuli(protocol) if each.cell != "FIN" or "FIN" in circuit.cells]
    return outcome(protocol, simulate(circuit, felt, protocol.duration, record=["LFS.v"]))


def stimuli(protocol: Protocol) -> list[Stimulus]:
    """The protocol as stimuli for `simulate`: taps fire LE, and shocks FIN."""
    return stimuli_for(protocol, lambda trial: [Spikes("LE", trial.spike_times())])


def outcome(protocol: Protocol, result: Result) -> pd.DataFrame:
    """A row for each trial, with the PSP measured on LFS.v. `percent` is its area against the first tap's."""
    check_simulated(stimuli(protocol), result)
    return psp_table(protocol, result, "LFS.v")


def stimuli_for(protocol: Protocol, spikes_of: Callable[[Trial], Iterable[Stimulus]]) -> list[Stimulus]:
    """`spikes_of` gives the sensory spikes of a trial that has a tap. Shocks go to FIN."""
    made: list[Stimulus] = []
    for trial in checked("protocol", protocol, Protocol).trials:
        if trial.tap is not None:
            made += spikes_of(trial)
        if trial.shock > 0:
            made.append(Shock("FIN", trial.time + trial.delay, trial.shock))
    return made
