import datetime
import pickle
import shutil

import neo
import numpy as np
import pandas as pd
import pyabf
import pyabf.abfWriter
import pynwb
import pytest
import quantities as pq
from hypothesis import given
from hypothesis import strategies as st
from support import SHARED, needs_shared, passive

import aplysia_models as am
from aplysia_models import style
from aplysia_models.data.recordings import reading
from aplysia_models.data.recordings.traces import levels_in

REAL = SHARED / "recordings"
TIME = np.arange(2500) * 0.2
# nA, and the spikes that each gives.
STEPS = {-0.2: [], -0.1: [], 0: [], 0.3: [150, 200, 300], 0.4: [120, 140, 180, 260]}
STEP = (TIME >= 100) & (TIME < 400)


def voltage_for(current):
    """A cell of 50 MΩ and 20 ms, at rest at -60 mV."""
    charging = -np.expm1(-(TIME - 100).clip(0) / 20) + np.expm1(-(TIME - 400).clip(0) / 20)
    return -60 + 50 * current * charging + sum(80 * np.exp(-(((TIME - t) / 0.6) ** 2)) for t in STEPS[current])


def long_table():
    parts = [
        pd.DataFrame({"time (ms)": TIME, "Vm (mV)": voltage_for(size), "Im (pA)": 1000 * size * STEP}) for size in STEPS
    ]
    return pd.concat(parts).round(4)


def assert_is_ours(recording):
    assert [sweep.spike_times.tolist() for sweep in recording.sweeps] == [pytest.approx(t) for t in STEPS.values()]
    features = recording.features()
    assert features["current_na"].tolist() == pytest.approx(list(STEPS), abs=2e-3)
    assert features[["start_ms", "duration_ms"]].to_numpy() == pytest.approx(np.tile([100, 300], (5, 1)), abs=0.3)
    assert features.loc[4, ["first_hz", "last_hz", "latency_ms"]].tolist() == pytest.approx([50, 12.5, 20], rel=0.02)
    assert recording.passive().iloc[:4].tolist() == pytest.approx([-60, 50, 20, 0.4], rel=0.02)


def block():
    made = neo.Block()
    for size in STEPS:
        made.segments.append(segment := neo.Segment())
        for name, values, unit in (("Vm", voltage_for(size) / 1000, "V"), ("Im", 1000 * size * STEP, "pA")):
            segment.analogsignals.append(neo.AnalogSignal(values, unit, sampling_rate=5 * pq.kHz, name=name))
    return made


