"""Installs the last commit as a user would, and uses it. Needs the package index and Chromium; `make check-install`."""

import csv
import os
import stat
import subprocess
import sys
import zipfile

import pytest
from lab_support import Visitor, chromium, lab
from support import ROOT

CLEAN = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")}


def call(*command, cwd, **environment):
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=CLEAN | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def snapshot(folder):
    return {path: path.lstat().st_mtime_ns for path in folder.rglob("*") if "__pycache__" not in path.parts}


def set_writable(folder, writable):
    for path in [folder, *folder.rglob("*")]:
        if not path.is_symlink():
            mode = path.stat().st_mode
            path.chmod(mode | stat.S_IWUSR if writable else mode & ~0o222)


def wheel(folder):
    call("git", "clone", "--quiet", ROOT, "source", cwd=folder)
    call(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "./source", cwd=folder)
    (built,) = folder.glob("*.whl")
    tracked = call("git", "ls-files", "aplysia_models", "mod", "notebooks", cwd=folder / "source").splitlines()
    packed = {name for name in zipfile.ZipFile(built).namelist() if ".dist-info/" not in name}
    assert packed == {f"aplysia_models/{name.removeprefix('aplysia_models/')}" for name in tracked}
    return built


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_a_read_only_install_with_a_space_in_its_path_reproduces_a_paper(source, tmp_path):
    home = tmp_path / "my environment"
    call(sys.executable, "-m", "venv", home, cwd=tmp_path)
    call(home / "bin" / "python", "-m", "pip", "install", "--quiet", source(tmp_path), cwd=tmp_path)
    before = snapshot(home)
    set_writable(home, False)
    try:
        cache = {"APLYSIA_MODELS_CACHE": str(tmp_path / "my cache")}
        call(home / "bin" / "aplysia-models", "reproduce", "baxter2007", "--out", "my report", cwd=tmp_path, **cache)
    finally:
        set_writable(home, True)
    # Permissions do not bind root, so look as well.
    assert snapshot(home) == before
    with (tmp_path / "my report" / "claims.csv").open(encoding="utf-8") as file:
        assert sorted(row["holds"] for row in csv.DictReader(file)) == ["false"] * 3 + ["true"] * 40


def test_a_wheel_with_the_extra_serves_the_lab_and_gives_its_notebooks(tmp_path):
    home = tmp_path / "my environment"
    command = home / "bin" / "aplysia-models"
    call(sys.executable, "-m", "venv", home, cwd=tmp_path)
    call(home / "bin" / "python", "-m", "pip", "install", "--quiet", f"{wheel(tmp_path)}[lab]", cwd=tmp_path)
    before = snapshot(home)
    call(command, "notebooks", "my notebooks", cwd=tmp_path)
    copied, tracked = tmp_path / "my notebooks", tmp_path / "source" / "notebooks"
    assert {each.relative_to(copied) for each in copied.rglob("*")} == {
        each.relative_to(tracked) for each in tracked.rglob("*")
    }
    environment = CLEAN | {"APLYSIA_MODELS_CACHE": str(tmp_path / "my cache")}
    with (
        lab("my notebooks/snnap_example/pair.smu", command=[command], cwd=tmp_path, env=environment) as (address, _),
        chromium() as browser,
        Visitor(browser, address) as visitor,
    ):
        visitor.tick("driver")
        assert ["follower: spikes", "8", "0"] in visitor.rows()
        assert visitor.fetched_from_elsewhere() == []
    assert snapshot(home) == before
