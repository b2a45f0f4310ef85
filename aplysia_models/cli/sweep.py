"""The command `sweep`."""

import contextlib
import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

from aplysia_models.cli.app import app
from aplysia_models.cli.options import (
    Jobs,
    Lesions,
    Out,
    RunLength,
    Settings,
    Source,
    assignment,
    recipe_from,
)
from aplysia_models.cli.spike_options import SpikeFile, with_spike_options
from aplysia_models.errors import AplysiaError, AplysiaWarning


@app.command()
@with_spike_options
def sweep(
    source: Source,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=VALUES",
            help="NAME is a parameter, build.OPTION, without or run.seed. VALUES is A,B,C or FIRST:LAST:STEP or "
            "linspace(FIRST,LAST,COUNT) or geomspace(...); with --samples, uniform(LOW,HIGH), loguniform(...) or "
            "normal(MEAN,SD). Repeat it for a grid.",
        ),
    ],
    out: Out = Path("sweep"),
    samples: Annotated[int | None, typer.Option(metavar="N", help="How many random values to draw.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="For the random values, and the runs' noise.")] = None,
    plot: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Draw this measure, such as 'MN.*'. Repeatable.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use a dask scheduler's workers.")] = None,
    mpi: Annotated[bool, typer.Option("--mpi", help="Use the ranks that mpiexec or srun has started.")] = False,
    duration: RunLength = None,
    settings: Settings = None,
    without: Lesions = None,
    spikes: SpikeFile | None = None,
) -> None:
    """Simulate over a range of values, and tabulate each cell's response. The same command resumes a sweep."""
    from aplysia_models.experiments.sweeps import clusters, folder
    from aplysia_models.experiments.sweeps.sweep import notes_on, plan
    from aplysia_models.experiments.workers import job_count

    varied = dict(assignment("--vary", text) for text in vary)
    if len(varied) < len(vary):
        raise AplysiaError("--vary names one thing twice. Give all its values at once: NAME=A,B,C.")
    if scheduler is not None and (mpi or jobs is not None):
        raise AplysiaError("--scheduler uses the scheduler's own workers, so it goes with neither --mpi nor --jobs.")
    if mpi and not clusters.has_mpi_ranks():
        raise typer.Exit(clusters.relaunch_under_mpi(job_count(jobs), sys.argv[1:]))
    with contextlib.ExitStack() as stack:
        executor = None
        if mpi and (executor := stack.enter_context(clusters.mpi_executor())) is None:
            return
        planned = plan(recipe_from(source, duration, settings, without, spikes), varied, samples, seed)
        planned.check_drawn(plot or ())
        if scheduler is not None:
            executor = stack.enter_context(clusters.dask_executor(scheduler))
        try:
            table = planned.carry_out(out, jobs, executor, progress=True, drawn=plot or ())
        except KeyboardInterrupt:
            print(f"Interrupted. The finished runs are kept in {out}; the same command resumes.", file=sys.stderr)
            raise
    resumed = f" ({table.attrs['resumed']} finished before)" if table.attrs["resumed"] else ""
    written = [str(out / name) for name in (folder.TABLE, folder.PICTURE) if (out / name).exists()]
    print(f"{len(table)} runs{resumed}: {', '.join(written)}")
    for note in notes_on(table):
        warnings.warn(note, AplysiaWarning, stacklevel=1)
    if (table["error"] != "").all():
        raise AplysiaError("Every run failed.")
