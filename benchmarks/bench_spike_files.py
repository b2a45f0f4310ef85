"""Reading 900,000 spikes of 30 cells, in several layouts. Each has a fresh process."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import peak_megabytes, show

CELLS, EACH = 30, 30_000


def write(folder: Path) -> None:
    trains = np.cumsum(2 + np.random.default_rng(0).exponential(50, (CELLS, EACH)), axis=1).round(3)
    order = np.argsort(trains, axis=None)
    spikes = np.column_stack([order // EACH, trains.ravel()[order]])
    np.savetxt(folder / "a row for each spike.csv", spikes, "SN%d,%.3f", header="cell,time_ms", comments="")
    np.savetxt(folder / "SONATA.txt", spikes[:, ::-1], "%.3f v1 %d", header="timestamps population node_ids")
    np.savetxt(
        folder / "a column for each cell.csv",
        trains.T,
        "%.3f",
        ",",
        header=",".join(f"SN{n}" for n in range(CELLS)),
        comments="",
    )
    np.savetxt(folder / "a train in each row.txt", trains, "%.3f")
    np.save(folder / "id and time.npy", spikes)


def read(path: Path) -> None:
    from aplysia_models import read_spikes

    start = time.process_time()
    found = read_spikes(path, unit="ms", columns=("time", "...") if "train" in path.name else None)
    taken = time.process_time() - start
    assert [len(each.times) for each in found] == [EACH] * CELLS
    show(f"900,000 spikes, {path.name}", f"{taken:.1f} s, {peak_megabytes():.0f} MB", "about 2 s")


if __name__ == "__main__":
    if sys.argv[1:]:
        read(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder))
            for path in sorted(Path(folder).iterdir()):
                subprocess.run([sys.executable, __file__, path], check=True)
