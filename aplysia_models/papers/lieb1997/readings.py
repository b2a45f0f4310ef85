"""How the claims are read from the figures' tables."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aplysia_models.papers.lieb1997.drawing import part_of
from aplysia_models.papers.lieb1997.parameters import INTENSITIES
from aplysia_models.papers.paper import Measure, Tables, cell_of

PHASIC, BURST, TONIC, DURATION = "phasic_peak_hz", "phasic_duration_s", "tonic_peak_hz", "tonic_duration_s"

Values = NDArray[np.float64]


def value(column: str, row: str | tuple[str, float], table: str = "output") -> Measure:
    return lambda data: cell_of(data[table], row, column)


def ratio(column: str, first: str, second: str = "control", *, at: float | None = None) -> Measure:
    """`at` is the intensity, for the tables that have several."""
    above, below = (value(column, name if at is None else (name, at)) for name in (first, second))
    return lambda data: above(data) / below(data)


def by_intensity(data: Tables, condition: str, column: str, at: Sequence[float] = INTENSITIES) -> Values:
    return np.array([cell_of(data["output"], (condition, scale), column) for scale in at])


def ratios(pick: Callable[[Values], float], column: str, lesion: str, at: Sequence[float] = INTENSITIES) -> Measure:
    """One number from the lesion's values over the control's at these intensities."""
    return lambda data: pick(by_intensity(data, lesion, column, at) / by_intensity(data, "control", column, at))


def largest_change(relative: Values) -> float:
    return float(np.abs(relative - 1).max())


def duration_gained(data: Tables, lesion: str) -> Values:
    return by_intensity(data, lesion, DURATION) - by_intensity(data, "control", DURATION)


def gained_weak_minus_strong(lesion: str) -> Measure:
    return lambda data: float(duration_gained(data, lesion)[0] - duration_gained(data, lesion)[-1])


def resting_rate(data: Tables) -> float:
    return float(data["lfs"]["rate_hz"].iloc[-1])


def lower_rate_at_least_current(*cells: Tables) -> float:
    return float(np.min([cell_of(data["curve"], 0.25, "first_hz") for data in cells]))


def threshold_gap(l29: Tables, l30: Tables) -> float:
    return cell_of(l29["rheobase"], "L29", "current_na") - cell_of(l30["rheobase"], "L30", "current_na")


def least_adaptation(*cells: Tables) -> float:
    curves = [data["curve"] for data in cells]
    return float(np.max([cell_of(curve, 2, "last_hz") / cell_of(curve, 2, "first_hz") for curve in curves]))


def rise_to_10(curve: pd.DataFrame, current: float) -> float:
    return cell_of(curve, 10, "first_hz") / cell_of(curve, current, "first_hz")


def slow_epsp_length(data: Tables) -> float:
    epsp = part_of(data["slow"], "L29->LFS")["psp_mv"]
    above = epsp.index[epsp > epsp.max() / 10]
    return float(above[-1] - above[0]) / 1000


def weaker_inhibition(data: Tables) -> float:
    spikes = data["counts"]["spikes"]
    return float(np.max([spikes[f"{cell} with L30"] / spikes[f"{cell} alone"] for cell in ("L29", "L34")]))


def l29_over_l34(data: Tables) -> float:
    strength = data["counts"]["extra_lfs_spikes"] / data["counts"]["driven_spikes"]
    return float(strength["L29"] / strength["L34"])


def falling_steps(data: Tables) -> float:
    return float((part_of(data["output"], "weight")[[PHASIC, DURATION]].diff() < 0).any(axis=1).sum())


def rate_against_weight(data: Tables) -> float:
    rate, weight = (by_intensity(data, name, DURATION, INTENSITIES[1:]) for name in ("rate", "weight"))
    return largest_change(rate / weight)


def lumping_error(data: Tables) -> float:
    return float((data["uncoupled"]["lumped_mv"] - data["uncoupled"]["expanded_mv"]).abs().max())
