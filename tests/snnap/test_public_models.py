"""The ModelDB models against SNNAP 8.1's own output. Neither is part of the project."""

import functools
import warnings

import numpy as np
import pandas as pd
import pytest
from support import SHARED, assert_accurate, assert_converged, needs_shared

import aplysia_models as am
from aplysia_models import baxter2007, snnap
from aplysia_models.circuit.run import Run

pytestmark = needs_shared

MODELS, EXPECTED = SHARED / "snnap" / "models", SHARED / "snnap" / "expected"
SIMULATIONS = sorted(path.relative_to(MODELS).as_posix() for path in MODELS.rglob("*.smu"))
SYNAPSES = ("control", "differential", "gain", "no_depression")
WHITE = "34606/white_control.smu"
COMPARED = [
    "33986/excite.smu",
    "33986/spike.smu",
    *(f"34168/phares_psp_{kind}.smu" for kind in SYNAPSES),
    *(f"34168/phares_spikes_{kind}_2_SN.smu" for kind in SYNAPSES),
    WHITE,
    "83472/TWC.smu",
]


@functools.cache
def model(name):
    with warnings.catch_warnings(action="ignore", category=am.AplysiaWarning):
        return snnap.load(MODELS / name)


def snnap_spikes(name, cell):
    table = pd.read_csv(EXPECTED / "spikes.csv")
    return table["time_ms"][(table["simulation"] == name) & (table["cell"] == cell)].to_numpy()


def assert_agrees(times, expected):
    assert len(times) == len(expected)
    allowed = 1 + 0.004 * expected
    allowed[-1:] *= 3
    assert (np.abs(times - expected) <= allowed).all()


def test_all_are_found():
    assert len(SIMULATIONS) == 33
    assert set(pd.read_csv(EXPECTED / "spikes.csv")["simulation"]) == set(COMPARED)


@pytest.mark.parametrize("name", SIMULATIONS)
def test_each_runs(name):
    loaded = model(name)
    first = min((each.start for each in loaded.stimuli), default=0)
    duration = min(loaded.duration, first + (800 if name.startswith("261489") else 2500))
    traces = am.simulate(loaded.circuit, loaded.stimuli, duration, record=loaded.record, seed=1).traces
    voltages = traces.filter(regex=r"\.v$")
    assert traces.index[-1] == duration
    assert -300 < voltages.min(axis=None) < voltages.max(axis=None) < 130


@pytest.mark.parametrize("name", COMPARED)
def test_spikes_agree_with_snnap(name):
    loaded = model(name)
    result = am.simulate(loaded.circuit, loaded.stimuli, loaded.duration, record=[])
    for cell in loaded.circuit.cells:
        if (name, cell) == (WHITE, "MN"):
            assert len(result.spike_times(cell)) == 22
        else:
            assert_agrees(result.spike_times(cell), snnap_spikes(name, cell))


def test_whites_motor_neuron_agrees_given_snnaps_extra_step_of_release():
    loaded = model(WHITE)
    circuit = loaded.circuit.updated({"*.spike_duration": 3 + loaded.step})
    result = am.simulate(circuit, loaded.stimuli, loaded.duration, record=[])
    assert_agrees(result.spike_times("MN"), snnap_spikes(WHITE, "MN"))


@pytest.mark.parametrize("kind", SYNAPSES)
def test_epsps_agree_with_snnap(kind):
    name = f"34168/phares_psp_{kind}.smu"
    loaded = model(name)
    expected = pd.read_csv(EXPECTED / f"phares_psp_{kind}.csv", index_col="time_ms")["MN.v"]
    ours = am.simulate(loaded.circuit, loaded.stimuli, loaded.duration, record="MN.v", sample=1).traces["MN.v"]
    onsets = np.floor(snnap_spikes(name, "SN_1"))

    def peaks(trace):
        return [trace.loc[onset : onset + 90].max() - trace.loc[onset] for onset in onsets]

    assert peaks(ours) == pytest.approx(peaks(expected), rel=0.02)


def test_baxters_deposit_is_our_own_circuit():
    loaded, built = model("83472/TWC.smu"), baxter2007.build()
    currents = [
        am.Pulse(pulse.cell.replace("_", ""), pulse.start, pulse.duration, pulse.amplitude) for pulse in loaded.stimuli
    ]
    from_files, own = am.simulate(loaded.circuit, loaded.stimuli, 5000), am.simulate(built, currents, 5000)
    fixed = am.simulate(loaded.circuit, loaded.stimuli, 5000, dt=0.05, record=[])
    own_fixed = am.simulate(built, currents, 5000, dt=0.05, record=[])
    for name, cell in loaded.circuit.cells.items():
        twin = built.cells[name.replace("_", "")]
        assert (type(cell), cell.channels, cell.threshold) == (type(twin), twin.channels, twin.threshold)
        assert_accurate(from_files.spike_times(name), own.spike_times(twin.name), onset=100)
        assert fixed.spike_times(name) == pytest.approx(own_fixed.spike_times(twin.name), abs=1e-6)
    assert len(own.spike_times("MN")) == 27

    def kinds(circuit):
        return sorted(
            repr((type(s), s.g, s.e, s.tau1, s.tau2, s.gain, s.plasticity)) for s in circuit.synapses.values()
        )

    assert kinds(loaded.circuit) == kinds(built)


@pytest.mark.parametrize("name", ["53559/Cable_10.smu", "42046/ml.smu", "42321/burst.smu", "33986/excite.smu"])
def test_the_defaults_are_converged(name):
    loaded = model(name)
    default, _ = assert_converged(Run(loaded.circuit, loaded.stimuli, loaded.duration, ()), onset=0)
    assert len(default.spikes) > 2


def test_the_defaults_are_converged_with_noise():
    loaded = model("65412/stochastic5.smu")
    default, _ = assert_converged(Run(loaded.circuit, loaded.stimuli, 8000, (), seed=1), onset=2000)
    assert len(default.spikes) > 100
