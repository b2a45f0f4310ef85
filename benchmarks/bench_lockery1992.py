"""Fitting and running the leech network, and reproducing its paper."""

import tempfile
import time
from pathlib import Path

from timing import seconds, show

import aplysia_models as am
from aplysia_models import lockery1992
from aplysia_models.experiments.reproduce import reproduce, select


def whole_paper() -> float:
    """Once only: a second time would find the fitted networks in memory."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        reproduce(select(["lockery1992"]), Path(folder), jobs=2)
        return time.perf_counter() - start


if __name__ == "__main__":
    fit = seconds(lambda: lockery1992.optimize(progress=False))
    show("lockery1992, fit of 40 interneurons, L-BFGS-B", f"{fit:.2f} s", "under 1 s")
    descent = seconds(lambda: lockery1992.optimize(method="descent", progress=False), 3)
    show("lockery1992, fit of 40 interneurons, the paper's descent", f"{descent:.2f} s")
    run = seconds(lambda: am.simulate(lockery1992.build(), lockery1992.standard_stimulus(), 1100), 11)
    show("lockery1992, 1.1 s of the fitted network", f"{run:.3f} s")
    show("lockery1992, the whole paper, two workers", f"{whole_paper():.0f} s", "under 60 s")
