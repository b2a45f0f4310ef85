"""Running a protocol, in steps that another circuit can reuse: its trials to stimuli, and a result to its table."""

from collections.abc import Callable, Iterable, Sequence
from math import inf, nan

import pandas as pd
from pydantic import InstanceOf

from aplysia_models.circuit.circuit import Circuit
from aplysia_models.circuit.learning import Shock
from aplysia_models.circuit.part import checked
from aplysia_models.circuit.stimuli import Spikes, Stimulus
from aplysia_models.engine.simulation import simulate
from aplysia_models.errors import AplysiaError
from aplysia_models.papers.boyle2005.circuit import build
from aplysia_models.papers.boyle2005.trials import Protocol, Trial
from aplysia_models.results.measures import measure_psp
from aplysia_models.results.result import Result

# The values of the columns for the response between a start and an end, in ms.
Measure = Callable[[float, float], Sequence[float]]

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
    return stimuli_for(protocol, lambda trial: [Spikes("LE", trial.spike_times())])


def outcome(protocol: Protocol, result: Result) -> pd.DataFrame:
    """A row for each trial, with the PSP measured on LFS.v. `percent` is its area against the first tap's."""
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


def psp_table(protocol: Protocol, result: Result, trace: str) -> pd.DataFrame:
    def measure(start: float, end: float) -> tuple[float, ...]:
        if trace not in result.traces:
            raise AplysiaError(f'The PSPs are measured on "{trace}", which this run did not record.')
        psp = measure_psp(result.traces[trace], start, end)
        return psp.amplitude, psp.area, psp.time_to_peak if psp.amplitude else nan

    table = tabulate(protocol, result, ("amplitude_mv", "area_mv_ms", "time_to_peak_ms"), measure, PSP_WINDOW)
    return table.assign(percent=percent_of_first(table["area_mv_ms"]))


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
