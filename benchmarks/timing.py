"""How every benchmark measures."""

import resource
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path


def once(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Median wall time, after one run that is not counted: it starts NEURON and may compile."""
    work()
    return statistics.median(once(work) for _ in range(repeats))


def peak_megabytes() -> float:
    """The most memory that this process has held, Python and its libraries included."""
    if sys.platform == "linux":  # where getrusage counts the parent's peak too
        return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def show(what: str, measured: str, goal: str = "") -> None:
    print(f"{what:<64}{measured:>22}   {f'goal: {goal}' if goal else ''}".rstrip(), flush=True)
