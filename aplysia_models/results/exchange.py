"""What the exports to Neo and NWB share."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from aplysia_models.circuit.base.part import checked
from aplysia_models.circuit.base.quantities import Duration
from aplysia_models.circuit.run import Run
from aplysia_models.circuit.serial import to_data
from aplysia_models.circuit.stimuli.spikes import Spikes
from aplysia_models.circuit.stimuli.stimulus import Stimulus


def sampled(run: Run, traces: pd.DataFrame, sample: float | None) -> tuple[pd.DataFrame, float | None]:
    """The traces and their spacing, which is None if they are uneven. Given `sample`, they are interpolated."""
    if sample is None:
        return traces, run.spacing
    spacing: float = checked("sample", sample, Duration)
    if traces.empty or spacing == run.spacing:
        return traces, spacing
    count = (float(traces.index[-1]) - run.circuit.start) / spacing
    run.check_trace_size(count)
    time = run.circuit.start + np.arange(int(count + 1e-9) + 1) * spacing
    values = {name: np.interp(time, traces.index, traces[name]) for name in traces}
    return pd.DataFrame(values, pd.Index(time, name="time_ms")), spacing


def stimulus_tables(stimuli: Iterable[Stimulus]) -> dict[type[Stimulus], pd.DataFrame]:
    """A table for each kind, in order of time, with its fields as columns. An event's time is in the column `time`."""
    rows: dict[type[Stimulus], list[dict[str, Any]]] = defaultdict(list)
    for stimulus in stimuli:
        if isinstance(stimulus, Spikes):
            rows[Spikes] += ({"cell": stimulus.cell, "time": time} for time in stimulus.times)
        else:
            rows[type(stimulus)].append({name: _flat(value) for name, value in stimulus.items()})
    tables = {kind: pd.DataFrame(each) for kind, each in rows.items() if each}
    return {
        kind: table.sort_values([name for name in ("start", "time") if name in table], kind="stable")
        for kind, table in tables.items()
    }


def _flat(value: object) -> object:
    return value if isinstance(value, str | int | float) else json.dumps(to_data(value))
