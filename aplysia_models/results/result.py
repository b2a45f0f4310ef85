"""The outcome of one simulation."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aplysia_models.circuit.circuit import Circuit
from aplysia_models.circuit.names import matching
from aplysia_models.circuit.run import Run
from aplysia_models.results import storage
from aplysia_models.results.files import as_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    run: Run  # the circuit, stimuli, duration and settings that were simulated
    spikes: pd.DataFrame  # columns cell and time_ms, in order of time
    traces: pd.DataFrame  # indexed by time_ms, with columns such as MN.v
    provenance: storage.Provenance

    @property
    def circuit(self) -> Circuit:
        return self.run.circuit

    def spike_times(self, cell: str) -> NDArray[np.float64]:
        """When the cell fired, in ms."""
        self.circuit.cell_named(cell, "spike_times")
        return self.spikes["time_ms"][self.spikes["cell"] == cell].to_numpy(dtype=float, copy=True)

    def plot(self, *names: str) -> "Figure":
        """Draws the traces, and the spikes of cells that have none. Names such as "MN.v" or "LP*.v" select traces."""
        from aplysia_models.results.plots import draw_run  # matplotlib is slow to import

        columns = [column for name in names for column in matching(name, self.run.recorded, "recorded variable")]
        return draw_run(self.run, self.spikes, self.traces, list(dict.fromkeys(columns)))

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Writes run.json, spikes.csv and traces.csv. It replaces a run saved there before, but no other file."""
        path = as_path(folder, "folder")
        storage.save(path, self.run, self.spikes, self.traces, self.provenance, {})
        return path

    def __repr__(self) -> str:
        title = f" of {self.circuit.name}" if self.circuit.name else ""
        return f"<Result{title}: {self.run.duration:g} ms, {len(self.spikes)} spikes, {self.traces.shape[1]} traces>"


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Opens a saved run, given its folder or its run.json. NEURON is not needed."""
    return Result(*storage.load(as_path(folder, "folder")))
