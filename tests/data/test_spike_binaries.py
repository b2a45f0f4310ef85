"""NumPy, MATLAB, NWB, SONATA and Neo, each written by its own library."""

import datetime
import struct

import h5py
import neo
import numpy as np
import pynwb
import pytest
import scipy.io
import scipy.sparse

import aplysia_models as am
from aplysia_models import baxter2007

EXPECTED = [am.Spikes("SN1", [1000.5, 1100.5]), am.Spikes("SN2", [1012.5])]
IDS, TIMES = np.array([1, 2, 1]), np.array([1.0005, 1.0125, 1.1005])
NAMES = {1: "SN1", 2: "SN2"}
MATRIX = np.column_stack([IDS, TIMES])
TRAINS = {"SN1": TIMES[[0, 2]], "SN2": TIMES[[1]]}


@pytest.mark.parametrize(
    ("array", "options"),
    [
        (MATRIX, {}),
        (MATRIX.T, {}),
        (MATRIX[:, ::-1].astype(np.float32), {}),
        (np.array([IDS, [9, 8, 7], TIMES]).T, {"columns": ("cell", "-", "time")}),
        (np.array([[1.0005, 1.1005, np.nan], [1.0125, np.nan, np.nan]]), {}),
        (np.rec.fromarrays([TIMES, IDS], names="times,senders"), {}),
    ],
)
def test_npy(tmp_path, array, options):
    np.save(tmp_path / "a.npy", array)
    assert am.read_spikes(tmp_path / "a.npy", unit="s", names=NAMES, **options) == EXPECTED


@pytest.mark.parametrize("save", [scipy.io.savemat, lambda file, variables: np.savez(file, **variables)])
@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"spikes": MATRIX}, {"names": NAMES}),
        ({"spikes": MATRIX, "stimulus": np.eye(3)}, {"names": NAMES, "sheet": "spikes"}),
        ({"spike_times": TIMES, "spike_clusters": IDS}, {"names": NAMES}),
        (TRAINS, {}),
    ],
)
def test_variables(tmp_path, save, variables, options):
    with (tmp_path / "a").open("wb") as file:
        save(file, variables)
    assert am.read_spikes(tmp_path / "a", unit="s", **options) == EXPECTED


def test_matlabs_cell_arrays_and_structures(tmp_path):
    cells = np.array(list(TRAINS.values()), dtype=object)
    scipy.io.savemat(tmp_path / "a.mat", {"trains": cells, "day": {"spikes": TRAINS, "note": "calm"}})
    assert am.read_spikes(tmp_path / "a.mat", unit="s", sheet="trains", names=NAMES) == EXPECTED
    assert am.read_spikes(tmp_path / "a.mat", unit="s", sheet="day.spikes") == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (np.array([[1], [2, 3]], dtype=object), "Python objects"),
        (np.eye(4, dtype=bool), "raster"),
        (np.eye(4), "raster"),
        (np.zeros((2, 2, 2)), "3 dimensions"),
        (np.array([1j]), "complex128"),
        (np.empty(0), "no spike times"),
        ({"a": MATRIX, "fs": 2e4}, "several variables: a, fs"),
        ({"a": scipy.sparse.eye(3, format="csc")}, "sparse"),
        (b"\x93NUMPY\x01", "not a sound NumPy"),
        (b"MATLAB 5.0 MAT-file", "not a sound MATLAB"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM", "format 7.3"),
        (b"\x89HDF\r\n", "not a sound NWB"),
    ],
)
def test_refusals(tmp_path, content, message):
    with (tmp_path / "a").open("wb") as file:
        if isinstance(content, bytes):
            file.write(content)
        else:
            (scipy.io.savemat if isinstance(content, dict) else np.save)(file, content)
    with pytest.raises(am.AplysiaError, match=f"Cannot read .*{message}"):
        am.read_spikes(tmp_path / "a", unit="s", cell="SN1")


def test_our_own_exports_come_back(tmp_path):
    result = am.simulate(baxter2007.build(), [am.Spikes("SN1", [20.25, 60]), am.Spikes("SN2", [30])], 100)
    result.to_nwb(tmp_path / "a.nwb")
    result.save(tmp_path / "run")
    for path in (tmp_path / "a.nwb", tmp_path / "run" / "spikes.csv"):
        read = {each.cell: each.times for each in am.read_spikes(path, result.circuit)}
        assert len(read["SN1"]) == 2
        for cell in result.circuit.cells:
            assert read.get(cell, ()) == pytest.approx(result.spike_times(cell), abs=1e-9)


def test_nwb_units_and_trials(tmp_path):
    nwb = pynwb.NWBFile("touch", "1", datetime.datetime.now(datetime.UTC))
    for number, times in enumerate(TRAINS.values(), 1):
        nwb.add_unit(id=number, spike_times=[0.5, *(10 + times)])
    for start in (0.0, 10.0):
        nwb.add_trial(start, start + 5)
    with pynwb.NWBHDF5IO(tmp_path / "a.nwb", "w") as file:
        file.write(nwb)
    assert am.read_spikes(tmp_path / "a.nwb", cell=2) == [am.Spikes("2", [500, 11012.5])]
    assert am.read_spikes(tmp_path / "a.nwb", names=NAMES, trial=1) == EXPECTED


def test_sonata(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["spikes/v1/node_ids"], file["spikes/v1/timestamps"] = IDS, TIMES
        file["spikes/v1/timestamps"].attrs["units"] = "s"
    assert am.read_spikes(tmp_path / "a.h5", names=NAMES) == EXPECTED


def test_neos_segments_are_trials(tmp_path):
    block = neo.Block()
    for trains in ({"SN1": [0.1, 0.2]}, TRAINS):
        block.segments.append(segment := neo.Segment())
        for name, times in trains.items():
            segment.spiketrains.append(neo.SpikeTrain(times, t_stop=2, units="s", name=name))
    neo.io.NeoMatlabIO(str(tmp_path / "a.mat")).write_block(block)
    assert am.read_spikes(tmp_path / "a.mat", trial=2) == EXPECTED
    with pytest.raises(am.AplysiaError, match="2 trials"):
        am.read_spikes(tmp_path / "a.mat")


def test_neuroexplorer(tmp_path):
    """A header of 544 bytes, 208 for each variable, then ticks of a 40 kHz clock."""
    content = struct.pack("<4si256sdiii", b"NEX1", 104, b"", 40000.0, 0, 80000, 2).ljust(544, b"\0")
    offset = 544 + 2 * 208
    for name, times in TRAINS.items():
        content += struct.pack("<ii64sii", 0, 100, name.encode(), offset, len(times)).ljust(208, b"\0")
        offset += 4 * len(times)
    ticks = np.rint(np.concatenate(list(TRAINS.values())) * 40000).astype("<i4")
    (tmp_path / "a.nex").write_bytes(content + ticks.tobytes())
    assert am.read_spikes(tmp_path / "a.nex") == EXPECTED
