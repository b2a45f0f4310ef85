"""What a control can be set to, apart from how it is shown."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from aplysia_models.circuit.circuit import Circuit
from aplysia_models.errors import AplysiaError, brief
from aplysia_models.lab.words import in_words


@dataclass(frozen=True)
class Slider:
    """Whole numbers if `step` is an int. Without a step, the scale is logarithmic."""

    words: str
    unit: str
    value: float
    low: float
    high: float
    step: float | None = None

    def checked(self, value: Any) -> float:
        """Rounded, so that it reads well in a script. The range is checked here since a browser can alter its own."""
        if math.isclose(value, self.value, abs_tol=1e-6 * (self.high - self.low)):
            return self.value
        slack = 1e-6 * (self.high - self.low)
        if not self.low - slack <= value <= self.high + slack:
            raise AplysiaError(f"{self.words} should be from {self.low:g} to {self.high:g}, not {brief(value)}.")
        return round(value) if isinstance(self.step, int) else float(f"{value:.6g}") + 0.0


@dataclass(frozen=True)
class Choice:
    words: str
    value: Any
    choices: Mapping[str, Any]  # by their words


Knob = Slider | Choice
FACTOR = "× usual"


def slider_for(circuit: Circuit, pattern: str, units: Mapping[str, str]) -> Slider:
    """In the parameter's own unit; or a factor, if the pattern covers several different values."""
    values = circuit.parameters_matching(pattern)
    (name, value), words = next(iter(values.items())), in_words(pattern)
    unit = units[name]
    if len(set(values.values())) > 1:
        reach = 0.5 if unit == "mV" else 1
        return Slider(words, FACTOR, 1.0, 1 - reach, 1 + reach if unit == "mV" else 4, 0.05)
    if isinstance(value, int) and not _takes(circuit, name, value + 0.5):
        return Slider(words, unit, value, 1, max(4, 3 * value), 1)
    if unit == "mV":
        reach = 0.9 * abs(value) if "slope" in name else 40
        return Slider(words, unit, value, value - reach, value + reach, reach / 80)
    if value == 0:
        return Slider(words, unit, 0.0, 0, *((100, 0.5) if unit == "ms" else (1, 0.01)))
    if value > 0 and (unit in ("ms", "nF") or not _takes(circuit, name, 0)):
        return Slider(words, unit, value, value / 10, value * 10)
    if 0 < value <= 1 and not unit and not _takes(circuit, name, 1.01):
        return Slider(words, unit, value, 0, 1, 0.01)
    return Slider(words, unit, value, min(0, 4 * value), max(0, 4 * value), abs(value) / 20)


def _takes(circuit: Circuit, name: str, value: float) -> bool:
    try:
        circuit.updated({name: value})
    except AplysiaError:
        return False
    return True
