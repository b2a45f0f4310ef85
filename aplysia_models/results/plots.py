"""Drawing a run."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from aplysia_models import style
from aplysia_models.circuit.cells.neurons import Neuron
from aplysia_models.circuit.run import Run

MAX_PANELS = 10
_MAX_LEGEND = 8
_SPIKE_TOP = 20.0  # mV
_SECONDS_FROM = 20_000  # ms


@style.styled
def draw_run(run: Run, spikes: pd.DataFrame, traces: pd.DataFrame, selected: Sequence[str]) -> Figure:
    columns = selected or list(traces.columns)
    trains = {str(cell): group.to_numpy() for cell, group in spikes.groupby("cell")["time_ms"]}
    untraced = [] if selected else [c for c in run.circuit.cells if c in trains and f"{c}.v" not in columns]
    groups = _panels(columns, run.recorded)
    heights = [min(2.0, 0.5 + 0.12 * len(untraced))] * bool(untraced or not groups) + [1.0] * len(groups)
    figure, grid = style.panels(len(heights), height=0.8 + 1.1 * sum(heights), sharex=True, height_ratios=heights)
    axes = [row[0] for row in grid]
    scale, unit = (1000, "s") if run.duration > _SECONDS_FROM else (1, "ms")
    if len(axes) > len(groups):
        draw_raster(axes[0], {cell: trains[cell] / scale for cell in untraced})
    for panel, (title, names) in zip(axes[len(axes) - len(groups) :], groups.items(), strict=True):
        for name in names:
            (line,) = panel.plot(traces.index / scale, traces[name], linewidth=0.9)
            cell = run.circuit.cells.get(name.removesuffix(".v"))
            if isinstance(cell, Neuron) and cell.name in trains and cell.threshold and not cell.threshold.HAS_WAVEFORM:
                draw_spikes_on(
                    panel, traces[name].set_axis(traces.index / scale), trains[cell.name] / scale, line.get_color()
                )
        if 1 < len(names) <= _MAX_LEGEND:
            panel.legend(panel.lines, names, loc="center left", bbox_to_anchor=(1, 0.5), ncols=1 + len(names) // 5)
        symbol = run.recorded[names[0]]
        panel.set_ylabel(title + (f"\n({symbol})" if symbol else ""))
    axes[0].set_title(run.circuit.name)
    axes[-1].set(xlabel=f"Time ({unit})", xlim=(run.circuit.start / scale, run.duration / scale))
    figure.align_ylabels()
    return figure


def draw_trace(axes: Axes, traces: "pd.DataFrame | pd.Series[float]", column: str, **look: Any) -> None:
    """One column against time in seconds."""
    axes.plot(traces.index / 1000, traces[column], **{"linewidth": 0.9, **look})


def draw_raster(axes: Axes, trains: Mapping[str, ArrayLike]) -> None:
    """A row of ticks for each cell, the first on top."""
    for row, times in enumerate(trains.values()):
        axes.vlines(times, row - 0.4, row + 0.4, color=style.BLACK, linewidth=0.8)
    every = 1 + len(trains) // 13
    axes.set_yticks(range(0, len(trains), every), list(trains)[::every], fontsize=7)
    axes.set(ylim=(max(1, len(trains)) - 0.4, -0.6), ylabel="Spikes")


def draw_spikes_on(axes: Axes, voltage: "pd.Series[float]", times: ArrayLike, colour: object) -> None:
    """Adds a stroke for each spike to the trace of a cell whose spikes have no waveform."""
    at = np.asarray(times, dtype=float)
    axes.vlines(at, np.interp(at, voltage.index, voltage), _SPIKE_TOP, color=colour, linewidth=0.7)


def _panels(columns: Sequence[str], units: Mapping[str, str]) -> dict[str, list[str]]:
    """A panel for each trace if they are few; else numbered cells share one; else all of one variable, or unit, do."""
    groups: dict[str, list[str]] = {}
    for family in (
        lambda name: name,
        lambda name: re.sub(r"\d+(?=_[LR]\b|\.|->|<->|:)", "*", name),
        lambda name: re.sub(r"(\d+|_[LR]\b)+(?=\.|->|<->|:)", "*", name),
        lambda name: "*." + name.rpartition(".")[2],
        lambda name: f"All in {units[name]}" if units[name] else "All without a unit",
    ):
        groups = {}
        for name in columns:
            groups.setdefault(family(name), []).append(name)
        if len(groups) <= MAX_PANELS:
            break
    return {names[0] if len(names) == 1 else title: names for title, names in groups.items()}
