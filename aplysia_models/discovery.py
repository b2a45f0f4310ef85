"""Importing every module of a package, so that a new part or builder registers itself by being there."""

import functools
import importlib
import pkgutil


@functools.cache
def import_modules_of(package: str) -> None:
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__):
        importlib.import_module(f"{package}.{module.name}")
