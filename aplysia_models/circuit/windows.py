"""A released import path. These parts are all in `aplysia_models.circuit` too."""

from aplysia_models.circuit.cells.windows import LevelThreshold, WindowThreshold

__all__ = ["LevelThreshold", "WindowThreshold"]
