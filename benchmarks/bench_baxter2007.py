"""The 5 s protocol of Baxter & Byrne's deposit, with building and traces, against the published step and Brian2."""

import json
import subprocess
from pathlib import Path

from timing import seconds, show

import aplysia_models as am
from aplysia_models import baxter2007
from aplysia_models.papers.baxter2007.protocols import deposit_stimulus

HERE = Path(__file__).resolve().parent
PEER = [HERE.parent / ".venv-brian2" / "bin" / "python", HERE / "peer" / "baxter2007_brian2.py"]


def deposit(dt: float | None = None) -> am.Result:
    return am.simulate(baxter2007.build(), deposit_stimulus(), 5000, dt=dt)


if __name__ == "__main__":
    default, published = seconds(deposit, 11), seconds(lambda: deposit(0.005), 3)
    result = deposit()
    counts = [len(result.spike_times(cell)) for cell in result.circuit.cells]
    show("baxter2007, 5 s, defaults", f"{default:.3f} s", "0.2 s or less")
    show("baxter2007, 5 s, the published 5 µs step", f"{published:.2f} s")
    show("  the defaults are faster by", f"{published / default:.1f} times", "12 or more")
    for what, option, goal in (("the same equations", [], "2 or more"), ("reduced by hand", ["reduced"], "")):
        peer = json.loads(subprocess.run([*PEER, *option], stdout=subprocess.PIPE, check=True).stdout)
        if counts != peer["spikes"]:
            raise SystemExit(f"Brian2 fired {peer['spikes']} spikes and we fired {counts}: the comparison is void.")
        show(f"Brian2 standalone, 25 µs, run phase only, {what}", f"{peer['seconds']:.3f} s")
        show("  the defaults are faster by", f"{peer['seconds'] / default:.2f} times", goal)
        show("  its last spike against ours", f"{peer['last'] - result.spike_times('MN')[-1]:+.1f} ms")
