"""Running a protocol, in steps that another circuit can reuse: its events to stimuli, and a result to its table."""

from collections.abc import Callable, Iterable, Mapping
from math import inf, nan

import numpy as np
import pandas as pd
from pydantic import InstanceOf

from aplysia_models.circuit.circuit import Circuit
from aplysia_models.circuit.learning import Shock
from aplysia_models.circuit.part import checked
from aplysia_models.circuit.stimuli import Spikes, Stimulus
from aplysia_models.engine.simulation import simulate
from aplysia_models.errors import AplysiaError
from aplysia_models.papers.boyle2005.circuit import build
from aplysia_models.papers.boyle2005.trials import Protocol, ShockEvent, TapEvent
from aplysia_models.results.measures import measure_psp
from aplysia_models.results.result import Result

# The columns for the response between a start and an end, in ms.
Measure = Callable[[Result, float, float], Mapping[str, float]]

# After a tap's last spike: 25 membrane time constants.
PSP_WINDOW = 2000.0  # ms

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
    return stimuli_for(checked("protocol", protocol, Protocol).events(), lambda place: ["LE"])


def outcome(protocol: Protocol, result: Result) -> pd.DataFrame:
    """A row for each trial, with the PSP measured on LFS.v. `percent` is its area against the first tap's."""
    table = tabulate(protocol, result, psp_columns, PSP_WINDOW)
    table = table.assign(
        **{name: nan for name in ("amplitude_mv", "area_mv_ms", "time_to_peak_ms") if name not in table}
    )
    return table.assign(percent=percent_of_first(table["area_mv_ms"]))


def stimuli_for(
    events: Iterable[TapEvent | ShockEvent], cells_at: Callable[[float | None], Iterable[str]], modulator: str = "FIN"
) -> list[Stimulus]:
    """`cells_at` names the sensory neurons that answer a tap at a place."""
    made: list[Stimulus] = []
    for event in events:
        if isinstance(event, TapEvent):
            made += [Spikes(cell, event.times) for cell in cells_at(event.place)]
        else:
            made.append(Shock(modulator, event.time, event.strength))
    return made


def tabulate(protocol: Protocol, result: Result, measure: Measure, window: float) -> pd.DataFrame:
    """Each trial, and what `measure` finds from its start until `window` ms after its last spike.

    The next tap, or the end of the run, cuts the window short. A trial without a tap has no measures.
    """
    trials = checked("protocol", protocol, Protocol).trials
    duration = checked("result", result, InstanceOf[Result]).run.duration
    if not trials:
        raise AplysiaError("The protocol has no trials. Add some, as in Protocol().tap_only(10).")
    if duration < protocol.duration:
        raise AplysiaError(f"The protocol lasts {protocol.duration:g} ms, but the run only {duration:g} ms.")
    later_taps = iter([trial.time for trial in trials if trial.tap is not None][1:])
    has_places = any(trial.tap is not None and trial.tap.place is not None for trial in trials)
    rows = []
    for trial in trials:
        times = trial.spike_times()
        row = {"time_ms": trial.time, "phase": trial.phase, "tap_spikes": len(times)}
        if has_places:
            row["place"] = nan if trial.tap is None or trial.tap.place is None else trial.tap.place
        row |= {"shock": trial.shock, "delay_ms": trial.delay if trial.shock and times else nan}
        if times:
            row |= measure(result, trial.time, min(times[-1] + window, next(later_taps, inf), duration))
        rows.append(row)
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="trial"))


def psp_columns(result: Result, start: float, end: float) -> dict[str, float]:
    if "LFS.v" not in result.traces:
        raise AplysiaError('The PSPs are measured on "LFS.v", which this run did not record.')
    voltage = result.traces["LFS.v"]
    end = min(end, voltage.index[-1])  # the last sample can fall short of the end of the run
    psp = measure_psp(voltage, start, end)
    peak = min(end, _turning_point(voltage, start + psp.time_to_peak))
    return {
        "amplitude_mv": psp.amplitude,
        "area_mv_ms": psp.area,
        "time_to_peak_ms": peak - start if psp.amplitude else nan,
    }


def percent_of_first(values: "pd.Series[float]") -> "pd.Series[float]":
    """Against the first trial that has a value. Missing throughout if that value is 0."""
    first = next(iter(values.dropna()), nan)
    return 100 * (values / (first or nan))


def _turning_point(voltage: "pd.Series[float]", near: float) -> float:
    """Where the slope passes through 0, between the samples on either side of the one at `near`."""
    times = voltage.index.to_numpy()
    middle = int(np.searchsorted(times, near - 1e-6))
    if not 0 < middle < len(times) - 1:
        return near
    t, v = times[middle - 1 : middle + 2], voltage.to_numpy()[middle - 1 : middle + 2]
    (before, after), (early, late) = np.diff(v) / np.diff(t), (t[1:] + t[:-1]) / 2
    return float(early + (late - early) * before / (before - after)) if before * after < 0 else near
