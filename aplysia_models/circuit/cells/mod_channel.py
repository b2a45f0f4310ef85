"""Channels from users' own NMODL files."""

import dataclasses
import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import Field

from aplysia_models.circuit.base.part import Part, checked
from aplysia_models.circuit.base.quantities import Number
from aplysia_models.circuit.cells.channels import Channel
from aplysia_models.circuit.cells.nmodl import Nmodl
from aplysia_models.errors import AplysiaError, brief, unknown_name

MAX_BYTES = 2**20
Identifier = Annotated[str, Field(pattern=r"^[A-Za-z_][A-Za-z0-9_]*$")]


class ModFile(Part):
    """Where a mod file was, its SHA-256, and what it offers. A saved run holds this, and not the file's text."""

    location: str
    digest: str
    parameters: tuple[tuple[Identifier, Number, str], ...]  # name, value and unit
    outputs: tuple[tuple[Identifier, str], ...]  # name and unit

    def read(self) -> Nmodl:
        """The same file, from where it was or else from the current folder."""
        places = list(filter(os.path.isfile, (Path(self.location), Path(Path(self.location).name))))
        for content in map(_content, places):
            if hashlib.sha256(content).hexdigest() == self.digest:
                return Nmodl(content)
        if places:
            raise AplysiaError(f"{places[0]} has changed since its ModChannel was made. Make the channel again.")
        raise AplysiaError(f"{self.location} is gone. Put it back, or into the current folder.")


class ModChannel(Channel):
    """A channel from your own NMODL file, a density mechanism or a point process, compiled on first use.

    Its parameters are the file's RANGE parameters, in the file's units, and what it reads of its cell: `ek`, `cai`,
    `celsius` and so on. Its states, currents and other RANGE variables can be recorded. For a density mechanism the
    cell has the area that gives its capacitance at 1 µF/cm².
    """

    g: ClassVar[float]  # type: ignore[misc]
    e: ClassVar[float]  # type: ignore[misc]
    m: ClassVar[None]  # type: ignore[misc]
    h: ClassVar[None]  # type: ignore[misc]

    path: ModFile  # type: ignore[misc]

    def __init__(self, name: str, path: str | os.PathLike[str] | ModFile, **parameters: float) -> None:
        object.__setattr__(self, "name", name)
        file = path if isinstance(path, ModFile) else _described(path, parameters)
        known = {key: (value, unit) for key, value, unit in file.parameters}
        for key, value in parameters.items():
            if key not in known:
                raise unknown_name(f"parameter of {Path(file.location).name}", key, known)
            known[key] = checked(key, value, Number), known[key][1]
        file = dataclasses.replace(file, parameters=tuple((key, *known[key]) for key in known))
        object.__setattr__(self, "path", file)
        self.__post_init__()

    def __repr__(self) -> str:
        values = "".join(f", {key}={value:g}" for key, value, _ in self.path.parameters)
        return f"ModChannel({self.name!r}, {self.path.location!r}{values})"

    def values(self) -> dict[str, float]:
        """Its parameters, by name."""
        return {key: value for key, value, _ in self.path.parameters}

    def items(self) -> Iterator[tuple[str, Any]]:
        return iter(self.values().items())

    def unit_of(self, field: str) -> str:  # type: ignore[override]
        return next(unit for key, _, unit in self.path.parameters if key == field)

    def variables(self) -> dict[str, str]:
        return dict(self.path.outputs)


def _described(path: object, wanted: dict[str, float]) -> ModFile:
    if not isinstance(path, str | os.PathLike):
        raise AplysiaError(f"A ModChannel needs the path of a mod file, not {brief(path)}.")
    location = Path(os.path.expanduser(path)).absolute()  # noqa: PTH111  (Path.expanduser raises for an unknown ~name)
    content = _content(location)
    code = Nmodl(content)
    if obstacle := code.obstacle():
        raise AplysiaError(f"{location} {obstacle}.")
    parameters = code.parameters()
    if shared := [name for name in wanted if name in code.declared("PARAMETER") and name not in parameters]:
        raise AplysiaError(f"{shared[0]} is shared by all cells. To set it, add it to a RANGE line of {location}.")
    if taken := [name for name in ("name", "path", "self") if name in parameters]:
        raise AplysiaError(f"{location} has a parameter called {taken[0]}, which ModChannel needs; rename it.")
    described = tuple((name, *rest) for name, rest in parameters.items())
    return ModFile(str(location), hashlib.sha256(content).hexdigest(), described, tuple(code.variables().items()))


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise AplysiaError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
    if len(content) > MAX_BYTES:
        raise AplysiaError(f"{path} is larger than {MAX_BYTES // 2**20} MiB, the limit for a mod file.")
    return content