@pytest.mark.parametrize("options", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t", "encoding": "utf-16"}])
@pytest.mark.parametrize("thinned", [1, 2], ids=["long", "short"])
def test_a_table_of_time_voltage_and_current(tmp_path, options, thinned):
    long_table().iloc[::thinned].to_csv(tmp_path / "cell.csv", index=False, **options)
    assert_is_ours(am.read_recording(tmp_path / "cell.csv"))


def test_a_long_table_may_be_aligned_by_spaces_or_have_odd_numbers(tmp_path):
    table, path = long_table(), tmp_path / "cell.txt"
    np.savetxt(path, table, "%12.4f", " \t ", header="t_ms v_mV i_pA", comments="")
    assert_is_ours(am.read_recording(path))
    path.write_text(table.to_csv(index=False).replace("-", "\N{MINUS SIGN}"), encoding="utf-8")
    assert_is_ours(am.read_recording(path))
    path.write_text(table.to_csv(index=False) + "500,oops,0\n")
    with pytest.raises(am.AplysiaError, match="line 12502: 'oops'"):
        am.read_recording(path)


def test_units_may_have_a_row_of_their_own(tmp_path):
    (tmp_path / "a.csv").write_text("t,Vm (mV),Im\n[ms],-,pA\n" + long_table().to_csv(index=False, header=False))
    assert_is_ours(am.read_recording(tmp_path / "a.csv"))


def test_a_column_for_each_sweep_with_the_steps_given(tmp_path):
    columns = {f"sweep {n} (V)": (-60 + 50 * size * STEP) / 1000 for n, size in enumerate((-0.2, -0.1, 0))}
    pd.DataFrame({"t [s]": TIME / 1000, **columns}).to_csv(path := tmp_path / "cell.csv", index=False)
    with pytest.raises(am.AplysiaError, match=r"3 channels of voltage.*voltage='\*'"):
        am.read_recording(path)
    with pytest.raises(am.AplysiaError, match=r"does not hold the injected current.*steps="):
        am.read_recording(path, voltage="*")
    features = am.read_recording(path, voltage="*", steps=(100, 300, -0.2, 0.1)).features()
    assert features[["current_na", "steady_mv"]].to_numpy().ravel() == pytest.approx([-0.2, -70, -0.1, -65, 0, -60])


def test_a_continuous_record_with_a_noisy_monitor_is_cut_into_its_steps(tmp_path):
    table = long_table().assign(**{"time (ms)": np.arange(5 * len(TIME)) * 0.2})
    table["Im (pA)"] += np.random.default_rng(0).normal(0, 5, len(table))
    table.to_csv(tmp_path / "cell.csv", index=False)
    features = am.read_recording(tmp_path / "cell.csv").features()
    assert features["current_na"].tolist() == pytest.approx([-0.2, -0.1, 0.3, 0.4], abs=1e-3)
    assert features["spikes"].tolist() == [0, 0, 3, 4]


def test_axon_text(tmp_path):
    titles = "\t".join(f'"Trace #{n} ({unit})"' for n in range(1, 6) for unit in ("mV", "nA"))
    head = ["ATF\t1.0", "2\t11", '"AcquisitionMode=Episodic Stimulation"', '"Signals="' + '\t"IN 0"\t"IN 1"' * 5]
    values = np.column_stack([TIME / 1000, *(each for size in STEPS for each in (voltage_for(size), size * STEP))])
    np.savetxt(
        tmp_path / "a.atf", values, "%.6g", "\t", header="\n".join([*head, f'"Time (s)"\t{titles}']), comments=""
    )
    assert_is_ours(am.read_recording(tmp_path / "a.atf"))


def test_neo_objects_and_a_file_that_neo_reads(tmp_path):
    assert_is_ours(am.read_recording(block()))
    assert am.read_recording(block().segments[3]).sweeps[0].spike_times == pytest.approx(STEPS[0.3])
    neo.io.NeoMatlabIO(str(tmp_path / "cell.mat")).write_block(block())
    assert_is_ours(am.read_recording(tmp_path / "cell.mat"))


def test_a_pickle_is_not_opened(tmp_path):
    (tmp_path / "cell.pkl").write_bytes(pickle.dumps(np.zeros(9)))
    with pytest.raises(am.AplysiaError, match="no reader that we use"):
        am.read_recording(tmp_path / "cell.pkl")


@pytest.mark.parametrize("with_table", [True, False])
def test_nwb(tmp_path, with_table):
    nwb = pynwb.NWBFile("steps", "id", datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC))
    electrode = nwb.create_icephys_electrode(name="soma", description="", device=nwb.create_device(name="amplifier"))
    for number, size in enumerate(STEPS):
        shared = {"electrode": electrode, "gain": 1.0, "rate": 5000.0, "sweep_number": np.uint32(number)}
        response = pynwb.icephys.CurrentClampSeries(
            name=f"v{9 - number}", data=voltage_for(size), conversion=1e-3, **shared
        )
        stimulus = pynwb.icephys.CurrentClampStimulusSeries(
            name=f"i{number}", data=1e3 * size * STEP, conversion=1e-12, **shared
        )
        if with_table:
            nwb.add_intracellular_recording(electrode=electrode, stimulus=stimulus, response=response)
        else:
            nwb.add_acquisition(response), nwb.add_stimulus(stimulus)
    with pynwb.NWBHDF5IO(tmp_path / "cell.nwb", "w") as file:
        file.write(nwb)
    assert_is_ours(am.read_recording(tmp_path / "cell.nwb"))


