"""Collecting spikes and traces from a run."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aplysia_models.circuit.run import Run
from aplysia_models.engine.network import Network

Array = NDArray[np.float64]


class Recorder:
    def __init__(self, run: Run, network: Network) -> None:
        self._run = run
        self._spikes = {cell: network.vector() for cell in network.outputs}
        for cell, vector in self._spikes.items():
            network.outputs[cell].onset(None).record(vector)
        self._grid: Array | None = None
        self._time = network.vector()
        self._traces = {name: network.vector() for name in run.recorded}
        if not run.recorded:
            return
        when = []
        if run.spacing is not None:
            count = math.floor(run.duration / run.spacing + 1e-9) + 1
            # Rounded, so that traces.loc[0.3] finds its row.
            self._grid = np.minimum(np.round(np.arange(count) * run.spacing, 9), run.duration)
            when = [network.vector(self._grid)]
        self._time.record(network.h._ref_t, *when)
        for name, vector in self._traces.items():
            vector.record(network.variables[name], *when)

    @property
    def rows(self) -> int:
        return len(self._time)

    def spikes(self) -> pd.DataFrame:
        times = [np.array(vector) for vector in self._spikes.values()]
        cells = np.repeat(np.array(list(self._spikes), dtype=object), [len(train) for train in times])
        table = pd.DataFrame({"cell": pd.Series(cells, dtype="str"), "time_ms": np.concatenate([[], *times])})
        return table[table["time_ms"] <= self._run.duration].sort_values("time_ms", kind="stable", ignore_index=True)

    def traces(self) -> pd.DataFrame:
        time = np.array(self._time)
        # as_numpy is a view that the next run would overwrite; this copies it.
        values = np.empty((len(self._traces), len(time)))
        for row, vector in enumerate(self._traces.values()):
            values[row] = vector.as_numpy()
        if self._grid is None:
            end = np.searchsorted(time, self._run.duration, "right")
            time, values = _strictly_increasing(time[:end], values[:, :end])
        elif len(time) != len(self._grid) or not np.allclose(time, self._grid, rtol=1e-12, atol=1e-7):
            # The samples fell between fixed steps.
            time, values = self._grid, np.array([np.interp(self._grid, time, trace) for trace in values])
        else:
            time = self._grid
        return pd.DataFrame(values.T, pd.Index(time, name="time_ms"), list(self._traces), copy=False)


def _strictly_increasing(time: Array, values: Array) -> tuple[Array, Array]:
    """The solver reports an event's time twice or more. Keeps the last report, and the first just ahead of it
    if a variable jumped, so that jumps stay sharp."""
    if not len(time):
        return time, values
    last = np.flatnonzero(np.append(np.diff(time) > 0, True))
    first = np.append(0, last[:-1] + 1)
    repeats = (first < last) & (time[first] > 0)
    before, after = first[repeats], last[repeats]
    jumps = before[~np.isclose(values[:, before], values[:, after], rtol=1e-9, atol=1e-12).all(axis=0)]
    jumps = jumps[np.nextafter(time[jumps], 0) > time[jumps - 1]]
    time[jumps] = np.nextafter(time[jumps], 0)
    kept = np.sort(np.concatenate([last, jumps]))
    return time[kept], values[:, kept]
