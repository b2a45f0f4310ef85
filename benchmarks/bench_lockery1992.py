"""Fitting and running the leech network."""

from timing import seconds, show

import aplysia_models as am
from aplysia_models import lockery1992

if __name__ == "__main__":
    fit = seconds(lambda: lockery1992.optimize(progress=False))
    show("lockery1992, fit of 40 interneurons, L-BFGS-B", f"{fit:.2f} s", "under 1 s")
    descent = seconds(lambda: lockery1992.optimize(method="descent", progress=False), 3)
    show("lockery1992, fit of 40 interneurons, the paper's descent", f"{descent:.2f} s")
    run = seconds(lambda: am.simulate(lockery1992.build(), lockery1992.standard_stimulus(), 1100), 11)
    show("lockery1992, 1.1 s of the fitted network", f"{run:.3f} s")
