"""Every kind of stimulus in Neo and NWB, the extent of a segment, and our NWB files as Neo reads them."""

import json

import neo
import numpy as np
import pynwb
import pytest
import quantities as pq
from nwbinspector import Importance, inspect_nwbfile
from support import passive

import aplysia_models as am
from aplysia_models.circuit import SpikeSource
from aplysia_models.circuit.run import Run
from aplysia_models.results.exchange import injected
from aplysia_models.results.neo_export import _unit

PAIR = am.Circuit([passive("A"), SpikeSource("S")])
STIMULI = [
    am.Current("A", 10, 0.1, np.arange(100) / 100),
    am.Current("A", 15, 50, [1, -1, 7]),
    am.Ramp("A", 60, 80, 0, 2),
    am.Noise("A", 0, 50, 0.2, 3),
    am.Spikes("S", [20, 150]),
    am.Shock("S", 30, 0.5),
    am.Pulse("A", 500, 1, 1),
]


@pytest.fixture(scope="module")
def result():
    return am.simulate(PAIR, STIMULI, 100, record=["A.v", "A.noise"], sample=0.5, seed=3, tolerance=1e-4)


def test_a_segment_ends_with_the_run():
    result = am.simulate(am.baxter2007.build(), am.baxter2007.standard_stimulus(), 1500)
    (segment,) = result.to_neo(sample=0.5).segments
    assert (segment.t_start, segment.t_stop) == (0 * pq.ms, 1500 * pq.ms)
    assert len(segment.time_slice(1000 * pq.ms).filter(name="MN.v")[0]) == 1000


