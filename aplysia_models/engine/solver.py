"""Advancing NEURON in stretches short enough for Ctrl-C. No Python runs per step."""

import math
import warnings
from collections.abc import Iterator
from typing import Any

from aplysia_models.circuit.run import MAX_FIXED_STEPS, Run
from aplysia_models.engine.network import Network
from aplysia_models.errors import AplysiaError, AplysiaWarning

# Absolute tolerance on voltages, in mV. The mod files scale it down for their own states.
TOLERANCE = 1e-3
# The solver bounds the mean error over all states, so in a larger circuit the quiet ones would excuse the active.
_STATES_AT_FULL_TOLERANCE = 80
# Steps times NEURON objects in one stretch: some tens of milliseconds.
_WORK_PER_STRETCH = 400_000
# After 100 s without an event NEURON restarts CVODE across a tiny gap in time, and an event or sample inside that gap
# aborts the process. We restart it sooner, at times that are no round number.
_RESTART_EVERY = 89_442.719  # ms

_FIRST_STEP = 0.01  # ms

# NEURON takes a step's start to be its end minus its length. If the step is much longer than the time so far, that
# is off by several rounding errors, and an event in between aborts the process. So no step is longer than t.
_STEP_LOOP = """
proc aplysia_advance() { local step, limit
    limit = $o3.maxstep()
    for step = 1, $1 {
        if (t > $2) { break }
        if (limit < $4 && t > 0) {
            limit = t
            if (limit > $4) { limit = $4 }
            $o3.maxstep(limit)
        }
        fadvance()
    }
}
"""


def advance(network: Network, run: Run) -> Iterator[float]:
    """Initialises and runs the network, yielding the time after each stretch. Stretches do not affect the result."""
    steps = max(5, _WORK_PER_STRETCH // (network.size + 50))
    if run.dt is None:
        return _variable_steps(network, run, steps)
    return _fixed_steps(network, run.elapsed, run.dt, steps)


def _variable_steps(network: Network, run: Run, steps: int) -> Iterator[float]:
    h, duration = network.h, run.elapsed
    tolerance = (run.tolerance or TOLERANCE) * network.tightening
    if not hasattr(h, "aplysia_advance"):
        h(_STEP_LOOP)
    if not any(h.allsec()):
        network.add("IClamp", None)  # the solver needs at least one state
    if restarts := [_RESTART_EVERY * count for count in range(1, int(duration / _RESTART_EVERY) + 1)]:
        network.play(network.vector([0])._ref_x[0], (network.circuit.start + t for t in restarts), [0] * len(restarts))
    lag, cell = network.fastest_lag
    if duration > lag * MAX_FIXED_STEPS:
        raise AplysiaError(
            f"The unequal or looped coupling of {cell} is so strong that the run would take more than "
            f"{MAX_FIXED_STEPS:.0e} steps. Is a conductance or a capacitance of the wrong size?"
        )
    cvode = h.CVode()
    cvode.active(1)
    cvode.atol(tolerance)
    # In longer steps its corrector would seem to converge when it has not.
    longest = min(run.longest_step, lag)
    cvode.maxstep(min(longest, _FIRST_STEP))
    _initialise(network)
    if cvode.use_daspk():  # if the user chose it while there was no model, it shows only now
        cvode.use_daspk(0)
        _initialise(network)
    if (count := _state_count(h)) > _STATES_AT_FULL_TOLERANCE:
        cvode.atol(tolerance * math.sqrt(_STATES_AT_FULL_TOLERANCE / count))
        _initialise(network)
    cvode.event(duration)  # so that the traces have a last sample there
    # One step beyond the end, so that whatever falls exactly on it is delivered.
    while h.t <= duration:
        h.aplysia_advance(steps, duration, cvode, longest)
        yield min(h.t, duration)


def _fixed_steps(network: Network, duration: float, dt: float, steps: int) -> Iterator[float]:
    h = network.h
    lag, cell = network.fastest_lag
    if dt > lag / 2:
        warnings.warn(
            f"A dt of {dt:g} ms is too long for the unequal or looped coupling of {cell}, and slows its voltage. "
            f"Use the default solver, or a dt well below {lag:.2g} ms.",
            AplysiaWarning,
            stacklevel=4,
        )
    h.dt = dt
    h.secondorder = 0 if network.stiff else 2
    context = h.ParallelContext()
    context.set_maxstep(max(10, 4 * dt))
    _initialise(network)
    # One step more, since a sample is taken as the step after it begins.
    total = math.ceil(duration / dt - 1e-9) + 1
    for done in range(0, total, steps):
        context.psolve((min(done + steps, total) + 0.25) * dt)
        yield min(h.t, duration)


def _initialise(network: Network) -> None:
    network.set_initial_voltages()
    network.h.finitialize()
    network.queue_events()


def _state_count(h: Any) -> int:
    states = h.Vector()
    h.CVode().states(states)
    return len(states)
