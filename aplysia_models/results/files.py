"""Writing a set of files so that nothing is lost: all of them or none, and never over a file of the user's."""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

import pandas as pd

from aplysia_models.errors import AplysiaError

Writer = Callable[[Path], object]


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_ours(path: Path, recorded_digest: str | None) -> bool:
    """Whether the file is exactly as we wrote it."""
    return recorded_digest is not None and path.is_file() and not path.is_symlink() and digest(path) == recorded_digest


def refuse_to_overwrite(folder: Path, names: list[str], ours: Mapping[str, str]) -> None:
    """Raises unless each name is free or holds a file of ours. `ours` has the digests of the files we last wrote."""
    with _naming_the_folder(folder):
        for name in names:
            path = folder / name
            if blocker := next((p for p in path.parents if os.path.lexists(p) and not p.is_dir()), None):
                raise AplysiaError(f"{blocker} is a file, not a folder. Choose another folder.")
            if os.path.lexists(path) and not is_ours(path, ours.get(name)):
                how = "has been changed since it was written" if name in ours else "was not written by aplysia-models"
                raise AplysiaError(f"{path} {how}, so it will not be overwritten. Move it, or choose another folder.")


def write_files(
    folder: Path,
    writers: Mapping[str, Writer],
    ours: Mapping[str, str],
    manifest: tuple[str, Callable[[dict[str, str]], str]],
) -> None:
    """Writes each file aside, then renames them into place; on any failure the old ones are put back.

    Files of `ours` that are not written again are removed. `manifest` is the name of one more file, and a function
    that makes its text from the others' digests: those are the next call's `ours`.
    """
    manifest_name, manifest_text = manifest
    names = [*writers, manifest_name]
    refuse_to_overwrite(folder, names, ours)
    with _naming_the_folder(folder):
        folder.mkdir(parents=True, exist_ok=True)
        stale = [name for name in ours if name not in names and _inside(name) and is_ours(folder / name, ours[name])]
        with tempfile.TemporaryDirectory(prefix=".aplysia-models-", dir=folder) as aside:
            new, old = Path(aside, "new"), Path(aside, "old")
            for name in names:
                (new / name).parent.mkdir(parents=True, exist_ok=True)
            for name, write in writers.items():
                write(new / name)
            text = manifest_text({name: digest(new / name) for name in writers})
            (new / manifest_name).write_text(text, encoding="utf-8")
            moves = [(folder / name, old / name) for name in [*names, *stale] if (folder / name).exists()]
            _move_all([*moves, *((new / name, folder / name) for name in names)])


def write_csv(table: pd.DataFrame, path: Path | BinaryIO) -> None:
    """A named index is written too. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    table = table.reset_index() if any(table.index.names) else table.copy(deep=False)
    for column in table.columns:
        if not pd.api.types.is_numeric_dtype(table[column]):
            table[column] = table[column].map(_as_text)
    table.rename(columns=_as_text).to_csv(path, index=False, lineterminator="\n")


def _as_text(value: object) -> object:
    if not isinstance(value, str) or not value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return value
    try:
        float(value)
    except ValueError:
        return f"'{value}"
    return value


def _inside(name: str) -> bool:
    return not Path(name).is_absolute() and ".." not in Path(name).parts


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise


@contextlib.contextmanager
def _naming_the_folder(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise AplysiaError(f"Cannot write to {folder}: {error.strerror or error}.") from None
