"""The types of the parts' fields: each carries its unit and its legal range."""

import re
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

MAX_TIME = 1e9  # ms, about 11 days
MAX_VOLTAGE = 1e4  # mV; a cell that leaves this range has diverged


@dataclass(frozen=True)
class Unit:
    symbol: str


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else value


def _not_zero(value: float) -> float:
    if value == 0:
        raise ValueError("should not be 0")
    return value


def _legal_name(name: str) -> str:
    # The excluded characters join names in patterns, or start a formula in a spreadsheet.
    if not re.fullmatch(r"\w[\w /+'()-]{0,63}(?<! )", name):
        raise ValueError("should be 1-64 letters, digits or _ / + ' ( ) - and spaces, starting with a letter or digit")
    return name


Number = Annotated[float, Field(strict=True, allow_inf_nan=False), BeforeValidator(_plain)]
Count = Annotated[int, Field(strict=True, ge=0), BeforeValidator(_plain)]
Flag = Annotated[bool, Field(strict=True), BeforeValidator(_plain)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]

Time = Annotated[Number, Field(ge=0, le=MAX_TIME), Unit("ms")]
Duration = Annotated[Number, Field(gt=0, le=MAX_TIME), Unit("ms")]
Voltage = Annotated[Number, Field(ge=-MAX_VOLTAGE, le=MAX_VOLTAGE), Unit("mV")]
Slope = Annotated[Number, AfterValidator(_not_zero), Unit("mV")]
Current = Annotated[Number, Unit("nA")]
Conductance = Annotated[NonNegative, Unit("µS")]
Capacitance = Annotated[Positive, Unit("nF")]

Name = Annotated[str, AfterValidator(_legal_name)]
Label = Annotated[str, AfterValidator(lambda label: label and _legal_name(label))]
