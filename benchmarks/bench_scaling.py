"""Time and memory at ten times the duration and ten times the cells. Each case has a fresh process."""

import dataclasses
import json
import subprocess
import sys

from timing import peak_megabytes, seconds, show

import aplysia_models as am
from aplysia_models import baxter2007

PERIOD = 5000  # ms: the deposit's protocol, repeated


def copies(count: int) -> am.Circuit:
    one = baxter2007.build()
    tags = [f"_{copy}" for copy in range(count)]
    cells = [dataclasses.replace(cell, name=cell.name + tag) for tag in tags for cell in one.cells.values()]
    synapses = [
        dataclasses.replace(s, pre=s.pre + tag, post=s.post + tag) for tag in tags for s in one.synapses.values()
    ]
    return am.Circuit(cells, synapses)


def measure(count: int, periods: int, lag: float, dt: float | None) -> tuple[float, float]:
    """Each copy's input starts `lag` ms after the last one's. Memory is the peak above that of an idle NEURON."""
    pulses = [
        am.Pulse(f"SN{cell}_{copy}", 100 + PERIOD * period + lag * copy, 1000, 9 + cell / 10)
        for cell in range(1, 5)
        for copy in range(count)
        for period in range(periods)
    ]
    am.simulate(copies(1), [], 1)
    idle = peak_megabytes()
    return seconds(lambda: am.simulate(copies(count), pulses, PERIOD * periods, dt=dt), 1), peak_megabytes() - idle


def in_fresh_process(*case: float | None) -> tuple[float, float]:
    done = subprocess.run([sys.executable, __file__, json.dumps(case)], stdout=subprocess.PIPE, check=True)
    return tuple(json.loads(done.stdout))


if __name__ == "__main__" and sys.argv[1:]:
    print(json.dumps(measure(*json.loads(sys.argv[1]))))
elif __name__ == "__main__":
    for what, small, large in (
        ("20 s to 200 s", (1, 4, 0, None), (1, 40, 0, None)),
        ("14 to 140 cells, copies in step", (2, 1, 0, None), (20, 1, 0, None)),
        ("7 to 70 cells, copies out of step", (1, 1, 7.3, None), (10, 1, 7.3, None)),
        ("7 to 70 cells, copies out of step, dt=0.05", (1, 1, 7.3, 0.05), (10, 1, 7.3, 0.05)),
    ):
        (time1, memory1), (time10, memory10) = in_fresh_process(*small), in_fresh_process(*large)
        show(f"scaling, {what}", f"{time1:.2f} to {time10:.2f} s", "about 10 times")
        show("  memory", f"{memory1:.1f} to {memory10:.1f} MB", "about 10 times")
