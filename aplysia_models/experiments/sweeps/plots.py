"""A sweep's picture: curves for one varied name, heat maps for two."""

import fnmatch
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from aplysia_models import style
from aplysia_models.errors import AplysiaError, brief, unknown_name
from aplysia_models.experiments.sweeps.job import NOTES
from aplysia_models.experiments.sweeps.standard import MEASURES

USUAL_PANELS = 9
MAX_PANELS = 36
_MAX_TICKS = 8
_TIMING_ACCURACY = 0.5  # ms; less than this is the solver's noise


@style.styled
def plot_sweep(table: pd.DataFrame, *measures: str, varied: Sequence[str] | None = None) -> Figure:
    """Draws a panel for each measure: a curve if one name was varied, a heat map if two.

    measures: columns, or patterns such as "MN.*". By default the last nine that change: circuits list outputs last.
    varied: the varied columns. Needed only for a table that has been read back from its file.
    """
    if not isinstance(table, pd.DataFrame):
        raise AplysiaError(f"plot_sweep takes the table that sweep returns, not {brief(table)}.")
    named = [varied] if isinstance(varied, str) else list(varied or ())
    axes_names = named or _changing(table)
    if not 1 <= len(axes_names) <= 2:
        raise AplysiaError(
            f"A sweep is drawn against one or two varied names, and this table tells of {len(axes_names)}. "
            "Select rows in which the others are constant, or give varied=[...]."
        )
    if missing := [name for name in axes_names if name not in table]:
        raise unknown_name("column", missing[0], map(str, table.columns))
    if not (known := _measures(table, axes_names)):
        raise AplysiaError("The table has no measured number to draw.")
    columns = selected(known, measures) or ([name for name in known if _changes(table, name)] or known)[-USUAL_PANELS:]
    across = min(len(columns), 2 if len(columns) == 4 else 3)
    down = math.ceil(len(columns) / across)
    figure, grid = style.panels(down, across, width=1.2 + 3.1 * across, height=0.6 + 2.5 * down)
    figure.set_layout_engine("constrained", wspace=0.06, hspace=0.05)
    panels = [panel for row in grid for panel in row]
    for panel, column in zip(panels, columns, strict=False):
        (_curve if len(axes_names) == 1 else _map)(panel, table, axes_names, column)
    for panel in panels[len(columns) :]:
        panel.remove()
    failed = int((table["error"].dropna() != "").sum()) if "error" in table else 0
    title = [table.attrs.get("title"), f"{len(table)} runs" + (f", of which {failed} failed" if failed else "")]
    figure.suptitle(": ".join(filter(None, title)))
    return figure


def can_plot(table: pd.DataFrame) -> bool:
    return len(_changing(table)) <= 2 and bool(_measures(table, []))


def selected(known: Sequence[str], patterns: Sequence[str]) -> list[str]:
    chosen: dict[str, None] = {}
    for pattern in map(str, patterns):
        found = [name for name in known if name == pattern or fnmatch.fnmatchcase(name, pattern)]
        if not found:
            raise unknown_name("measure", pattern, known)
        chosen |= dict.fromkeys(found)
    if len(chosen) > MAX_PANELS:
        raise AplysiaError(f"A picture holds {MAX_PANELS} measures, not {len(chosen)}.")
    return list(chosen)


def _changing(table: pd.DataFrame) -> list[str]:
    varied = [name for name in table.attrs.get("varied", ()) if name in table]
    return [name for name in varied if table[name].nunique() > 1] or varied[:1]


def _measures(table: pd.DataFrame, varied: Sequence[str]) -> list[str]:
    others = {*varied, *table.attrs.get("varied", ()), *NOTES}
    numeric = table.select_dtypes(["number", "bool"])
    return [str(name) for name in numeric if name not in others and numeric[name].notna().any()]


def _changes(table: pd.DataFrame, column: str) -> bool:
    if column.endswith("_ms"):
        return bool(table[column].max() - table[column].min() > _TIMING_ACCURACY)
    return table[column].nunique() > 1


