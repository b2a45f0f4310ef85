"""Lieb & Frost's measures of a response that is a brief burst and then a long, slow train. Times are in ms."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from aplysia_models.circuit.base.part import checked
from aplysia_models.circuit.base.quantities import Flag, Number, Positive
from aplysia_models.errors import AplysiaError
from aplysia_models.results.measures import instantaneous_rate

__all__ = ["Firing", "phasic_response", "tonic_response"]

_PHASIC_WINDOW = 1500.0  # ms


@dataclass(frozen=True)
class Firing:
    """One component of a response. Either value is 0 if the train has no interval that qualifies."""

    peak_rate: float  # Hz
    duration: float  # ms


def phasic_response(
    times: ArrayLike,
    onset: float,
    *,
    window: float = _PHASIC_WINDOW,
    burst_rate: float = 15,
    sharpest_fall: bool = False,
) -> Firing:
    """The burst, from the intervals that end within `window` ms of the stimulus's onset.

    Its duration is the total length of the unbroken run of intervals at `burst_rate` Hz or faster that holds the peak.

    sharpest_fall: of the falls below `burst_rate` after the peak, the one by the largest factor ends the burst, and
        not the first. A brief dip within the burst then does not cut it short.
    """
    sharpest_fall = checked("sharpest_fall", sharpest_fall, Flag)
    rates = _rates_after(times, onset)
    early = rates[rates.index <= checked("window", window, Positive)].to_numpy()
    fast = early >= checked("burst_rate", burst_rate, Positive)
    if not fast.any():
        return Firing(float(early.max(initial=0)), 0.0)
    peak = early.argmax()
    starts, ends = _runs(fast)
    first, ends = starts[starts <= peak][-1], ends[ends > peak]
    rate_after = np.append(rates, 0)[ends]
    end = ends[(rate_after / early[ends - 1]).argmin() if sharpest_fall else 0]
    return Firing(float(early[peak]), float((1000 / early[first:end]).sum()))


def tonic_response(
    times: ArrayLike,
    onset: float,
    *,
    end: float | None = None,
    window: float = _PHASIC_WINDOW,
    floor: float = 1,
    first_fall: bool = False,
) -> Firing:
    """The slow train. Its peak is from the intervals that end more than `window` ms after the stimulus's onset.

    Its duration runs from the onset to the last spike that ends an interval faster than `floor` Hz, so a burst
    alone has the duration of the burst. Spikes after `end`, such as the answer to a later stimulus, are ignored.

    first_fall: the response ends where its rate first falls to `floor`, as Lieb and Frost timed it. Firing that
        resumes after such a pause then adds nothing to the duration.
    """
    first_fall = checked("first_fall", first_fall, Flag)
    rates = _rates_after(times, onset)
    if end is not None:
        if checked("end", end, Number) <= onset:
            raise AplysiaError(f"end ({end:g} ms) should come after onset ({onset:g} ms).")
        rates = rates[rates.index <= end - onset]
    late = rates[rates.index > checked("window", window, Positive)]
    _, ends = _runs(rates.to_numpy() > checked("floor", floor, Positive))
    duration = rates.index[ends[0 if first_fall else -1] - 1] if len(ends) else 0
    return Firing(float(late.to_numpy().max(initial=0)), float(duration))


def _runs(flags: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each run of true values starts, and where the first value after it is."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _rates_after(times: ArrayLike, onset: float) -> "pd.Series[float]":
    """The rate of each interval that ends after the onset, by the time from the onset to its end."""
    rates = instantaneous_rate(times)
    rates = rates.set_axis(rates.index - checked("onset", onset, Number))
    return rates[rates.index > 0]
