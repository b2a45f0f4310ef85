"""The slow checks of ye2013; `make check-ye2013`."""

from pytest import approx

import aplysia_models as am
from aplysia_models import ye2013
from aplysia_models.circuit.run import Run
from aplysia_models.engine import solver
from aplysia_models.engine.simulation import execute
from aplysia_models.papers.ye2013 import calibration, protocols
from aplysia_models.papers.ye2013.parameters import CALIBRATED


def test_the_fit_gives_the_stored_values():
    fit = calibration.UNFITTED
    for stage in calibration.STAGES:
        fit = stage(fit)
    assert fit == CALIBRATED


def test_the_longest_response_of_fig6_is_that_of_the_whole_circuit_converged():
    circuit = ye2013.build(alpha_dc=10_000)
    whole = execute(Run(circuit, ye2013.square_wave(0.1), 75_000, []), tolerance=solver.TOLERANCE / 100)
    quick = protocols.replay(circuit, protocols.respond(circuit, 0.1, 3400), 75_000)
    for result in (quick, am.simulate(circuit, ye2013.square_wave(0.1), 75_000, record=[])):
        assert result.spike_times("MN") == approx(whole.spike_times("MN"), rel=0.002, abs=0.5)