def _curve(panel: Axes, table: pd.DataFrame, varied: Sequence[str], column: str) -> None:
    (name,) = varied
    x, y = _positions(panel, "x", table, name), _floats(table[column])
    joined = _is_quantity(table, name) and name not in table.attrs.get("random", ()) and table[name].is_unique
    order = np.argsort(x, kind="stable")
    panel.plot(x[order], y[order], marker="o" if len(x) <= 60 else ".", linestyle="-" if joined else "")
    # Runs without a value keep their place on the axis.
    panel.update_datalim([(x.min(), 0), (x.max(), 0)], updatey=False)
    panel.set_ylabel(_measure_label(column))
    if pd.api.types.is_integer_dtype(table[column]):
        panel.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def _map(panel: Axes, table: pd.DataFrame, varied: Sequence[str], column: str) -> None:
    values = _floats(table[column])
    drawn: Any
    if set(varied) & set(table.attrs.get("random", ())) or table.duplicated(list(varied)).any():
        x, y = (_positions(panel, side, table, name) for side, name in zip("xy", varied, strict=True))
        drawn = panel.scatter(x, y, c=values, s=14, cmap="viridis")
        panel.plot(x[np.isnan(values)], y[np.isnan(values)], "x", color=style.GREY)
    else:
        across, up = (_slots(panel, side, table, name) for side, name in zip("xy", varied, strict=True))
        cells = np.full((up.max() + 1, across.max() + 1), np.nan)
        cells[up, across] = values
        drawn = panel.imshow(cells, origin="lower", aspect="auto", cmap="viridis", interpolation="nearest")
    whole = MaxNLocator("auto", integer=True, min_n_ticks=1) if pd.api.types.is_integer_dtype(table[column]) else None
    panel.figure.colorbar(drawn, ax=panel, ticks=whole)
    panel.set_title(_measure_label(column))


def _positions(panel: Axes, side: str, table: pd.DataFrame, name: str) -> NDArray[Any]:
    """Quantities stand at their values, on a logarithmic axis if most of them would crowd at one end."""
    if not _is_quantity(table, name):
        slots = _slots(panel, side, table, name)
        panel.set(**{f"{side}lim": (-0.5, slots.max() + 0.5)})
        return slots
    values = _floats(table[name])
    low, high = values.min(), values.max()
    logarithmic = low > 0 and high >= 50 * low and np.median(np.unique(values)) < high / 5
    panel.set(**{f"{side}label": _varied_label(table, name), f"{side}scale": "log" if logarithmic else "linear"})
    return values


def _slots(panel: Axes, side: str, table: pd.DataFrame, name: str) -> NDArray[np.intp]:
    """Each distinct value has a place of its own, evenly spaced."""
    numeric = _is_number(table[name])
    slots, distinct = pd.factorize(table[name] if numeric else table[name].map(str), sort=numeric)
    every = math.ceil(len(distinct) / (_MAX_TICKS if numeric else 2 * _MAX_TICKS))
    floats = pd.api.types.is_float_dtype(table[name])
    labels = [f"{value:.4g}" if floats else str(value)[-24:] for value in distinct[::every]]
    slanted = side == "x" and len(labels) * (1 + max(map(len, labels))) > 32
    turn = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
    getattr(panel, f"set_{side}ticks")(range(0, len(distinct), every), labels, **turn)
    panel.set(**{f"{side}label": _varied_label(table, name)})
    return slots


def _is_number(values: "pd.Series[Any]") -> bool:
    return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)


def _is_quantity(table: pd.DataFrame, name: str) -> bool:
    return _is_number(table[name]) and name.rpartition(".")[2] != "seed"


def _floats(values: "pd.Series[Any]") -> NDArray[np.float64]:
    return values.to_numpy(dtype=float, na_value=np.nan)


def _varied_label(table: pd.DataFrame, name: str) -> str:
    unit = table.attrs.get("units", {}).get(name)
    return f"{name} ({unit})" if unit else name


def _measure_label(column: str) -> str:
    owner, _, what = column.rpartition(".")
    return f"{owner} {MEASURES[what][0]}" if owner and what in MEASURES else column
