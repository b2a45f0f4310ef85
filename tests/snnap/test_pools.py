"""Ion pools, second messengers and regulation, in a cell clamped at -20 mV."""

import numpy as np
import pytest
from numpy import exp
from snnap.small_models import assert_close, load, neu, solved, traces

import aplysia_models as am

CHANNELS = "Ca ca.vdg red K k.vdg red"
CELL = {
    "t.trt": "VCLAMP: A 0 1 -20 END",
    "ca.vdg": "Ivd: 5 0.05 60",  # -4 nA
    "k.vdg": "Ivd: 5 0.1 -80",
    "ca.ion": "Cion: 2 30 0.5",
}
POOL = "LIST_ION: Ca ca.ion red END CURRENT_TO_ION: Ca Ca red END "


def calcium(t):
    return 2 * (1 - exp(-30 * t))


RESPONSES = {
    "1 0.4 0.02": lambda t: 2 - 5 * exp(-30 * t) + 3.4 * exp(-50 * t),
    "2 0.7": lambda t: calcium(t) / (0.7 + calcium(t)),
    "3 0.7": lambda t: 1 + calcium(t) / (0.7 + calcium(t)),
    "4 3": lambda t: 1 / (1 + 3 * calcium(t)),
    "5 -1 2": lambda t: exp((-1 + calcium(t)) / 2),
}
EFFECTS = {"1": lambda b: b, "2": lambda b: 1 + b, "3 4": lambda b: 1 / (1 + 4 * b)}


@pytest.mark.parametrize("response", RESPONSES)
@pytest.mark.parametrize("effect", EFFECTS)
def test_forms_of_regulation(tmp_path, response, effect):
    files = {"a.neu": neu(CHANNELS, POOL + "COND_BY_ION: K Ca k.fBR red END"), "k.fBR": f"fBR: {effect} BR: {response}"}
    t, c, current = traces(tmp_path, CELL | files, "A.Ca_pool.c", "A.K.i")
    assert_close(c, calcium(t))
    assert_close(current, 6 * EFFECTS[effect](RESPONSES[response](t)))


@pytest.mark.parametrize("dt", [None, 0.01])
@pytest.mark.parametrize("unit", [1, 1e-9])
def test_a_pool_sums_its_currents_after_area_and_regulation_in_any_unit(tmp_path, dt, unit):
    more = "MEM_AREA: 1 300 CURRENT_TO_ION: K Ca red END COND_BY_ION: Ca Ca 1.fBR red Ca Ca 2.fBR red END"
    files = {
        "a.neu": neu(CHANNELS, POOL + more),
        "ca.ion": f"Cion: 2 30 {0.5 * unit}",
        "k.vdg": "Ivd: 3 k.A 0.02 1 -80",
        "k.A": "A: 1 ssA: 1 -20 5 1",
        "1.fBR": f"fBR: 1 BR: 4 {2 / unit}",
        "2.fBR": f"fBR: 2 BR: 2 {unit}",
    }
    t, c = traces(tmp_path, CELL | files, "A.Ca_pool.c", dt=dt)
    (expected,) = solved(lambda c, _: 30 * (-0.5 * 3 * (0.6 - 4 / (1 + 2 * c) * (1 + c / (1 + c))) - c), [0], t, [])
    assert_close(c / unit, expected)


def test_a_messenger_follows_its_modulators_and_regulates(tmp_path):
    files = {
        "a.neu": neu(CHANNELS, "LIST_SM: cAMP c.sm red END COND_BY_SM: K cAMP k.fBR red END"),
        "c.sm": "Csm: 1 0.6 0.015 xCsm: 1",
        "k.fBR": "fBR: 3 2 BR: 2 0.5",
        "t.trt": CELL["t.trt"] + " MOD_INJ: A 5HT cAMP 0.02 0.06 1 A SCP cAMP 0.04 0.08 2 END",
    }
    t, c, g = traces(tmp_path, CELL | files, "A.cAMP.c", "A.K.g")
    breaks = [0.02, 0.04, 0.06, 0.08]
    (expected,) = solved(lambda c, now: ((0.02 < now < 0.06) + 2 * (0.04 < now < 0.08) - c) / 0.015, [0.6], t, breaks)
    assert_close(c, expected)
    assert_close(g, 0.1 / (1 + 2 * expected / (0.5 + expected)))


def test_three_numbers_for_a_pool_say_how_they_were_read(tmp_path):
    files = CELL | {"a.neu": neu(CHANNELS, POOL), "ca.ion": "Cion: 2 0 30 0.5"}
    with pytest.warns(am.AplysiaWarning, match=r"ca\.ion, line 1, Cion option 2: read the three numbers as an initial"):
        t, c = traces(tmp_path, files, "A.Ca_pool.c")
    assert_close(c, calcium(t))
    with pytest.raises(am.AplysiaError, match="three numbers are ambiguous"):
        load(tmp_path, files | {"ca.ion": "Cion: 2 1 30 0.5"})


def test_lesions_and_changes_reach_pools_and_regulators(tmp_path):
    files = {"a.neu": neu(CHANNELS, POOL + "COND_BY_ION: K Ca k.fBR red END"), "k.fBR": "fBR: 2 BR: 2 2"}
    model = load(tmp_path, CELL | files)

    def factor(circuit):
        return am.simulate(circuit, model.stimuli, 500, record="A.K.factor").traces.iloc[-1, 0]

    assert factor(model.circuit) == pytest.approx(1.5, 1e-4)
    assert factor(model.circuit.updated({"A.Ca_pool.gain": 1.5})) == pytest.approx(1.75, 1e-4)
    assert factor(model.circuit.without("A.Ca")) == factor(model.circuit.without("A.K.Ca_pool")) == 1
    with pytest.raises(am.AplysiaError, match="feeds 'Ca_pool'"):
        model.circuit.without("A.Ca_pool")


def test_an_outward_current_takes_a_pool_below_zero(tmp_path):
    t, c = traces(tmp_path, CELL | {"a.neu": neu(CHANNELS, POOL.replace("Ca Ca", "K Ca"))}, "A.Ca_pool.c")
    assert_close(c, -1.5 * calcium(t))
    assert np.all(c < 0)
