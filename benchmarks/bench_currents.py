"""A recorded current of a million samples: 100 s at 10 kHz. Times are CPU time."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
from timing import peak_megabytes, show

import aplysia_models as am
from aplysia_models.circuit import Channel, Neuron

SAMPLES, STEP = 1_000_000, 0.1
T = TypeVar("T")


def timed(what: str, work: Callable[[], T], goal: str = "") -> T:
    start = time.process_time()
    outcome = work()
    show(what, f"{time.process_time() - start:.2f} s", goal)
    return outcome


def main() -> None:
    cell = am.Circuit([Neuron("A", 1, -60, [Channel("leak", 0.1, -60)])])
    am.simulate(cell, [], 1)  # starts NEURON
    values = np.random.default_rng(0).normal(0, 1, SAMPLES)
    current = timed("Current of 1,000,000 samples: make", lambda: am.Current("A", 0, STEP, values))
    for what, options in (("the default solver", {}), ("dt=0.1", {"dt": STEP})):
        result = timed(
            f"  play into a passive cell, {what}",
            lambda options=options: am.simulate(cell, [current], current.duration, sample=1, **options),
            "a few seconds",
        )
    with tempfile.TemporaryDirectory() as folder:
        timed("  save", lambda: result.save(folder))
        assert timed("  open", lambda: am.load_result(folder)).run.stimuli == (current,)
        show("  run.json, random doubles", f"{Path(folder, 'run.json').stat().st_size / 1e6:.1f} MB")
        # A digitiser gives few distinct values.
        am.simulate(cell, [am.Current("A", 0, STEP, (values * 100).round() / 100)], 1).save(folder)
        show("  run.json, steps of 0.01 nA", f"{Path(folder, 'run.json').stat().st_size / 1e6:.1f} MB")
    show("  peak memory", f"{peak_megabytes():.0f} MB")
    noise = am.Noise("A", 0, 100_000, 1, 5)
    timed("Noise with tau 5 ms, for 100 s", lambda: am.simulate(cell, [noise], noise.duration, sample=1, seed=0))


if __name__ == "__main__":
    main()
