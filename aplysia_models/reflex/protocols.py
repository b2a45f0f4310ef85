"""Touches, and boyle2005's protocols on this circuit."""

import dataclasses
import warnings
from functools import partial

import numpy as np
import pandas as pd
from pydantic import InstanceOf

from aplysia_models.circuit import Circuit, MotorUnitPool, Neuron, SpikeSource, TwoStateSynapse
from aplysia_models.circuit.base.part import checked
from aplysia_models.circuit.base.quantities import Fraction
from aplysia_models.circuit.stimuli.spikes import Spikes
from aplysia_models.circuit.stimuli.stimulus import Stimulus
from aplysia_models.engine.simulation import simulate
from aplysia_models.errors import AplysiaError, AplysiaWarning
from aplysia_models.papers.lieb1997 import protocols as lieb
from aplysia_models.reflex import parameters as p
from aplysia_models.reflex.circuit import build
from aplysia_models.results.firing import phasic_response, tonic_response
from aplysia_models.results.result import Result
from aplysia_models.training.outcomes import check_simulated, psp_table, tabulate
from aplysia_models.training.stimuli import stimuli_for
from aplysia_models.training.trials import Protocol, Tap, Trial

# Lieb & Frost's standard touch, four spikes in each cell, is Boyle's tap of 4 g/mm².
_STANDARD_SPIKES = Tap(4).spikes
_SILENT = "LFS silent"
_MEASURES = (
    "phasic_peak_hz",
    "phasic_duration_ms",
    "tonic_peak_hz",
    "tonic_duration_ms",
    "peak_force_gf",
    "withdrawal_ms",
)

STANDARD = Protocol().tap_only(6, after=20_000).shock_only(strength=0.5, after=30_000).posttest(after=60_000)


def cells_at(place: float) -> tuple[str, ...]:
    """The eight sensory neurons whose fields cover a place: LE1-LE8 at 0, LE9-LE16 at 0.5, LE17-LE24 at 1."""
    first = int(checked("place", place, Fraction) * (len(p.SENSORY_CELLS) - p.CELLS_PER_TOUCH) + 0.5)
    return p.SENSORY_CELLS[first : first + p.CELLS_PER_TOUCH]


def touch(time: float, place: float = 0, strength: float = 4) -> list[Spikes]:
    """A touch of `strength` g/mm² at a place from 0 to 1 along the siphon."""
    return _spikes_of(Trial(time, "touch", Tap(strength, place=place)))


def stimuli(protocol: Protocol) -> list[Stimulus]:
    """The protocol as stimuli for `simulate`. A tap without a place is at 0."""
    return stimuli_for(protocol, _spikes_of)


def standard_stimulus() -> list[Stimulus]:
    """Six touches that habituate, a shock, and one more touch."""
    return stimuli(STANDARD)


def duration_of(protocol: Protocol) -> float:
    """Long enough for the last withdrawal to end."""
    return float(checked("protocol", protocol, Protocol).duration + p.RESPONSE_WINDOW)


def run(protocol: Protocol, circuit: Circuit | None = None) -> pd.DataFrame:
    """Simulates the protocol, by default on `build()`, and gives boyle2005's table with the columns of `outcome`.

    LFS fires, so the PSP is measured in a passive copy of it that has the same inputs.
    """
    circuit = build() if circuit is None else checked("circuit", circuit, InstanceOf[Circuit])
    result = respond(protocol, _with_silent_copy(circuit), f"{_SILENT}.v")
    return psp_table(protocol, result, f"{_SILENT}.v").join(outcome(protocol, result)[list(_MEASURES)])


def outcome(protocol: Protocol, result: Result) -> pd.DataFrame:
    """A row for each trial: LFS's phasic and tonic firing, the peak force, and how long the withdrawal lasts.

    The next touch cuts a response short, and its two durations with it.
    """
    check_simulated(stimuli(protocol), result)
    table = tabulate(protocol, result, _MEASURES, partial(_response, result), p.RESPONSE_WINDOW)
    if (left := result.run.duration - table["time_ms"][table["tap_spikes"] > 0].max()) < p.RESPONSE_WINDOW:
        warnings.warn(
            f"The run ends {left:g} ms after the last touch, which may cut that response short. "
            "Simulate for reflex.duration_of(protocol).",
            AplysiaWarning,
            stacklevel=2,
        )
    return table


def respond(protocol: Protocol, circuit: Circuit, *also_recorded: str) -> Result:
    """A run with what `outcome` needs and no more."""
    felt = [each for each in stimuli(protocol) if each.cell in circuit.cells]
    needed = circuit.without(*_untouched(circuit, {each.cell for each in felt}))
    return simulate(needed, felt, duration_of(protocol), record=["siphon.force", *also_recorded])


def _untouched(circuit: Circuit, touched: set[str]) -> list[str]:
    """Sensory cells that never fire, and whose synapses are shut until they do. They would only slow the run."""
    acting = touched | {each.pre for each in circuit.synapses.values() if not isinstance(each, TwoStateSynapse)}
    return [cell for cell in p.SENSORY_CELLS if cell not in acting and isinstance(circuit.cells.get(cell), SpikeSource)]


def _spikes_of(trial: Trial) -> list[Spikes]:
    cells = cells_at((trial.tap and trial.tap.place) or 0)
    if isinstance(trial.tap, Tap):
        # Boyle gives the number of spikes in a cell, Lieb & Frost their timing across the cells.
        return lieb.touch(trial.time, cells, trial.tap.spikes / _STANDARD_SPIKES)
    return [Spikes(cell, trial.spike_times()) for cell in cells]


def _response(result: Result, start: float, end: float) -> tuple[float, ...]:
    muscle = result.circuit.muscles.get("siphon")
    if "siphon.force" not in result.traces or not isinstance(muscle, MotorUnitPool):
        raise AplysiaError('The withdrawal is measured on "siphon.force", which this run did not record.')
    motor = result.spike_times("LFS")
    motor = motor[motor <= end]
    phasic, tonic = phasic_response(motor, start), tonic_response(motor, start)
    force = result.traces["siphon.force"].loc[start:end]
    withdrawn = force.index[force > p.WITHDRAWAL_LEVEL * _lone_twitch(muscle)].to_numpy()
    return (
        phasic.peak_rate,
        phasic.duration,
        tonic.peak_rate,
        tonic.duration,
        force.max(),
        withdrawn.max(initial=start) - start,
    )


def _lone_twitch(muscle: MotorUnitPool) -> float:
    peaks, contraction_times = np.array(muscle.twitches()).T
    phase = np.linspace(contraction_times.min(), contraction_times.max(), 200)[:, None] / contraction_times
    return float((peaks * phase * np.exp(1 - phase)).sum(axis=1).max())


def _with_silent_copy(circuit: Circuit) -> Circuit:
    motor = checked("LFS", circuit.cell_named("LFS", "reflex.run"), Neuron)
    leak = tuple(channel for channel in motor.channels if channel.name == "leak")
    copy = Neuron(_SILENT, motor.capacitance, motor.v_init, leak, threshold=None)
    inputs = [dataclasses.replace(each, post=_SILENT) for each in circuit.synapses.values() if each.post == "LFS"]
    cells, synapses = [*circuit.cells.values(), copy], [*circuit.synapses.values(), *inputs]
    return Circuit(cells, synapses, circuit.muscles, circuit.name, circuit.start)