def test_abf_1_in_current_clamp_and_in_voltage_clamp(tmp_path):
    sweeps = np.array([voltage_for(0.3), voltage_for(0.4)])
    pyabf.abfWriter.writeABF1(sweeps, str(path := tmp_path / "old.abf"), 5000, "mV")
    recording = am.read_recording(path, steps=(100, 300, 0.3, 0.1))
    assert recording.sweeps[1].voltage.to_numpy() == pytest.approx(sweeps[1], abs=0.05)
    assert recording.features()["first_hz"].tolist() == pytest.approx([20, 50])
    pyabf.abfWriter.writeABF1(sweeps, str(path), 5000, "pA")
    with pytest.raises(am.AplysiaError, match=r"voltage clamp.*units="):
        am.read_recording(path)


@pytest.mark.parametrize(
    ("headings", "message", "options"),
    [
        (["time (ms)", "Vm", "Im (pA)"], "'Vm' states no unit.*--unit 'Vm=mV'", {"units": {"Vm": "mV"}}),
        (["time (ms)", "Vm (mV)", "Im"], "'Im' states no unit.*--unit 'Im=pA'", {"units": {"Im": "pA"}}),
        (["time", "Vm (mV)", "Im (pA)"], "does not state a unit of time", {"units": {"time": "ms"}}),
        (["time (ms)", "Vm (V)", "Im (pA)"], "which no membrane does", {"units": {"Vm": "mV"}}),
    ],
)
def test_a_doubtful_unit_is_named_with_the_option_that_settles_it(tmp_path, headings, message, options):
    long_table().to_csv(path := tmp_path / "cell.csv", index=False, header=headings)
    with pytest.raises(am.AplysiaError, match=message):
        am.read_recording(path)
    assert_is_ours(am.read_recording(path, **options))


def test_voltage_clamp_with_both_signals_is_recognised(tmp_path):
    current = 200 * STEP * np.exp(-TIME / 200) + np.random.default_rng(0).normal(0, 1, len(TIME))
    table = pd.DataFrame({"t (ms)": TIME, "V (mV)": -60 + 40 * STEP, "I (pA)": current})
    table.to_csv(tmp_path / "clamp.csv", index=False)
    with pytest.raises(am.AplysiaError, match="voltage clamp"):
        am.read_recording(tmp_path / "clamp.csv")


def test_missing_damaged_and_oversized_files(tmp_path, monkeypatch):
    with pytest.raises(am.AplysiaError, match="no such file"):
        am.read_recording(path := tmp_path / "cell.abf")
    path.write_bytes(b"ABF2" + bytes(100))
    with pytest.raises(am.AplysiaError, match=r"cell\.abf: it is damaged"):
        am.read_recording(path)
    monkeypatch.setattr(reading, "MAX_BYTES", 10)
    with pytest.raises(am.AplysiaError, match="exceeds the limit"):
        am.read_recording(path)


def test_a_sweep_gives_a_model_the_same_current():
    sweep = am.read_recording(block()).sweeps[0]
    result = am.simulate(am.Circuit([passive("A", 0.4, 50)]), sweep.stimuli("A"), sweep.duration, sample=0.2)
    assert result.traces["A.v"].to_numpy()[:-1] == pytest.approx(sweep.voltage.to_numpy(), abs=0.02)
    assert sweep.current.to_numpy() == pytest.approx(-0.2 * STEP)


@given(st.lists(st.tuples(st.integers(100, 900), st.sampled_from([-3, -1, 1, 2])), min_size=1, max_size=6))
def test_the_steps_of_a_noisy_current_are_found(changes):
    lengths, levels = [500, *(length for length, _ in changes)], np.cumsum([0, *(size for _, size in changes)])
    current = np.repeat(levels, lengths) + np.random.default_rng(0).normal(0, 0.03, sum(lengths))
    found = np.array(levels_in(current, 0.1, float(np.ptp(current))))
    assert found[:, 1] == pytest.approx(np.cumsum(lengths) * 0.1)
    assert found[:, 2] == pytest.approx(levels, abs=0.02)


