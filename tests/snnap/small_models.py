"""SNNAP models written for the tests. As in the files, times here are in seconds."""

import itertools

import numpy as np
from scipy.integrate import solve_ivp

import aplysia_models as am
from aplysia_models import snnap


def neu(conductances="leak leak.vdg red", more="", *, threshold=0, spikdur=0.003, v_init=-60, cm=0.001):
    return (
        f"THRESHOLD: {threshold}\nSPIKDUR: {spikdur}\nVMINIT: {v_init}\nCM: {cm}\n"
        f"CONDUCTANCES:\n{conductances}\nEND\n{more}\nEND\n"
    )


def smu(start=0, stop=0.1, step=1e-5):
    return f"LOGICAL_NAME: test\nTIMING:\n{start}\n{stop}\n{step}\nNETWORK: n.ntw\nTREATMENTS: t.trt\nEND\n"


ONE_CELL = {
    "m.smu": smu(),
    "n.ntw": "LIST_NEURONS:\nA a.neu red\nEND\nEND\n",
    "t.trt": "CURNT_INJ:\nEND\nEND\n",
    "a.neu": neu(),
    "leak.vdg": "Ivd: 5\n0.1\n-60\nEND\n",
}

# A little of everything.
RICH = ONE_CELL | {
    "m.smu": smu().replace("END", "OUTPUT_SETUP: o.ous\nINT_METHOD: 1\nEND"),
    "o.ous": "VAR_TO_FILE:\n  Ivd[Na.B...]<{ivr} > a current\n> Ivd[K.B...]<{ivr}\n  Cion[Ca.B...]<{ivr}\n"
    "  At[A.>----.B.slow.]<{ivr}\n  Ies[A.-^v^v^-.B..]<{ivr}\n  V[B....]<{ivr}\nEND\n",
    "n.ntw": "LIST_NEURONS:\nA a.neu red\nB cells/b.neu blue\nEND\n"
    "CHEMSYN:\nA B fast fast.cs red\nA B slow slow.cs red\nEND\nELCTRCPL:\nA B gap.es red\nEND\nEND\n",
    "t.trt": "CURNT_INJ:\nB 0.01 0.06 9\nA 0.02 0.03 wave.fnc\nEND\nVCLAMP:\nA 0.08 0.09 -70\nEND\n"
    "MOD_INJ:\nB 5HT cAMP 0 0.05 1\nEND\nEND\n",
    "wave.fnc": "fnc: 1\n0.5\n1\npowxp:\n1 1 0.01 0 0\nEND\n",
    "cells/b.neu": neu(
        "Na cells/na.vdg red\nK cells/k.vdg red\nleak leak.vdg red",
        "MEM_AREA: 1 100\nTRNSMTR: glu b.tr red\nLIST_ION:\nCa ca.ion red\nEND\nLIST_SM:\ncAMP camp.sm red\nEND\n"
        "CURRENT_TO_ION:\nNa Ca red\nEND\nCOND_BY_SM:\nK cAMP less.fBR red\nEND\nTRNSMTR_BY_ION:\nCa more.fBR red\nEND",
    ),
    "cells/na.vdg": "Ivd: 1\ncells/na.A\ncells/na.B\nnoise.R\n8\n3\n50\nEND\n",
    "cells/na.A": "A: 2 -1\nssA: 1 -45 5 1\ntA: 2 0.002 0.0003 -50 4 1\nEND\n",
    "cells/na.B": "B: 2 0.8\nssB: 2 0.01 -52 5 1\ntB: 3 0.02 0.002 -45 10 1 -90 -10 1\nEND\n",
    "cells/k.vdg": "Ivd: 4\ncells/k.m\n10\n4\n-80\nEND\n",
    "cells/k.m": "m: 3 -1 500\nam: 3 0.01 40 -40 10\nbm: 5 0.125 -60 80\nEND\n",
    "noise.R": "R: 2\n6\n200\nEND\n",
    "ca.ion": "Cion: 2\n10\n0.1\nEND\n",
    "camp.sm": "Csm: 1\n0\n0.1\nxCsm: 1\nEND\n",
    "less.fBR": "fBR: 3 0.5\nBR: 2 1\nEND\n",
    "more.fBR": "fBR: 2\nBR: 1 0 0.05\nEND\n",
    "b.tr": "TR: 2\nssTR: 2\nEND\n",
    "fast.cs": "Ics: 1\nfast.fAt\n0.2\n0\nEND\n",
    "fast.fAt": "fAt: 1\nAt: 4 x.Xt 0.01 0.001\nEND\n",
    "slow.cs": "Ics: 2\nslow.fAvt\n0.1\n0\nEND\n",
    "slow.fAvt": "fAvt: 1\nAvt1: 1 cells/na.A\nAvt2: 3 x.Xt 0.02\nEND\n",
    "x.Xt": "Xt: 4\nPSM: 1 0.01 0.5\nEND\n",
    "gap.es": "Ies: 1\n0.01\n0.005\nEND\n",
}


def write(folder, files):
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "m.smu"


def load(folder, files):
    return snnap.load(write(folder, ONE_CELL | files))


def run(folder, files, record=None, **options):
    model = load(folder, files)
    return am.simulate(model.circuit, model.stimuli, model.duration, record=record, **options)


def traces(folder, files, *record, **options):
    """The time in seconds, then each variable. The samples fall between the whole ms at which things switch."""
    table = run(folder, files, record, sample=0.5, **options).traces.iloc[1::2]
    return table.index.to_numpy() / 1000, *(table[name].to_numpy() for name in record)


def solved(slope, initial, times, breaks):
    """Integrates slope(state, t) with scipy. t is the middle of the stretch between two breaks."""
    columns, state = [], initial
    for start, stop in itertools.pairwise([0, *sorted(breaks), times[-1] + 1e-9]):
        middle = (start + stop) / 2
        solution = solve_ivp(
            lambda _, y, t=middle: slope(y, t), (start, stop), state, "LSODA", dense_output=True, rtol=1e-9, atol=1e-12
        )
        columns += [solution.sol(time) for time in times if start <= time < stop]
        state = solution.y[:, -1]
    return np.array(columns).T


def assert_close(ours, expected, share=2e-3, floor=0):
    """To a share of the largest value, or to `floor`."""
    assert np.abs(expected).max() > 0
    np.testing.assert_allclose(ours, expected, rtol=0, atol=max(floor, share * np.abs(expected).max()))