@pytest.mark.filterwarnings("ignore::aplysia_models.AplysiaWarning")
@pytest.mark.parametrize("seed", range(12))
def test_any_segment_spans_its_run_and_can_be_sliced(seed):
    chance = np.random.default_rng(seed)
    start, length = [0, 70.3][seed % 2], chance.choice([50, 33.3, 80.01])
    sample, dt = [(None, None), (0.1, None), (0.7, None), (None, 0.03)][seed // 3]
    stimuli = [am.Spikes("S", chance.uniform(0, 200, 9))]
    for begins, lasts in chance.uniform(1, 150, (4, 2)):
        stimuli += [am.Pulse("A", begins, lasts, 1), am.Current("A", begins, lasts / 3, [1, 2, 3])]
    circuit = am.Circuit(PAIR.cells, start=start)
    (segment,) = am.simulate(circuit, stimuli, start + length, sample=sample, dt=dt).to_neo().segments
    spacing = float(segment.analogsignals[0].sampling_period) if segment.analogsignals else 0
    assert float(segment.t_start) == start
    assert -1e-9 < float(segment.t_stop) - (start + length) < 0.99 * spacing + 1e-9
    assert len(segment.time_slice().spiketrains[0]) == len(segment.spiketrains[0])
    assert float(segment.time_slice((start + 7) * pq.ms, (start + length) * pq.ms).t_start) >= start + 6.9


def test_an_epoch_under_way_at_the_start_is_cut_there():
    result = am.simulate(am.Circuit(PAIR.cells, start=50), [am.Ramp("A", 20, 40, 0, 1)], 100)
    (ramp,) = result.to_neo().segments[0].epochs
    assert [float(each[0]) for each in (ramp.times, ramp.durations, ramp.array_annotations["began"])] == [50, 10, 20]


def test_neo_has_each_kind_of_stimulus_and_the_settings(result):
    block = result.to_neo()
    (segment,) = block.segments
    epochs, events = ({each.name: each for each in group} for group in (segment.epochs, segment.events))
    assert list(epochs) == ["Current", "Ramp", "Noise"]
    assert epochs["Current"].durations.magnitude.tolist() == [10, 150]
    assert epochs["Ramp"].array_annotations["last"][0] == 2 * pq.nA
    assert epochs["Noise"].array_annotations["tau"][0] == 3 * pq.ms
    assert (events["Spikes"].magnitude.tolist(), events["Shock"].array_annotations["strength"][0]) == ([20], 0.5)
    (current,) = segment.filter(name="A.currents")
    at = np.interp([5, 12.05, 17.05, 40, 99], current.times.magnitude, current.rescale("nA").magnitude[:, 0])
    assert at == pytest.approx([0, 0.2, 1.7, 1, -1])
    assert (block.annotations["seed"], block.annotations["tolerance_mv"]) == (3, 1e-4)


def test_nwb_has_each_kind_of_stimulus_and_the_settings(result, tmp_path):
    path = result.to_nwb(tmp_path / "run.nwb")
    assert list(inspect_nwbfile(path, importance_threshold=Importance.BEST_PRACTICE_VIOLATION)) == []
    with pynwb.NWBHDF5IO(path) as file:
        nwb = file.read()
        assert set(nwb.stimulus) == {"Current", "Ramp", "Noise", "Spikes", "Shock", "A.currents", "A.ramps"}
        noise = nwb.stimulus["Noise"].to_dataframe().iloc[0]
        assert noise[["duration", "sd", "tau"]].tolist() == pytest.approx([0.05, 0.2e-9, 0.003], rel=1e-9, abs=0)
        for name, expected in {"A.currents": [0.2, 1, -1], "A.ramps": [0, 0.1, 0.975]}.items():
            series = nwb.stimulus[name]
            at = np.interp([0.01205, 0.064, 0.099], series.get_timestamps(), series.get_data_in_units())
            assert at * 1e9 == pytest.approx(expected, rel=1e-6)
        assert json.loads(nwb.notes)["tolerance"] == 1e-4


@pytest.mark.parametrize("seed", range(20))
def test_summed_currents_equal_their_definition(seed):
    chance = np.random.default_rng(seed)
    rows = chance.uniform(0.1, 60, (5, 2))
    ramps = [am.Ramp("A", start, length, *chance.normal(size=2)) for start, length in rows]
    currents = [am.Current("A", start, length / 7, chance.normal(size=7)) for start, length in rows]
    run = Run(am.Circuit(PAIR.cells, start=20), [*ramps, *currents], 70)
    t = chance.uniform(20, 70, 200)
    sums = {
        am.Ramp: sum(np.interp(t, [r.start, r.start + r.duration], [r.first, r.last], 0, 0) for r in ramps),
        am.Current: sum(
            np.array([0, *c.values, 0])[np.clip((t - c.start) // c.step + 1, 0, 8).astype(int)] for c in currents
        ),
    }
    for kind, expected in sums.items():
        ((_, times, values),) = injected(run, kind)
        assert (times[0], times[-1]) == (20, 70)
        assert np.interp(t, times, values) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("sample", [None, 0.5])
def test_neo_reads_our_nwb_file(tmp_path, sample):
    record = ["MN.v", "tail.force", "SN1->MN.g", "LP2.clamp"]
    stimuli = [am.Pulse("MN", 10, 30, 20), am.Spikes("SN1", [5]), am.Clamp("LP2", 5, 5, -50)]
    result = am.simulate(am.ye2013.build(), stimuli, 100, record=record, sample=sample)
    reader = neo.io.NWBIO(str(result.to_nwb(tmp_path / "run.nwb", for_neo=True)), "r")
    (segment,) = reader.read_block().segments
    reader.close()
    trains = {train.name: train.rescale("ms").magnitude for train in segment.spiketrains}
    assert list(trains) == list(result.circuit.cells)
    assert len(trains["MN"]) > 0
    assert trains["MN"] == pytest.approx(result.spike_times("MN"))
    signals = {signal.name: signal for signal in (*segment.analogsignals, *segment.irregularlysampledsignals)}
    assert set(signals) == {*record, "MN.pulses"}
    for name, unit in zip(record, [pq.mV, pq.gram_force, pq.dimensionless, pq.nA], strict=True):
        assert signals[name].rescale(unit).magnitude[:, 0] == pytest.approx(result.traces[name].to_numpy())
        assert signals[name].times.rescale("ms").magnitude == pytest.approx(result.traces.index.to_numpy())


@pytest.mark.parametrize(
    ("symbol", "unit"),
    [("mA/cm2", pq.mA / pq.cm**2), ("/ms", 1 / pq.ms), ("µM", pq.uM), ("quanta", 1), ("9**9**9", 1), ("a b/", 1)],
)
def test_any_unit_of_a_mod_file_can_be_exported(symbol, unit):
    assert _unit(symbol) == unit
