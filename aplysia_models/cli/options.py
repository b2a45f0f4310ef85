"""The options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aplysia_models.cli.spike_options import SpikeFile
from aplysia_models.errors import AplysiaError, brief

if TYPE_CHECKING:
    from aplysia_models.experiments.recipe import Recipe


def _picture_format(name: str) -> str:
    from aplysia_models.style import checked_format

    return checked_format(name)


Source = Annotated[str, typer.Argument(help="A model's name, a SNNAP .smu file, or a saved run.json or its folder.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")]
Format = Annotated[
    str,
    typer.Option(
        "--format",
        metavar="png|pdf|svg",
        callback=_picture_format,
        help="Of pictures. In pdf and svg, text is editable.",
    ),
]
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


def recipe_from(
    source: str,
    duration: float | None,
    settings: list[str] | None,
    without: list[str] | None,
    spikes: SpikeFile | None,
) -> "Recipe":
    from aplysia_models.experiments.recipe import recipe_for
    from aplysia_models.experiments.sweeps.values import scalar

    assignments = [assignment("--set", text) for text in settings or []]
    assignments += [("without", name) for name in without or []]
    recipe = recipe_for(source).with_fixed((n, text if n == "without" else scalar(text)) for n, text in assignments)
    return recipe.with_protocol(None if spikes is None else spikes(recipe.circuit()), duration)


def assignment(option: str, text: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        what = "NAME=NUMBER" if option == "--set" else "NAME=VALUES"
        raise AplysiaError(f"{option} takes {what}, not {brief(text)}. Put it in quotes, or the shell acts on > and *.")
    return name, value
