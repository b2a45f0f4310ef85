"""What people and programs call the columns of a spike file, and its units."""

import re
from collections.abc import Iterable
from fractions import Fraction

from aplysia_models.data.numerals import is_number
from aplysia_models.data.table_files import folded
from aplysia_models.data.table_rows import Row

MS_IN = {"us": Fraction(1, 1000), "ms": Fraction(1), "s": Fraction(1000), "min": Fraction(60000)}
# Every pattern here is for text as `folded` gives it. It turns the micro sign into the Greek letter.
_SPELLINGS = {
    "us": r"[uμ]s(?:ecs?)?|microseconds?",
    "ms": r"ms(?:ecs?)?|milliseconds?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
}
_UNIT = "|".join(_SPELLINGS.values())
_SUFFIX = r"s?(?:[ .-]?(?:names?|ids?|labels?|idx|index|indices|no\.?|nr\.?|num|number|#))?"

TIME = re.compile(
    rf"(?:(?:(?:spike|spk)[ .-]?)?time(?: ?stamp)?s?|spikes?|spkts?|t\b)[ ,/-]*(?:(?:in )?({_UNIT})|[(\[](.*)[)\]])?"
)
CELL = re.compile(rf"(?:cell|neuron|neurone){_SUFFIX}")
NODE = re.compile(rf"(?:gid|node|sender|spkid){_SUFFIX}")  # as simulators call a cell
# Without a CELL column, these name the cells: the first that a table has, and any other that tells more of them apart.
CELL_PARTS = [
    NODE,
    re.compile(rf"(?:channel|chan|ch|electrode|tetrode){_SUFFIX}(?: \(raw\))?"),
    re.compile(rf"(?:spike )?(?:unit|cluster){_SUFFIX}"),
    re.compile(rf"(?:population|pop){_SUFFIX}"),
]
ID = re.compile("ids?|i")  # beside any of the above, it may number the spikes
TRIAL = re.compile(rf"(?:trial|sweep|episode|repeat|repetition|rep|run){_SUFFIX}")
UNITS = re.compile("(?:time )?units?")
SUMMARY = re.compile(r"(grand )?totals?|sum|mean|average|median|count")
NAME_AND_UNIT = re.compile(rf"(.+?)(?:\s*[(\[\uff08]\s*({_UNIT})\s*[)\]\uff09]|[_ /,]+({_UNIT}))", re.IGNORECASE)
NUMERIC_START = re.compile(r"[-+.,]?\d")
_TITLE_UNIT = re.compile(rf"(?:\bspike ?|^[#% ]*)times? ?(?:in |[(\[])({_UNIT})\b(?!\W*\d)")


def is_time(heading: str) -> bool:
    return TIME.fullmatch(folded(heading)) is not None


def is_cell(heading: str) -> bool:
    return any(pattern.fullmatch(folded(heading)) for pattern in (CELL, ID, *CELL_PARTS))


def unit_named(text: str) -> str | None:
    bare = folded(text).strip("()[] ")
    return next((unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, bare)), None)


def unit_in(heading: str) -> str | None:
    """As it is written, and perhaps no unit of time."""
    if found := TIME.fullmatch(folded(heading)):
        return found[1] or found[2]
    found = NAME_AND_UNIT.fullmatch(heading)
    return found[2] or found[3] if found else None


def units_in_titles(above: Iterable[Row]) -> list[str]:
    return [unit for row in above for unit in _TITLE_UNIT.findall(folded(" ".join(row.fields)))]


def is_units_row(fields: list[str]) -> bool:
    return any(map(unit_named, fields)) and not any(map(is_number, fields))
