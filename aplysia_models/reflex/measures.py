"""What is measured of one withdrawal."""

import functools

import numpy as np

from aplysia_models.circuit import MotorUnitPool
from aplysia_models.errors import AplysiaError
from aplysia_models.reflex import parameters as p
from aplysia_models.results.firing import phasic_response, tonic_response
from aplysia_models.results.result import Result

MEASURES = (
    "phasic_peak_hz",
    "phasic_duration_ms",
    "tonic_peak_hz",
    "tonic_duration_ms",
    "peak_force_gf",
    "withdrawal_ms",
)


def response(result: Result, start: float, end: float) -> tuple[float, ...]:
    """The MEASURES, between two times of a run."""
    muscle = result.circuit.muscles.get("siphon")
    if "siphon.force" not in result.traces or not isinstance(muscle, MotorUnitPool):
        raise AplysiaError('The withdrawal is measured on "siphon.force", which this run did not record.')
    motor = result.spike_times("LFS")
    motor = motor[motor <= end]
    phasic, tonic = phasic_response(motor, start), tonic_response(motor, start)
    force = result.traces["siphon.force"].loc[start:end]
    withdrawn = force.index[force > p.WITHDRAWAL_LEVEL * _lone_twitch(muscle)].to_numpy()
    return (
        phasic.peak_rate,
        phasic.duration,
        tonic.peak_rate,
        tonic.duration,
        force.max(),
        withdrawn.max(initial=start) - start,
    )


@functools.lru_cache(maxsize=8)
def _lone_twitch(muscle: MotorUnitPool) -> float:
    peaks, contraction_times = np.array(muscle.twitches()).T
    phase = np.linspace(contraction_times.min(), contraction_times.max(), 200)[:, None] / contraction_times
    return float((peaks * phase * np.exp(1 - phase)).sum(axis=1).max())
