"""Every form of chemical synapse. A clamp fires the cell P, and another holds the postsynaptic cell A."""

import numpy as np
import pytest
from numpy import exp
from snnap.small_models import RICH, assert_close, load, neu, run, solved, traces

import aplysia_models as am
from aplysia_models.circuit import DecreasedConductanceSynapse, Depression, IncreasedConductanceSynapse, Potentiation

ONSETS = (0.01, 0.03, 0.05)
WINDOWS = [(onset, onset + 0.003) for onset in ONSETS]


def clamps(above):
    steps = " ".join(f"P {start} {stop} 20" for start, stop in above)
    return f"VCLAMP: A 0 1 -60  A 0.04 1 -30  P 0 1 -60 {steps} END"


PAIR = {
    "n.ntw": "LIST_NEURONS: A a.neu red P p.neu red END CHEMSYN: A P any s.cs red END",
    "p.neu": neu(),
    "t.trt": clamps((onset, onset + 0.001) for onset in ONSETS),
    "s.cs": "Ics: 1 s.fAt 0.2 10",
    "s.fAt": "fAt: 1 At: 3 s.Xt 0.01",
    "s.Xt": "Xt: 1 PSM:",
}


def activation(t, u1=0.01, u2=0.01, psm=None, tr=None, windows=WINDOWS):
    def slope(state, now):
        a, speed, *levels = state
        on = any(start < now < stop for start, stop in windows)
        changes = [
            0 if u is None else -x / u[0] if on else (1 - x) / u[1] for x, u in zip(levels, (psm, tr), strict=True)
        ]
        return [speed, (on * np.prod(levels) - a - (u1 + u2) * speed) / (u1 * u2), *changes]

    return solved(slope, [0, 0, 1, 1], t, {time for window in windows for time in window} - {0})[0]


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("1", lambda a: a),
        ("3 0.1 2.5", lambda a: 0.1 + 2.5 * a),
        ("4 30", lambda a: 1 / (1 + 30 * a)),
        ("4 -2", lambda a: 1 / (1 - 2 * a)),
        ("5 0.1 250", lambda a: 0.1 + 250 * np.sqrt(0.02 * 0.002) * a),
        ("6 900", lambda a: 1 / (1 + 900 * np.sqrt(0.02 * 0.002) * a)),
    ],
)
@pytest.mark.parametrize("g", [0.2, -0.2])
def test_forms_of_conductance(tmp_path, form, expected, g):
    files = {"s.fAt": f"fAt: {form} At: 4 s.Xt 0.02 0.002", "s.cs": f"Ics: 1 s.fAt {g} 10"}
    t, current = traces(tmp_path, PAIR | files, "P->A.i")
    assert_close(current, g * expected(activation(t, 0.02, 0.002)) * (np.where(t < 0.04, -60, -30) - 10))


def test_a_negative_conductance_is_drawn_with_the_opposite_effect(tmp_path):
    effects = [
        load(tmp_path, PAIR | {"s.cs": f"Ics: 1 s.fAt {g} -80"}).circuit.synapses["P->A"].effect for g in (1, -1)
    ]
    assert effects == ["inhibitory", "excitatory"]


@pytest.mark.parametrize("dt", [None, 0.002])
def test_an_alpha_function_for_each_spike(tmp_path, dt):
    t, g = traces(tmp_path, PAIR | {"s.fAt": "fAt: 3 0 7 At: 1 0.008"}, "P->A.g", dt=dt)
    since = np.maximum(t[:, None] - ONSETS, 0)
    assert_close(g, 0.2 * 7 * (since * exp(-since / 0.008)).sum(axis=1), 5e-3)


@pytest.mark.parametrize(("row", "in_snnap"), [("P A", "far stronger"), ("P P", "second such synapse is silent")])
def test_several_alpha_functions_are_warned_about(tmp_path, row, in_snnap):
    files = {"s.fAt": "fAt: 1 At: 1 0.008", "n.ntw": PAIR["n.ntw"].replace("A P any", f"{row} any s.cs red\nA P any")}
    with pytest.warns(am.AplysiaWarning, match=f"line 2, CHEMSYN: several synapses have At option 1.*{in_snnap}"):
        load(tmp_path, PAIR | files)


