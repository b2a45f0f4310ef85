"""Currents and voltages that an electrode imposes."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aplysia_models.circuit.base.quantities import Current, Time, Voltage
from aplysia_models.circuit.stimuli.stimulus import Stimulus


class Pulse(Stimulus):
    """A current step, in nA; positive depolarises. Overlapping pulses add."""

    start: Time
    duration: Time
    amplitude: Current


class Clamp(Stimulus):
    """A voltage step, in mV. Where two overlap, the later in the list wins. Record `CELL.clamp` for its current."""

    start: Time
    duration: Time
    voltage: Voltage

    def variables(self) -> dict[str, str]:
        return {"clamp": "nA"}


def summed_steps(steps: ArrayLike, begin: float = 0) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The times from `begin` at which a sum of steps (start, duration, amplitude) changes, and its value from each."""
    start, duration, amplitude = np.array(steps, dtype=float).reshape(-1, 3).T
    edges = np.concatenate([[begin], start, start + duration])
    times, slot = np.unique(np.maximum(edges, begin), return_inverse=True)
    return times, np.cumsum(np.bincount(slot, np.concatenate([[0], amplitude, -amplitude])), dtype=float)
