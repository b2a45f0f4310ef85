"""The 5 s protocol of Baxter & Byrne's deposit, with building and traces, against the published step and Brian2."""

import json
import statistics
import subprocess
from collections.abc import Callable
from pathlib import Path

from timing import once, seconds, show

import aplysia_models as am
from aplysia_models import baxter2007
from aplysia_models.papers.baxter2007.protocols import deposit_stimulus

HERE = Path(__file__).resolve().parent
PEER = [HERE.parent / ".venv-brian2" / "bin" / "python", HERE / "peer" / "baxter2007_brian2.py"]


def deposit(dt: float | None = None) -> am.Result:
    return am.simulate(baxter2007.build(), deposit_stimulus(), 5000, dt=dt)


def compare(what: str, rival_seconds: Callable[[], float], rounds: int, goal: str) -> None:
    """The two take turns, so that a change in the machine's load reaches both."""
    pairs = [(rival_seconds(), once(deposit)) for _ in range(rounds)]
    show(what, f"{statistics.median(rival for rival, _ in pairs):.3f} s")
    show("  the defaults are faster by", f"{statistics.median(rival / ours for rival, ours in pairs):.1f} times", goal)


def compare_with_brian2(what: str, options: list[str], goal: str) -> None:
    with subprocess.Popen([*PEER, *options], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:

        def run() -> dict:
            print(file=peer.stdin, flush=True)
            return json.loads(peer.stdout.readline())

        theirs, ours = run(), deposit()
        counts = [len(ours.spike_times(cell)) for cell in ours.circuit.cells]
        if counts != theirs["spikes"]:
            raise SystemExit(f"Brian2 fired {theirs['spikes']} spikes and we fired {counts}: the comparison is void.")
        compare(f"Brian2 standalone, 25 µs, run phase only, {what}", lambda: run()["seconds"], 31, goal)
        show("  its last spike against ours", f"{theirs['last'] - ours.spike_times('MN')[-1]:+.1f} ms")


if __name__ == "__main__":
    show("baxter2007, 5 s, defaults", f"{seconds(deposit, 101):.3f} s", "0.2 s or less")
    compare("baxter2007, 5 s, the published 5 µs step", lambda: once(lambda: deposit(0.005)), 5, "55 or more")
    compare_with_brian2("the same equations", [], "3.5 or more")
    compare_with_brian2("reduced equations", ["reduced"], "")
