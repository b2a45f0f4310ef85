"""A small model for each family of options, against SNNAP 8.1's own traces. They are not part of the project."""

import warnings

import numpy as np
import pandas as pd
import pytest
from support import SHARED, needs_shared

import aplysia_models as am
from aplysia_models import snnap

pytestmark = needs_shared

OPTIONS = SHARED / "snnap" / "options"
AS_IN_SNNAP = (
    *("alpha", "alphav", "clamps", "functions", "gates", "ions", "messengers"),
    *("rates_h", "rates_m", "synapses", "transmitter", "u_at1", "u_at4"),
)


def ours_and_snnaps(name):
    expected = pd.read_csv(OPTIONS / "expected" / f"{name}.csv", index_col="time_ms")
    model = snnap.load(OPTIONS / "models" / f"{name}.smu")
    traces = am.simulate(model.circuit, model.stimuli, model.duration, record=list(expected), sample=0.25).traces
    return traces.reindex(expected.index, method="nearest", tolerance=1e-6), expected


def assert_agree(ours, expected):
    """At every sample, the edges of clamps and the flanks of spikes included."""
    errors = (ours - expected).abs().max(skipna=False) / expected.apply(np.ptp)
    assert errors[~(errors < 0.02)].to_dict() == {}


def test_every_model_is_compared():
    assert {path.stem for path in OPTIONS.glob("models/*.smu")} == {*AS_IN_SNNAP, "alpha_twice"}


@pytest.mark.parametrize("name", AS_IN_SNNAP)
def test_traces_agree_with_snnap(name):
    with warnings.catch_warnings(action="ignore", category=am.AplysiaWarning):
        ours, expected = ours_and_snnaps(name)
    if name == "u_at1":
        ours["p->q0.a"] *= 0.03  # its u, in seconds
    assert_agree(ours, expected)


def test_the_warning_about_two_alpha_functions_from_one_cell_is_true():
    with pytest.warns(am.AplysiaWarning, match="in SNNAP 8.1 a cell's second such synapse is silent") as caught:
        ours, expected = ours_and_snnaps("alpha_twice")
    assert len(caught) == 1
    assert set(expected["s.v"]) == {-60}
    assert_agree(ours, expected.assign(**{"s.v": expected["q.v"]}))
