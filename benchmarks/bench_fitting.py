"""fit_cell on the even sweeps of real recordings, judged on the odd ones; and on the cells of Lieb and Frost's Table 2.

The files are sample data of Scott W Harden's pyABF. Give their folder, or keep them in ../shared/recordings.
"""

import sys
import time
from pathlib import Path

import numpy as np
from timing import show

import aplysia_models as am
from aplysia_models import lieb1997
from aplysia_models.fitting.recovery import rate_error

FILES = ("171116sh_0018.abf", "17o05028_ic_steps.abf", "File_axon_5.abf")


def real(path: Path) -> None:
    start = time.perf_counter()
    recording = am.read_recording(path)
    odd = am.fit_cell(recording, range(0, len(recording.sweeps), 2), progress=False).table[1::2]
    show(f"{path.name}, read and fitted", f"{time.perf_counter() - start:.1f} s", "30 s")
    close = (odd["model_spikes"] - odd["spikes"]).abs() <= np.maximum(1, 0.1 * odd["spikes"])
    show("  odd sweeps within one spike or 10%", f"{close.sum()} of {len(odd)}", "90%")
    intervals = (odd["first_hz"] / odd["model_first_hz"] - 1).abs().fillna(1)[odd["first_hz"].notna()]
    show("  median error of their first intervals", f"{intervals.median():.1%}", "15%")


def table_2(kind: str) -> None:
    start = time.perf_counter()
    table = am.fit_cell(am.characterize(lieb1997.build().cells[kind]), progress=False).table
    show(f"{kind}, characterized and fitted", f"{time.perf_counter() - start:.1f} s")
    show("  largest error of a first or last rate", f"{rate_error(table):.1%}", "5%")


if __name__ == "__main__":
    for kind in ("L29", "L30", "L34", "LFS"):
        table_2(kind)
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "shared" / "recordings"
    for name in FILES:
        real(folder / name) if (folder / name).exists() else show(name, f"not in {folder}")