def test_showing_an_alpha_function_warns_of_its_scale(tmp_path):
    files = {"s.fAt": "fAt: 1 At: 1 0.008", "m.smu": RICH["m.smu"], "o.ous": "At[A.>----.P.any.]<{ivr}"}
    with pytest.warns(am.AplysiaWarning, match=r"SNNAP's At is P->A.a times u \(0.008 s\)"):
        load(tmp_path, PAIR | files)


def test_forms_5_and_6_scale_an_alpha_function_by_its_peak(tmp_path):
    t, g = traces(tmp_path, PAIR | {"s.fAt": "fAt: 5 0 100 At: 1 0.03"}, "P->A.g")
    since = np.maximum(t[:, None] - ONSETS, 0)
    assert_close(g, 0.2 * 100 * 0.03 / np.e * (since * exp(-since / 0.03)).sum(axis=1), 5e-3)


@pytest.mark.parametrize(
    ("xt", "tr", "expected"),
    [
        ("1 PSM: 1 0.01 0.05", "3 0.004 0.03 ssTR: 1", {}),
        ("2", "1", {}),
        ("2", "2 ssTR: 1", {}),
        ("2", "3 0.004 0.03 ssTR: 1", {"tr": (0.004, 0.03)}),
        ("3 PSM: 1 0.01 0.05", "3 0.004 0.03 ssTR: 1", {"psm": (0.01, 0.05)}),
        ("3 PSM: 1 -0.01 0.05", "1", {"psm": (-0.01, 0.05)}),
        ("4 PSM: 1 0.01 0.05", "3 -0.004 0.03 ssTR: 1", {"psm": (0.01, 0.05), "tr": (-0.004, 0.03)}),
        ("4 PSM: 1 0.01 0.05", "3 0.004 0.03 ssTR: 1", {"psm": (0.01, 0.05), "tr": (0.004, 0.03)}),
    ],
)
def test_release(tmp_path, xt, tr, expected):
    files = {"s.Xt": f"Xt: {xt}", "p.neu": neu(more="TRNSMTR: glu p.tr red"), "p.tr": f"TR: {tr}"}
    t, a = traces(tmp_path, PAIR | files, "P->A.a")
    assert_close(a, activation(t, **expected))


def test_plain_files_give_the_papers_parts(tmp_path):
    files = {
        "s.Xt": "Xt: 4 PSM: 1 0.0047 0.7",
        "p.neu": neu(more="TRNSMTR: glu p.tr red"),
        "p.tr": "TR: 3 -0.1 5 ssTR: 1",
    }
    rules = (Depression(4.7, 700), Potentiation(100, 5000))
    for form, kind in (("1", IncreasedConductanceSynapse), ("4 1", DecreasedConductanceSynapse)):
        model = load(tmp_path, PAIR | files | {"s.fAt": f"fAt: {form} At: 3 s.Xt 0.01"})
        assert model.circuit.synapses["P->A"] == kind("P", "A", 0.2, 10, 10, 10, plasticity=rules)


@pytest.mark.parametrize(("use", "dt"), [(None, None), ((0.01, 0.02), None), (None, 0.002)])
def test_a_pool_regulates_the_transmitter_even_during_a_spike(tmp_path, use, dt):
    more = (
        "TRNSMTR: glu p.tr red LIST_ION: Na p.ion red END CURRENT_TO_ION: leak Na red END "
        "TRNSMTR_BY_ION: Na p.fBR red END"
    )
    files = {
        "s.Xt": "Xt: 2",
        "p.neu": neu(more=more),
        "p.tr": f"TR: {f'3 {use[0]} {use[1]}' if use else 2} ssTR: 2",
        "p.ion": "Cion: 2 100 -5",
        "p.fBR": "fBR: 2 BR: 1 0 0.004",
    }
    t, a, transmitter = traces(tmp_path, PAIR | files, "P->A.a", "P.transmitter", dt=dt)

    def slope(state, now):
        a, speed, c, br, level = state
        on = any(start < now < stop for start, stop in WINDOWS)
        current = 8 * any(onset < now < onset + 0.001 for onset in ONSETS)
        change = (-level / use[0] if on else (1 + br - level) / use[1]) if use else 0
        x = on * (level if use else 1 + br)
        return [speed, (x - a - 0.02 * speed) / 1e-4, 100 * (5 * current - c), (c - br) / 0.004, change]

    expected = solved(slope, [0, 0, 0, 0, 1], t, [onset + lag for onset in ONSETS for lag in (0, 0.001, 0.003)])
    assert_close(a, expected[0], 5e-3)
    assert_close(transmitter, expected[4] if use else 1 + expected[3], 5e-3)


