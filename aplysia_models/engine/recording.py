"""Collecting spikes and traces from a run."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aplysia_models.circuit.run import Run
from aplysia_models.engine.network import Network

Array = NDArray[np.float64]


class Recorder:
    def __init__(self, run: Run, network: Network) -> None:
        self._run, self._unsettled = run, network.unsettled
        self._spikes = {cell: network.vector() for cell in network.outputs}
        for cell, vector in self._spikes.items():
            network.outputs[cell].onset(None).record(vector)
        self._traces = {name: network.vector() for name in run.recorded}
        self._steps = network.vector()
        self._wanted: Array | None = None
        when = []
        if run.recorded and run.spacing is not None:
            count = math.floor(run.elapsed / run.spacing + 1e-9) + 1
            # Rounded, so that traces.loc[0.3] finds its row.
            self._wanted = np.minimum(np.round(np.arange(count) * run.spacing, 9), run.elapsed)
            self._taken = self._wanted if run.dt is None else _steps_around(self._wanted, run.dt)
            when = [network.vector(self._taken)]
        elif run.recorded:
            self._steps.record(network.h._ref_t)
        for name, vector in self._traces.items():
            vector.record(network.variables[name], *when)

    @property
    def rows(self) -> int:
        """How many of the solver's own steps have been kept so far."""
        return len(self._steps)

    def spikes(self) -> pd.DataFrame:
        times = [self._run.circuit.start + numbers_in(vector) for vector in self._spikes.values()]
        cells = np.repeat(np.array(list(self._spikes), dtype=object), [len(train) for train in times])
        table = pd.DataFrame({"cell": pd.Series(cells, dtype="str"), "time_ms": np.concatenate([[], *times])})
        return table[table["time_ms"] <= self._run.duration].sort_values("time_ms", kind="stable", ignore_index=True)

    def traces(self) -> pd.DataFrame:
        # The next run would overwrite these; both branches copy them.
        views = [numbers_in(vector) for vector in self._traces.values()]
        if self._wanted is None:
            time = numbers_in(self._steps)
            time = time[time <= self._run.elapsed]
            values = np.array([view[: len(time)] for view in views])
            for name, trace in zip(self._traces, values, strict=True):
                self._hold_while_unsettled(name, time, trace)
            time, values = _strictly_increasing(self._on_the_clock(time), values)
        else:
            time, values = self._on_the_clock(self._wanted), np.empty((len(views), len(self._wanted)))
            for row, view in enumerate(views):
                values[row] = np.interp(self._wanted, self._taken, view)
        columns = pd.Index(list(self._traces), dtype="str")
        return pd.DataFrame(values.T if views else None, pd.Index(time, name="time_ms"), columns, copy=False)

    def _hold_while_unsettled(self, name: str, elapsed: Array, trace: Array) -> None:
        """The solver's first report at an event's time is the value just before the event."""
        times, length = self._unsettled.get(name, ((), 0))
        edges = np.array(times) - self._run.circuit.start
        for first, last in zip(*np.searchsorted(elapsed, [edges, edges + length]), strict=True):
            trace[first:last] = trace[first : first + 1]

    def _on_the_clock(self, elapsed: Array) -> Array:
        start = self._run.circuit.start
        return np.minimum(np.round(start + elapsed, 9), self._run.duration) if start else elapsed


def numbers_in(vector: Any) -> Array:
    """A view of a hoc Vector. An empty one has no buffer, which numpy before 2.4 refuses."""
    return vector.as_numpy() if len(vector) else np.empty(0)


def _steps_around(times: Array, dt: float) -> Array:
    """The fixed steps on which the times fall, or between which."""
    steps = np.round(times / dt, 4)
    return np.union1d(np.floor(steps) * dt, np.ceil(steps) * dt)


def _strictly_increasing(time: Array, values: Array) -> tuple[Array, Array]:
    """The solver reports an event's time twice or more. Keeps the last report, and the first just ahead of it
    if a variable jumped, so that jumps stay sharp."""
    if not len(time):
        return time, values
    last = np.flatnonzero(np.append(np.diff(time) > 0, True))
    first = np.append(0, last[:-1] + 1)
    repeats = (first < last) & (first > 0)
    before, after = first[repeats], last[repeats]
    jumps = before[~np.isclose(values[:, before], values[:, after], rtol=1e-9, atol=1e-12).all(axis=0)]
    jumps = jumps[np.nextafter(time[jumps], 0) > time[jumps - 1]]
    time[jumps] = np.nextafter(time[jumps], 0)
    kept = np.sort(np.concatenate([last, jumps]))
    return time[kept], values[:, kept]
