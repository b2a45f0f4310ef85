"""For `make check-lowest`: the versions are the floors, and a first session works with them."""

import subprocess
import sys
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

import aplysia_models as am
from checks.install_lowest import EXTRAS

REQUIRED = {
    each.name: each.specifier
    for each in map(Requirement, metadata.requires("aplysia-models"))
    if not each.marker or any(each.marker.evaluate({"extra": extra}) for extra in EXTRAS.split(","))
}


@pytest.mark.parametrize("name", REQUIRED)
def test_the_floor_is_installed(name):
    """Up to its last number, since a release may have been withdrawn."""
    (floor,) = (Version(each.version) for each in REQUIRED[name] if each.operator == ">=")
    installed = Version(metadata.version(name))
    assert (installed.major, installed.minor) == (floor.major, floor.minor)


@pytest.mark.parametrize("options", [{}, {"dt": 0.1}, {"record": []}])
def test_silent_cells_run_and_are_saved_and_drawn(tmp_path, options):
    result = am.load_result(am.simulate(am.baxter2007.build(), [], 10, **options).save(tmp_path / "run"))
    assert len(result.spikes) == len(result.spike_times("MN")) == 0
    figure = result.plot() if len(result.traces.columns) else result.plot_spikes()
    for suffix in ("png", "pdf", "svg"):
        figure.savefig(tmp_path / f"silent.{suffix}")


@pytest.mark.parametrize("command", ["", "run", "sweep", "reproduce"])
def test_the_command_line_explains_itself(command):
    program = [sys.executable, "-c", "from aplysia_models.cli import main; main()"]
    done = subprocess.run([*program, *command.split(), "--help"], capture_output=True, text=True, check=True)
    assert "--help" in done.stdout
