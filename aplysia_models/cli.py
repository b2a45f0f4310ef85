"""The command line. Each command imports what it needs when it runs, so that --help and list are instant."""

import dataclasses
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aplysia_models import registry
from aplysia_models.errors import AplysiaError, brief
from aplysia_models.version import __version__

if TYPE_CHECKING:
    from rich.progress import Progress

    from aplysia_models.circuit.run import Run

app = typer.Typer(
    help="Published models of invertebrate withdrawal reflexes, run on NEURON. Units: ms, mV, nA, µS, nF, MΩ.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Source = Annotated[str, typer.Argument(help="A model's name, or a saved run.json or its folder.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Worker processes; by default one for each core.")]
RunLength = Annotated[float | None, typer.Option(metavar="MS", help="Instead of the source's own duration.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter, such as 'SN*->MN.g=0.14'. Repeatable."),
]
Lesions = Annotated[list[str] | None, typer.Option(metavar="NAME", help="Remove a cell or synapse. Repeatable.")]
Recordings = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="Record this variable, such as MN.v, instead of every voltage. Repeatable."),
]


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
) -> None:
    """Simulate once, and save the spikes, traces and a plot."""
    from aplysia_models import style
    from aplysia_models.engine.loader import prepare
    from aplysia_models.engine.simulation import execute
    from aplysia_models.experiments.sources import run_from
    from aplysia_models.results import storage
    from aplysia_models.results.files import Writer

    planned = _amended(run_from(source), duration, settings or [], without or [], record)
    extras: dict[str, Writer] = {"plot.png": lambda path: style.save_png(result.plot(), path)}
    storage.check_writable(out, list(extras))
    prepare()
    with _progress() as progress:
        bar = progress.add_task("Simulating", total=planned.duration)
        result = execute(planned, progress=lambda time: progress.update(bar, completed=time))
    storage.save(out, result.run, result.spikes, result.traces, result.provenance, extras)
    counts = result.spikes["cell"].value_counts()
    fired = ", ".join(f"{cell} {counts[cell]}" for cell in result.circuit.cells if cell in counts)
    print(f"Spikes in {planned.duration:g} ms: {fired or 'none'}\nSaved in {out}")


@app.command()
def reproduce(
    targets: Annotated[list[str] | None, typer.Argument(metavar="[MODEL[.FIGURE]]...", help="By default, all.")] = None,
    out: Out = Path("report"),
    jobs: Jobs = None,
) -> None:
    """Simulate the papers' figures, check their claims, and write a report."""
    from aplysia_models.experiments import report
    from aplysia_models.experiments import reproduce as reproduction

    tasks = reproduction.select(targets or [])
    with _progress() as progress:
        bar = progress.add_task("Figures", total=len(tasks))
        done = reproduction.reproduce(tasks, out, jobs, lambda task: progress.advance(bar))
    for each in done:
        what = "claims" if each.paper.published else "expectations of our own"
        print(f"{each.paper.name}: {each.count(holds=True)} of {len(each.findings)} {what} hold")
        for found in each.findings:
            if not found.holds:
                print(f"  fails: {found.claim.id} = {report.number(found.measured)} (paper: {found.claim.paper})")
    print(f"Report: {out / 'index.html'}")


def _amended(
    planned: "Run", duration: float | None, settings: list[str], without: list[str], record: list[str] | None
) -> "Run":
    changed = planned.circuit.updated(dict(map(_setting, settings)))
    planned = dataclasses.replace(
        planned,
        circuit=changed,
        duration=planned.duration if duration is None else duration,
        record=tuple(record) if record else planned.record,
    )
    lesioned = planned.without(*without)
    # The source's own recordings go with a removed part, but one asked for here must exist.
    return dataclasses.replace(lesioned, record=tuple(record)) if record else lesioned


def _setting(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise AplysiaError(
            f"--set takes NAME=NUMBER, not {brief(text)}. Put it in quotes, or the shell acts on > and *."
        ) from None


def _progress() -> "Progress":
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:-1], TimeElapsedColumn())
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)


def main() -> None:
    warnings.formatwarning = lambda message, *where, **more: f"Warning: {message}\n"
    try:
        app(prog_name="aplysia-models")
    except AplysiaError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
