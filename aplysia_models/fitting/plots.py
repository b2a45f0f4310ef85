"""Pictures of fits."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from aplysia_models import style

_MOST_PANELS = 12


@style.styled
def draw_search(history: pd.DataFrame, values: Mapping[str, float]) -> Figure:
    names = list(values)[: _MOST_PANELS - 1]
    columns = min(4, len(names) + 1)
    rows = len(names) // columns + 1
    figure, grid = style.panels(rows, columns, width=1 + 2.6 * columns, height=2.8 * rows, sharey=True)
    progress, *panels = (axes for row in grid for axes in row)
    errors = history["error"].clip(lower=1e-5)  # an exact match has no logarithm
    progress.plot(errors, ".", color=style.GREY, label="each run")
    progress.step(errors.index, np.fmin.accumulate(errors.to_numpy()), where="post", label="best so far")
    progress.set(xlabel="Run", yscale="log")
    progress.legend()
    for axes, name in zip(panels, names, strict=False):
        axes.plot(history[name], errors, ".", color=style.GREY)
        axes.plot(values[name], errors.min(), "o", color=style.VERMILION)
        wide = 0 < 10 * history[name].min() < history[name].max()
        axes.set(xlabel=name, title=f"{values[name]:.4g}", xscale="log" if wide else "linear")
    for axes in panels[len(names) :]:
        axes.remove()
    for row in grid:
        row[0].set_ylabel("Error (share of the target)")
    return figure
