"""The command line. Each command imports what it needs when it runs, so that --help and list are instant."""

import contextlib
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aplysia_models import registry
from aplysia_models.errors import AplysiaError, AplysiaWarning, brief
from aplysia_models.version import __version__

if TYPE_CHECKING:
    from aplysia_models.experiments.recipe import Recipe

app = typer.Typer(
    help="Published models of invertebrate withdrawal reflexes, run on NEURON. Units: ms, mV, nA, µS, nF, MΩ.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Source = Annotated[str, typer.Argument(help="A model's name, a SNNAP .smu file, or a saved run.json or its folder.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Worker processes; by default one for each core.")]
RunLength = Annotated[float | None, typer.Option(metavar="MS", help="Instead of the source's own duration.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Set a parameter ('SN*->MN.g=0.14'), a model's option (build.depression=false) or run.seed. Repeatable.",
    ),
]
Lesions = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Remove a cell or synapse. Repeatable.")]
Recordings = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="Record this variable, such as MN.v, instead of every voltage. Repeatable."),
]
SpikeFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Spike times (CSV, TSV or xlsx) in place of the source's stimuli.")
]
SpikeUnit = Annotated[str | None, typer.Option(metavar="UNIT", help="s or ms, if the file does not say.")]
SpikeSheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet, if several hold spike times.")]
SpikeEncoding = Annotated[str | None, typer.Option(metavar="NAME", help="The file's code page, such as cp1251.")]
SpikeDecimal = Annotated[str | None, typer.Option(metavar="MARK", help="'.' or ',', if the numbers read both ways.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"aplysia-models {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


@app.command("list")
def list_models() -> None:
    """List the models."""
    for name, (_, summary) in registry.MODELS.items():
        print(f"{name:<13}{summary}")


@app.command()
def build() -> None:
    """Compile the mechanisms now, and say where they are."""
    from aplysia_models.engine import compiler

    built = compiler.compiled()
    print(f"Sources:    {compiler.mod_folder()}\nMechanisms: {built.library}\nCompiler:   {built.compiler}")


@app.command()
def run(
    source: Source,
    out: Out = Path("run"),
    duration: RunLength = None,
    settings: Settings = None,
    without: Lesions = None,
    record: Recordings = None,
    sample: Annotated[
        float | None, typer.Option(metavar="MS", help="Space the traces evenly, instead of at the solver's own steps.")
    ] = None,
    nwb: Annotated[bool, typer.Option("--nwb", help="Write run.nwb too.")] = False,
    spikes: SpikeFile = None,
    spikes_unit: SpikeUnit = None,
    spikes_sheet: SpikeSheet = None,
    spikes_encoding: SpikeEncoding = None,
    spikes_decimal: SpikeDecimal = None,
) -> None:
    """Simulate once, and save the spikes, traces and a plot."""
    from aplysia_models import style
    from aplysia_models.engine.loader import prepare
    from aplysia_models.engine.simulation import execute
    from aplysia_models.experiments.progress import bars
    from aplysia_models.results import nwb_export, storage
    from aplysia_models.results.files import Writer

    reading = {"unit": spikes_unit, "sheet": spikes_sheet, "encoding": spikes_encoding, "decimal": spikes_decimal}
    planned = _recipe(source, duration, settings, without, spikes, reading).with_recording(record, sample, None).run()
    extras: dict[str, Writer] = {"plot.png": lambda path: style.save_png(result.plot(), path)}
    if nwb:
        nwb_export.library()
        extras["run.nwb"] = lambda path: result.to_nwb(path)
    storage.check_writable(out, list(extras))
    prepare()
    with bars() as progress:
        bar = progress.add_task("Simulating", total=planned.duration)
        result = execute(planned, progress=lambda time: progress.update(bar, completed=time))
    storage.save(out, result.run, result.spikes, result.traces, result.provenance, extras)
    counts = result.spikes["cell"].value_counts()
    fired = ", ".join(f"{cell} {counts[cell]}" for cell in result.circuit.cells if cell in counts)
    print(f"Spikes in {planned.elapsed:g} ms: {fired or 'none'}\nSaved in {out}")


@app.command()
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
    spikes: SpikeFile = None,
    spikes_unit: SpikeUnit = None,
    spikes_sheet: SpikeSheet = None,
    spikes_encoding: SpikeEncoding = None,
    spikes_decimal: SpikeDecimal = None,
) -> None:
    """Simulate over a range of values, and tabulate each cell's response. The same command resumes a sweep."""
    from aplysia_models.experiments.sweeps import clusters, folder
    from aplysia_models.experiments.sweeps.sweep import notes_on, plan
    from aplysia_models.experiments.workers import job_count

    varied = dict(_assignment("--vary", text) for text in vary)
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
        reading = {"unit": spikes_unit, "sheet": spikes_sheet, "encoding": spikes_encoding, "decimal": spikes_decimal}
        planned = plan(_recipe(source, duration, settings, without, spikes, reading), varied, samples, seed)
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


@app.command()
def reproduce(
    targets: Annotated[list[str] | None, typer.Argument(metavar="[MODEL[.FIGURE]]...", help="By default, all.")] = None,
    out: Out = Path("report"),
    jobs: Jobs = None,
) -> None:
    """Simulate the papers' figures, check their claims, and write a report."""
    from aplysia_models.experiments import report
    from aplysia_models.experiments import reproduce as reproduction
    from aplysia_models.experiments.progress import bars

    tasks = reproduction.select(targets or [])
    with bars() as progress:
        bar = progress.add_task("Figures", total=len(tasks))
        done = reproduction.reproduce(tasks, out, jobs, lambda task: progress.advance(bar))
    for each in done:
        what = "claims" if each.paper.published else "expectations of our own"
        print(f"{each.paper.name}: {each.count(holds=True)} of {len(each.findings)} {what} hold")
        for found in each.findings:
            if not found.holds:
                print(f"  fails: {found.claim.id} = {report.number(found.measured)} (paper: {found.claim.paper})")
    print(f"Report: {out / 'index.html'}")


def _recipe(
    source: str,
    duration: float | None,
    settings: list[str] | None,
    without: list[str] | None,
    spikes: Path | None,
    reading: dict[str, str | None],
) -> "Recipe":
    from aplysia_models.data.spike_files import read_spikes
    from aplysia_models.experiments.recipe import recipe_for
    from aplysia_models.experiments.sweeps.values import scalar

    assignments = [_assignment("--set", text) for text in settings or []]
    assignments += [("without", name) for name in without or []]
    recipe = recipe_for(source).with_fixed((n, text if n == "without" else scalar(text)) for n, text in assignments)
    if spikes is None and (stray := [name for name, value in reading.items() if value is not None]):
        raise AplysiaError(f"--spikes-{stray[0]} describes a file, so it needs --spikes FILE.")
    return recipe.with_protocol(None if spikes is None else read_spikes(spikes, recipe.circuit(), **reading), duration)


def _assignment(option: str, text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        what = "NAME=NUMBER" if option == "--set" else "NAME=VALUES"
        raise AplysiaError(f"{option} takes {what}, not {brief(text)}. Put it in quotes, or the shell acts on > and *.")
    return name, value


def main() -> None:
    warnings.formatwarning = lambda message, *where, **more: f"Warning: {message}\n"
    try:
        app(prog_name="aplysia-models")
    except AplysiaError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
