"""From a protocol and its result to a table with a row for each trial."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import inf, nan

import numpy as np
import pandas as pd
from pydantic import InstanceOf

from aplysia_models.circuit.base.part import checked
from aplysia_models.circuit.stimuli.spikes import Shock, Spikes
from aplysia_models.circuit.stimuli.stimulus import Stimulus
from aplysia_models.errors import AplysiaError, AplysiaWarning
from aplysia_models.results.measures import measure_psp
from aplysia_models.results.result import Result
from aplysia_models.training.trials import Protocol

# The values of the columns for the response between a start and an end, in ms.
Measure = Callable[[float, float], Sequence[float]]

# After a tap's last spike: 25 membrane time constants.
PSP_WINDOW = 2000.0  # ms
_SPOILT = 0.05  # of an area
_SOLVER_ERROR = 0.005  # mV


def check_simulated(wanted: Iterable[Stimulus], result: Result) -> None:
    """Raises if the result is of another protocol. It may have more stimuli, and lack those of removed cells."""
    given = set(_events(checked("result", result, InstanceOf[Result]).run.stimuli))
    for cell, time in _events(wanted):
        if cell in result.circuit.cells and (cell, time) not in given:
            raise AplysiaError(f"This result is not of this protocol: its run did not fire {cell} at {time:g} ms.")


def _events(stimuli: Iterable[Stimulus]) -> Iterator[tuple[str, float]]:
    for each in stimuli:
        times = each.times if isinstance(each, Spikes) else (each.time,) if isinstance(each, Shock) else ()
        yield from ((each.cell, time) for time in times)


def psp_table(protocol: Protocol, result: Result, trace: str) -> pd.DataFrame:
    def measure(start: float, end: float) -> tuple[float, ...]:
        if trace not in result.traces:
            raise AplysiaError(f'The PSPs are measured on "{trace}", which this run did not record.')
        voltage = result.traces[trace]
        psp = measure_psp(voltage, start, end)
        before, after = np.interp([start, end], voltage.index, voltage)
        drift = np.abs(voltage.loc[start - PSP_WINDOW : start].to_numpy() - before).max(initial=0)
        return psp.amplitude, psp.area, psp.time_to_peak if psp.amplitude else nan, before, after, drift, end - start

    columns = ("amplitude_mv", "area_mv_ms", "time_to_peak_ms", "before", "after", "drift", "window")
    table = tabulate(protocol, result, columns, measure, PSP_WINDOW)
    percent, overlapping = percent_of_first(table["area_mv_ms"]), _overlapping(table.dropna(subset="window"))
    if overlapping:
        warnings.warn(
            f"The PSPs of {len(overlapping)} trial(s), from trial {overlapping[0]}, overlap a neighbour's, so their "
            "area and percent are left empty. Intervals are in ms.",
            AplysiaWarning,
            stacklevel=3,
        )
        percent.loc[percent.index if overlapping[0] == percent.first_valid_index() else overlapping] = nan
        table.loc[overlapping, "area_mv_ms"] = nan
    return table.drop(columns=list(columns[3:])).assign(percent=percent)


def _overlapping(taps: pd.DataFrame) -> list[int]:
    """The trials whose PSP starts on the tail of the last, or is cut short by the next, by enough to spoil its area."""
    rest = next(iter(taps["before"]), nan)
    before, after = ((taps[name] - rest).abs() - _SOLVER_ERROR for name in ("before", "after"))
    # A tail matters only as far as it falls during the window: by all its height, or by about as much as it just did.
    on_a_tail = np.minimum(before, taps["drift"] / 2) * taps["window"] > _SPOILT * taps["area_mv_ms"].abs()
    meets_the_next = np.isclose(taps["time_ms"] + taps["window"], taps["time_ms"].shift(-1), rtol=0)
    cut_short = meets_the_next & (after > _SPOILT * taps["amplitude_mv"].abs())
    return list(taps.index[on_a_tail | cut_short])


def tabulate(
    protocol: Protocol, result: Result, columns: Sequence[str], measure: Measure, window: float
) -> pd.DataFrame:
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
        row |= dict.fromkeys(columns, nan)
        if times:
            end = min(times[-1] + window, next(later_taps, inf), duration)
            row |= zip(columns, measure(trial.time, end), strict=True)
        rows.append(row)
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="trial"))


def percent_of_first(values: "pd.Series[float]") -> "pd.Series[float]":
    """Against the first trial that has a value. Missing throughout if that value is 0."""
    first = next(iter(values.dropna()), nan)
    return 100 * (values / (first or nan))
