"""Paths as users give them."""

import os
from pathlib import Path

from aplysia_models.errors import AplysiaError, brief


def as_path(given: object, what: str) -> Path:
    if not isinstance(given, str | os.PathLike) or not os.fspath(given) or "\0" in os.fspath(given):
        raise AplysiaError(f"The {what} should be a path, not {brief(given)}.")
    return Path(os.path.expanduser(given))  # noqa: PTH111  (Path.expanduser raises for an unknown ~name)
