"""Time and memory at ten times the duration and ten times the cells."""

import dataclasses
import json
import statistics
import subprocess
import sys
from collections.abc import Callable

from timing import once, peak_megabytes, show

import aplysia_models as am
from aplysia_models import baxter2007

PERIOD = 5000  # ms: the deposit's protocol, repeated
ONE, ALL = "MN_0.v", "*.v"


def copies(count: int) -> am.Circuit:
    one = baxter2007.build()
    tags = [f"_{copy}" for copy in range(count)]
    cells = [dataclasses.replace(cell, name=cell.name + tag) for tag in tags for cell in one.cells.values()]
    synapses = [
        dataclasses.replace(s, pre=s.pre + tag, post=s.post + tag) for tag in tags for s in one.synapses.values()
    ]
    return am.Circuit(cells, synapses)


def workload(count: int, periods: int, lag: float, traces: str) -> Callable[[], am.Result]:
    """Each copy's input starts `lag` ms after the last one's. Building the circuit is part of the work."""
    pulses = [
        am.Pulse(f"SN{cell}_{copy}", 100 + PERIOD * period + lag * copy, 1000, 9 + cell / 10)
        for cell in range(1, 5)
        for copy in range(count)
        for period in range(periods)
    ]
    return lambda: am.simulate(copies(count), pulses, PERIOD * periods, record=traces)


def memory(*case: float | str) -> str:
    """The peak above that of an idle NEURON, in a fresh process, and the size of what it returned."""
    done = subprocess.run([sys.executable, __file__, json.dumps(case)], stdout=subprocess.PIPE, check=True, text=True)
    return done.stdout.strip()


if __name__ == "__main__" and sys.argv[1:]:
    am.simulate(copies(1), [], 1)
    idle, result = peak_megabytes(), workload(*json.loads(sys.argv[1]))()
    table = result.traces.memory_usage().sum() / 1e6
    print(f"{peak_megabytes() - idle:.1f} MB ({len(result.spikes)} spikes, traces {table:.1f} MB)")
elif __name__ == "__main__":
    workload(1, 1, 0, ONE)()
    for what, small, large, goal in (
        ("20 s to 200 s", (1, 4, 0, ALL), (1, 40, 0, ALL), "about 10"),
        ("7 to 70 cells out of step, one trace", (1, 1, 7.3, ONE), (10, 1, 7.3, ONE), "13 or less"),
        ("70 to 700 cells out of step, one trace", (10, 1, 7.3, ONE), (100, 1, 7.3, ONE), "13 or less"),
        ("7 to 70 cells out of step, all voltages", (1, 1, 7.3, ALL), (10, 1, 7.3, ALL), ""),
        ("70 to 700 cells out of step, all voltages", (10, 1, 7.3, ALL), (100, 1, 7.3, ALL), ""),
    ):
        # The two take turns, so that a change in the machine's load reaches both.
        pairs = [(once(workload(*small)), once(workload(*large))) for _ in range(3)]
        show(f"scaling, {what}", "{:.2f} to {:.2f} s".format(*map(statistics.median, zip(*pairs, strict=True))))
        show("  times as long", f"{statistics.median(long / short for short, long in pairs):.1f}", goal)
        show("  memory", f"{memory(*small)} to {memory(*large)}")
