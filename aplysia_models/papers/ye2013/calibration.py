"""Fits `parameters.CALIBRATED`, in four stages that each rest on the ones before.

Run `python -m aplysia_models.papers.ye2013.calibration` (about a minute). Each stage tries every point of a fixed
grid, since spike counts have no gradient to follow; nothing is random, so every run gives the same outcome.
"""

import itertools
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from aplysia_models.circuit import Circuit, MotorUnit, SpikeSource
from aplysia_models.circuit.stimuli.spikes import Spikes
from aplysia_models.engine.simulation import simulate
from aplysia_models.errors import AplysiaError
from aplysia_models.papers.ye2013 import protocols
from aplysia_models.papers.ye2013.circuit import calibrated
from aplysia_models.papers.ye2013.parameters import Calibration
from aplysia_models.papers.ye2013.protocols import BURST_SPIKES, PEAK_FORCES, STRONGEST, WEAKEST, Wave, grid

PEAK_CURRENT = 1.1  # nA (Fig. 3I)
PAUSE, LONG_RESPONSE = 1500, 4500  # ms (Fig. 3A)

UNFITTED = Calibration(1, 1, 1, 1, wave_period=1000, twitch_peak=1, twitch_time=100)
CAPACITANCE_FACTORS = (1, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
CURRENT_FACTORS = grid(1, 8, 0.1)
SENSORY_FACTORS = grid(1, 10, 1)
SLOW_FACTORS = grid(1300, 1600, 5)
WAVE_PERIODS = grid(800, 1500, 50)
TWITCH_TIMES = grid(80, 250, 1)  # ms, the paper's range


def fit_sensory_cell(
    start: Calibration, capacitances: Iterable[float] = CAPACITANCE_FACTORS, currents: Iterable[float] = CURRENT_FACTORS
) -> Calibration:
    """Nearest to the four burst counts; among equals, to the current of most spikes; then the least change."""
    wave = Wave(start.wave_period)

    def counts(fit: Calibration, at: Iterable[float]) -> "pd.Series[int]":
        cell = protocols.lone_sensory(calibrated(fit))
        return pd.Series({current: len(protocols.sensory_burst(cell, current, wave).spikes) for current in at})

    def peak_error(fit: Calibration) -> float:
        return round(abs(protocols.peak_current(counts(fit, grid(0.5, 2, 0.05))) - PEAK_CURRENT), 6)

    fits = [
        replace(start, capacitance_factor=c, current_factor=i) for c, i in itertools.product(capacitances, currents)
    ]
    errors = {fit: (counts(fit, BURST_SPIKES) - pd.Series(BURST_SPIKES)).abs().sum() for fit in fits}
    nearest = [fit for fit in fits if errors[fit] == min(errors.values())]
    return min(nearest, key=lambda fit: (peak_error(fit), -fit.capacitance_factor, fit.current_factor))


def fit_sensory_synapses(start: Calibration, factors: Iterable[float] = SENSORY_FACTORS) -> Calibration:
    """The weakest with which LP and MN follow SN spike for spike."""
    wave = Wave(start.wave_period)
    hardest_first = grid(0.05, protocols.ONE_FOR_ONE_BELOW - 0.05, 0.05)[::-1]
    for factor in sorted(factors):
        fit = replace(start, sensory_factor=factor)
        if not any(protocols.largest_mismatch(protocols.layer_counts(calibrated(fit), i, wave)) for i in hardest_first):
            return fit
    raise AplysiaError("None of these factors makes LP and MN follow SN.")


def fit_long_response(
    start: Calibration, factors: Iterable[float] = SLOW_FACTORS, periods: Iterable[float] = WAVE_PERIODS
) -> Calibration:
    """The gain nearest to the response's length at alpha_DC = 7, then the period nearest to the pause before it.

    The length jumps by a second or two whenever the response gains a spike. To stay clear of those jumps, a gain
    scores the worst error of itself and its two neighbours on each side.
    """

    def error(fit: Calibration, measure: str, target: float) -> float:
        wave = Wave(fit.wave_period)
        result = simulate(calibrated(fit), wave.pulses(WEAKEST), 16_000, record=[])
        response = wave.long_response(result)
        return abs(response[measure] - target) if response["spikes"] else target

    errors = pd.Series({f: error(replace(start, slow_factor=f), "duration_ms", LONG_RESPONSE) for f in sorted(factors)})
    best = replace(start, slow_factor=float(errors.index[int(errors.rolling(5, center=True).max().argmin())]))
    return min((replace(best, wave_period=period) for period in periods), key=lambda fit: error(fit, "pause_ms", PAUSE))


def fit_twitch(start: Calibration, times: Iterable[float] = TWITCH_TIMES) -> Calibration:
    """The peak is the force of one spike; the contraction time is the one nearest to the force of eleven."""
    wave, peak = Wave(start.wave_period), PEAK_FORCES[WEAKEST]
    burst = wave.first_burst(simulate(calibrated(start), wave.pulses(STRONGEST), wave.edges[1], record=[]), "MN")

    def error(time: float) -> float:
        muscle = Circuit([SpikeSource("MN")], muscles=[MotorUnit("tail", "MN", peak, time)])
        force = simulate(muscle, [Spikes("MN", tuple(burst))], wave.edges[1], sample=1).traces["tail.force"]
        return abs(float(force.max()) - PEAK_FORCES[STRONGEST])

    return replace(start, twitch_peak=peak, twitch_time=min(times, key=error))


def main() -> None:
    fit = UNFITTED
    for stage in (fit_sensory_cell, fit_sensory_synapses, fit_long_response, fit_twitch):
        fit = stage(fit)
        print(f"{stage.__name__}: {fit}", flush=True)


if __name__ == "__main__":
    main()