def test_the_templates_recover_a_double_exponential(tmp_path):
    def interval(current):
        return 150 * np.exp(-4 * current) + 30 * np.exp(-0.3 * current)

    sweeps = []
    for size in np.linspace(0.2, 2, 7):
        voltage = -60 + sum(
            80 * np.exp(-(((TIME - t) / 0.6) ** 2)) for t in 110 + interval(size) * np.array([0, 1, 2.5])
        )
        sweeps.append(pd.DataFrame({"t (ms)": TIME, "V (mV)": voltage, "I (nA)": size * STEP}))
    pd.concat(sweeps).to_csv(tmp_path / "cell.csv", index=False)
    recording = am.read_recording(tmp_path / "cell.csv")
    curves = recording.curves([0.35, 1.25, 3])
    assert curves.iloc[:2].to_numpy() == pytest.approx(1000 / np.outer(interval(curves.index[:2]), [1, 1.5]), rel=0.02)
    assert curves.loc[3].isna().all()
    style.save_png(recording.plot(), tmp_path / "cell.png")


@needs_shared
@pytest.mark.parametrize("name", ["171116sh_0018", "17o05028_ic_steps", "File_axon_5", "171116sh_0016"])
def test_real_files_give_the_samples_and_command_that_pyabf_does(name):
    abf, recording = pyabf.ABF(str(REAL / f"{name}.abf")), am.read_recording(REAL / f"{name}.abf")
    assert len(recording.sweeps) == abf.sweepCount
    for number, sweep in enumerate(recording.sweeps):
        abf.setSweep(number)
        assert np.array_equal(sweep.voltage, abf.sweepY)
        assert np.allclose(sweep.current, abf.sweepC / 1000)
        assert len(sweep.spike_times) == np.sum((abf.sweepY[1:] >= -10) & (abf.sweepY[:-1] < -10))


@needs_shared
@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("name", ["171116sh_0018", "17o05028_ic_steps", "File_axon_5"])
def test_the_features_are_those_of_efel(name):
    efel = pytest.importorskip("efel")
    efel.reset()
    efel.set_int_setting("strict_stiminterval", True)  # these older names work in every version that we allow
    efel.set_double_setting("Threshold", -10.0)
    efel.set_double_setting("interp_step", 0.05)
    recording = am.read_recording(REAL / f"{name}.abf")
    theirs = {
        "step_spikes": "spike_count_stimint",
        "latency_ms": "time_to_first_spike",
        "first_hz": "inv_first_ISI",
        "last_hz": "inv_last_ISI",
        "steady_mv": "steady_state_voltage_stimend",
        "baseline_mv": "voltage_base",
    }
    for number, row in recording.features().iloc[::2].iterrows():
        voltage, end = recording.sweeps[number].voltage, row["start_ms"] + row["duration_ms"]
        trace = {"T": voltage.index, "V": voltage, "stim_start": [row["start_ms"]], "stim_end": [end]}
        [found] = efel.get_feature_values([trace], list(theirs.values()), raise_warnings=False)
        for column, value in row[list(theirs)].dropna().items():
            assert value == pytest.approx(found[theirs[column]][0], rel=0.007), (number, column)


@needs_shared
def test_a_stimulus_file_is_found_or_asked_for(tmp_path):
    alone = shutil.copy(REAL / "171116sh_0017.abf", tmp_path)
    with pytest.raises(am.AplysiaError, match=r"'sine sweep magnitude 20\.abf'.*stimulus="):
        am.read_recording(alone)
    sweep = am.read_recording(alone, stimulus=REAL / "sine sweep magnitude 20.abf").sweeps[0]
    assert (sweep.current.min(), sweep.current.max()) == pytest.approx((-0.02, 0.02), rel=0.01)
    assert sweep.current.equals(am.read_recording(REAL / "171116sh_0017.abf").sweeps[0].current)
