"""Lieb & Frost's measures of a response that is a brief burst and then a long, slow train. Times are in ms."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aplysia_models.circuit.base.part import checked
from aplysia_models.circuit.base.quantities import Number, Positive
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
    times: ArrayLike, onset: float, *, window: float = _PHASIC_WINDOW, burst_rate: float = 15
) -> Firing:
    """The burst, from the intervals that end within `window` of the stimulus's onset.

    Its duration is the total length of the unbroken run of intervals at `burst_rate` Hz or faster that holds the peak.
    """
    rates = _rates_after(times, onset)
    early = rates[rates.index <= checked("window", window, Positive)].to_numpy()
    fast = early >= checked("burst_rate", burst_rate, Positive)
    if not len(early):
        return Firing(0.0, 0.0)
    breaks = np.cumsum(~fast)
    burst = early[fast & (breaks == breaks[early.argmax()])]
    return Firing(float(early.max()), float((1000 / burst).sum()))


def tonic_response(
    times: ArrayLike, onset: float, *, end: float | None = None, window: float = _PHASIC_WINDOW, floor: float = 1
) -> Firing:
    """The slow train. Its peak is from the intervals that end more than `window` after the stimulus's onset.

    Its duration runs from the onset to the last spike that ends an interval faster than `floor` Hz, so a burst
    alone has the duration of the burst. Spikes after `end`, such as the answer to a later stimulus, are ignored.
    """
    rates = _rates_after(times, onset)
    if end is not None:
        if checked("end", end, Number) <= onset:
            raise AplysiaError(f"end ({end:g} ms) should come after onset ({onset:g} ms).")
        rates = rates[rates.index <= end - onset]
    late = rates[rates.index > checked("window", window, Positive)]
    raised = rates.index[rates > checked("floor", floor, Positive)]
    return Firing(float(late.to_numpy().max(initial=0)), float(raised.to_numpy().max(initial=0)))


def _rates_after(times: ArrayLike, onset: float) -> "pd.Series[float]":
    """The rate of each interval that ends after the onset, by the time from the onset to its end."""
    rates = instantaneous_rate(times)
    rates = rates.set_axis(rates.index - checked("onset", onset, Number))
    return rates[rates.index > 0]
