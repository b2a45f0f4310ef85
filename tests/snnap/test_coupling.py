"""Electrical coupling, from weak to far too stiff for a lag, against the matrix exponential."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from snnap.small_models import assert_close, load, neu, run, smu, traces

import aplysia_models as am
from aplysia_models.engine import solver


def network(count, couplings):
    """Passive cells of 1 nF and 0.1 µS, with 5 nA into the first."""
    cells = " ".join(f"c{cell} a.neu red" for cell in range(count))
    rows = " ".join(f"c{one} c{other} {g1}_{g2}.es red" for one, other, g1, g2 in couplings)
    return {
        "m.smu": smu(stop=0.02),
        "n.ntw": f"LIST_NEURONS: {cells} END ELCTRCPL: {rows} END",
        "t.trt": "CURNT_INJ: c0 0 1 5 END",
        **{f"{g1}_{g2}.es": f"Ies: 1 {g1} {g2}" for *_, g1, g2 in couplings},
    }


def assert_exact(folder, count, couplings, share=2e-3, **options):
    matrix = 0.1 * np.eye(count)
    for one, other, g1, g2 in couplings:
        matrix[one, [one, other]] += g1, -g1
        matrix[other, [other, one]] += g2, -g2
    t, *voltages = traces(folder, network(count, couplings), *(f"c{cell}.v" for cell in range(count)), **options)
    steady = np.linalg.solve(matrix, 5 * np.eye(count)[0])
    left, step, expected = expm(-matrix * 0.5) @ steady, expm(-matrix), []
    for _ in t:
        expected.append(steady - left)
        left = step @ left
    assert_close(np.transpose(voltages) + 60, np.array(expected), share, floor=5 * solver.TOLERANCE)


@pytest.mark.parametrize("dt", [None, 0.005])
@pytest.mark.parametrize(
    "couplings",
    [
        [(0, 1, 0.05, 0.01)],
        [(1, 0, 0.5, 0.2)],
        [(0, 1, 300, 300), (1, 0, 200, 200)],
        [(0, 1, 1, 1), (1, 2, 2, 2), (2, 0, 0.5, 0.5)],
        [(0, 1, 0, 0.3)],
    ],
    ids=["weak", "unequal", "repeated", "loop", "one way"],
)
def test_small_networks(tmp_path, couplings, dt):
    assert_exact(tmp_path, 3, couplings, dt=dt)


@pytest.mark.parametrize("dt", [None, 0.025])
@pytest.mark.parametrize("g", [2, 1e3, 1e6])
def test_a_cable_of_160_compartments(tmp_path, g, dt):
    assert_exact(tmp_path, 160, [(cell, cell + 1, g, g) for cell in range(159)], 5e-3, dt=dt)


@pytest.mark.parametrize(
    "couplings",
    [[(0, 1, 900, 300), (1, 2, 900, 300)], [(0, 1, 500, 500), (1, 2, 500, 500), (2, 0, 500, 500)]],
    ids=["unequal", "loop"],
)
def test_stiff_couplings_that_no_tree_can_carry(tmp_path, couplings):
    assert_exact(tmp_path, 3, couplings, 5e-3)
    with pytest.warns(am.AplysiaWarning, match="too long for the unequal or looped coupling of c"):
        voltages = run(tmp_path, network(3, couplings), dt=0.1).traces
    assert (voltages.diff().iloc[1:] >= 0).all(axis=None)
    assert voltages.max(axis=None) < -10


def test_a_coupling_that_would_never_finish_is_refused(tmp_path):
    with pytest.raises(am.AplysiaError, match="coupling of c1 is so strong"):
        run(tmp_path, network(2, [(0, 1, 1, 1e12)]))


@settings(phases=[Phase.generate])
@given(
    st.lists(
        st.tuples(st.permutations(range(6)), *[st.sampled_from([0, 0.02, 0.7, 20])] * 2).map(
            lambda drawn: (*drawn[0][:2], *drawn[1:])
        ),
        max_size=9,
    )
)
def test_any_wiring(tmp_path_factory, couplings):
    assert_exact(tmp_path_factory.mktemp("wiring"), 6, couplings, 5e-3)


def test_an_active_cable_conducts_alike_in_both_solvers(tmp_path):
    files = network(160, [(cell, cell + 1, 60, 60) for cell in range(159)]) | {
        "a.neu": neu("Na na.vdg red K k.vdg red leak leak.vdg red", spikdur=0),
        "t.trt": "CURNT_INJ: c0 0.001 0.002 500 END",
        "leak.vdg": "Ivd: 5 0.3 -49.4",
        "na.vdg": "Ivd: 2 na.m na.h 120 3 55",
        "na.m": "m: 3 -1 1000 am: 3 0.1 35 -35 10 bm: 5 4 -60 18",
        "na.h": "h: 3 -1 1000 ah: 5 0.07 -60 20 bh: 8 -30 10",
        "k.vdg": "Ivd: 4 k.m 36 4 -72",
        "k.m": "m: 3 -1 1000 am: 3 0.01 50 -50 10 bm: 5 0.125 -60 80",
    }
    default, fine, coarse = (run(tmp_path, files, [], dt=dt).spikes for dt in (None, 0.002, 0.05))
    assert len(default) == len(fine) == len(coarse) == 160
    assert default["time_ms"].tolist() == pytest.approx(fine["time_ms"].tolist(), abs=0.03)


def test_names_currents_and_lesions_of_joined_cells(tmp_path):
    model = load(tmp_path, network(3, [(0, 1, 50, 50), (1, 0, 50, 50), (1, 2, 50, 50)]))
    assert list(model.circuit.synapses) == ["c1<->c0", "c0<->c1:2", "c2<->c1"]
    last = am.simulate(model.circuit.without("c1<->c2"), model.stimuli, 200, record=["*.i", "c2.v"]).traces.iloc[-1]
    assert last.tolist() == pytest.approx([1.25, -1.25, -60], abs=0.01)
