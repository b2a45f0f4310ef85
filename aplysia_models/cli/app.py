"""The application, and the commands that only describe the installation."""

from typing import Annotated

import typer

from aplysia_models import registry
from aplysia_models.version import __version__

app = typer.Typer(
    help="Published models of invertebrate withdrawal reflexes, run on NEURON. Units: ms, mV, nA, µS, nF, MΩ.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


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