def sigmoid(v):
    return 1 / (1 + exp((-40 - v) / 8))


@pytest.mark.parametrize(
    ("kind", "gate", "tau"),
    [
        (1, "A: 1 ssA: 1 -40 8 1", 1e-9),
        (1, "A: 2 -1 ssA: 1 -40 8 1 tA: 1 0.02", 0.02),
        (2, "m: 2 -1 am: 6 50 -40 8 bm: 6 50 -40 -8", 0.02),
    ],
)
@pytest.mark.parametrize(("form", "a", "b"), [("1", 0, 1), ("2 0.05 3", 0.05, 3)])
def test_voltage_dependence(tmp_path, kind, gate, tau, form, a, b):
    files = {
        "s.cs": "Ics: 2 s.fAvt 0.2 10",
        "s.fAvt": f"fAvt: {form} Avt1: {kind} gate Avt2: 4 s.Xt 0.02 0.002",
        "gate": gate,
    }
    t, g = traces(tmp_path, PAIR | files, "P->A.g")
    p = sigmoid(-30) + (sigmoid(-60) - sigmoid(-30)) * exp(-np.maximum(t - 0.04, 0) / tau)
    assert_close(g, 0.2 * (a + b * p * activation(t, 0.02, 0.002)))


@pytest.mark.parametrize(
    ("spikdur", "above", "windows"),
    [
        (0, [(0.01, 0.017), (0.03, 0.031)], [(0.01, 0.017), (0.03, 0.031)]),
        (0.01, [(0.01, 0.06)], [(0.01, 0.02)]),
        (0.01, [(0.01, 0.012), (0.015, 0.017), (0.04, 0.041)], [(0.01, 0.02), (0.04, 0.05)]),
        (0.01, [(0.01, 0.012), (0.015, 0.05)], [(0.01, 0.03)]),
    ],
    ids=["while above", "staying above", "crossing inside", "still above at the close"],
)
@pytest.mark.parametrize("dt", [None, 0.002])
def test_when_a_cell_releases(tmp_path, spikdur, above, windows, dt):
    files = PAIR | {"p.neu": neu(spikdur=spikdur, threshold=-35), "t.trt": clamps(above)}
    t, a = traces(tmp_path, files, "P->A.a", dt=dt)
    assert_close(a, activation(t, windows=windows), 5e-3)
    assert run(tmp_path, files, dt=dt).spike_times("P") == pytest.approx([1000 * start for start, _ in above], abs=0.01)


@pytest.mark.parametrize(("spikdur", "end"), [(0.003, 0.003), (0, 0.01 * np.log(40 / 25))])
@pytest.mark.parametrize("dt", [None, 0.002])
def test_a_cell_that_starts_above_its_threshold_releases_but_has_not_crossed(tmp_path, spikdur, end, dt):
    files = PAIR | {"p.neu": neu(spikdur=spikdur, threshold=-35, v_init=-20), "t.trt": "VCLAMP: A 0 1 -60 END"}
    t, a = traces(tmp_path, files, "P->A.a", dt=dt)
    assert_close(a, activation(t, windows=[(0, end)]), 5e-3)
    assert len(run(tmp_path, files, dt=dt).spike_times("P")) == 0
