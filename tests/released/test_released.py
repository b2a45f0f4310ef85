"""What release 0.1.0 offered still works: its names, arguments and flags, and its saved runs. See write_fixtures.py."""

import functools
import importlib
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import aplysia_models as am
from aplysia_models.discovery import import_modules_of
from aplysia_models.engine.simulation import execute

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "names.json").read_text())
fixtures = importlib.import_module("tests.released.write_fixtures")


@pytest.mark.parametrize("path", dict.fromkeys(row[0] for row in RELEASED["names"]))
def test_every_import_path_has_its_names_and_they_take_their_arguments(path):
    for name, (positional, named, defaults) in (row[1:] for row in RELEASED["names"] if row[0] == path):
        value = functools.reduce(getattr, filter(None, name.split(".")), fixtures.module_at(path))
        now_positional, now_named, now_defaults = fixtures.arguments(value)
        assert now_positional[: len(positional)] == positional, name
        assert set(named) <= {*now_positional, *now_named}, name
        assert {*now_positional, *now_named} - {*positional, *named} <= set(now_defaults), name
        assert defaults.items() <= now_defaults.items(), name


def test_every_command_has_its_flags():
    import_modules_of("aplysia_models.cli")
    now = fixtures.flags()
    assert [(name, flag) for name, flags in RELEASED["flags"].items() for flag in flags if flag not in now[name]] == []


@pytest.fixture(params=["every part", "own steps", "fixed step", "silent"])
def folder(request, tmp_path):
    with zipfile.ZipFile(HERE / "runs.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path / request.param


def test_a_saved_run_opens_whole_and_is_written_again_as_it_was(folder):
    before = {file.name: file.read_bytes() for file in folder.iterdir()}
    opened = am.load_result(folder)
    assert opened.traces.to_numpy() == approx(pd.read_csv(folder / "traces.csv", index_col=0).to_numpy(dtype=float))
    opened.save(folder)
    assert {file.name: file.read_bytes() for file in folder.iterdir()} == before


def test_it_is_the_run_that_the_same_program_makes_today_with_the_same_result(folder):
    opened = am.load_result(folder)
    assert opened.run == runs_today()[folder.name].run
    again = execute(opened.run)
    assert again.spikes["cell"].tolist() == opened.spikes["cell"].tolist()
    assert again.spikes["time_ms"].tolist() == approx(opened.spikes["time_ms"].tolist(), abs=0.05)
    for name, old in opened.traces.items():
        new = np.interp(old.index, again.traces.index, again.traces[name])
        assert new == approx(old.to_numpy(), abs=0.01 * np.ptp(old.to_numpy()) + 1e-9), name


@functools.cache
def runs_today():
    return dict(fixtures.runs())
