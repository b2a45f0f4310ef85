"""Recorded spike times, from a user's table to stimuli."""

import dataclasses
import os
import re
from collections.abc import Iterable
from decimal import Decimal
from functools import partial

import numpy as np

from aplysia_models.circuit.circuit import Circuit
from aplysia_models.circuit.stimuli.spikes import Spikes
from aplysia_models.data.numerals import is_number
from aplysia_models.data.table_files import MISSING, Table, folded, read_table
from aplysia_models.errors import AplysiaError, brief, unknown_name

_MS_IN = {"us": Decimal("0.001"), "ms": Decimal(1), "s": Decimal(1000), "min": Decimal(60000)}
# As `folded` gives them: it turns the micro sign into the Greek letter.
_SPELLINGS = {
    "us": r"[uμ]s(?:ecs?)?|microseconds?",
    "ms": r"ms(?:ecs?)?|milliseconds?",
    "s": r"s|secs?|seconds?",
    "min": r"mins?|minutes?",
}
_UNIT = "|".join(_SPELLINGS.values())
_CELL = re.compile(r"(cell|neuron|neurone)s?( ?(name|id|label))?")
_TIME = re.compile(rf"(?:(?:spike ?)?time(?: ?stamp)?s?|spikes?|t\b)[ ,/-]*(?:(?:in )?({_UNIT})|[(\[](.*)[)\]])?")
_NAME_AND_UNIT = re.compile(rf"(.+?)(?:\s*[(\[\uff08]\s*({_UNIT})\s*[)\]\uff09]|[_ /,]+({_UNIT}))", re.IGNORECASE)
_TITLE_UNIT = re.compile(rf"\bspike ?times? ?(?:in |[(\[])({_UNIT})\b")
_TRIAL = re.compile(r"(trial|sweep|episode|repeat|repetition)( ?(id|no\.?|number|#))?")
_SUMMARY = re.compile(r"(grand )?totals?|sum|mean|average|median|count")
_NUMERIC_START = re.compile(r"[-+.,]?\d")
_LAYOUTS = "the columns cell and time_ms, or a column of times for each cell, headed like 'SN1 (ms)'"

Trains = dict[str, dict[float, int]]  # for each cell, its times in ms and the rows that they stand in


def read_spikes(
    path: str | os.PathLike[str],
    circuit: Circuit | None = None,
    *,
    unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Spikes]:
    """Reads a CSV, TSV or xlsx file with the columns cell and time_ms, or with a column for each cell.

    circuit: if given, the file's names are checked against its cells, and may be in any letter case.
    unit: "s", "ms", "us" or "min", for a file that does not say.
    sheet, encoding, decimal ("." or ","): for a file that leaves them in doubt; an error or a warning then asks.
    """
    if circuit is not None and not isinstance(circuit, Circuit):
        raise AplysiaError(f"circuit should be a Circuit, not {brief(circuit)}.")
    if unit is not None and _unit(str(unit)) is None:
        raise unknown_name("unit of time", unit, _MS_IN)
    cells = {folded(name) for name in circuit.cells} if circuit else set()
    is_header = partial(_is_header, cells)
    table = read_table(path, is_header, wanted=_LAYOUTS, sheet=sheet, encoding=encoding, decimal=decimal)
    units_row: list[str] = []
    if table.rows and _is_units_row(table.rows[0].fields):
        units_row, table = table.rows[0].fields, dataclasses.replace(table, rows=table.rows[1:])
    reader = _Reader(table, circuit, unit and _unit(unit), dict(enumerate(units_row)))
    if any(_TIME.fullmatch(name) for name in map(folded, table.headings) if name not in cells):
        trains = reader.row_for_each_spike()
    else:
        trains = reader.column_for_each_cell()
    if not any(trains.values()):
        raise table.error("there are no spike times below this header.")
    try:
        return [Spikes(cell, tuple(times)) for cell, times in trains.items()]
    except AplysiaError as error:
        raise AplysiaError(f"Cannot read {table.path}: {error}") from None


@dataclasses.dataclass(frozen=True)
class _Reader:
    table: Table
    circuit: Circuit | None
    unit: str | None
    units_row: dict[int, str]

    def row_for_each_spike(self) -> Trains:
        table = self.table
        time_column = self._only(_TIME, "times")
        cell_column = self._only(_CELL, "cells")
        for column in self._columns(_TRIAL):
            if len(trials := set(table.texts(column)) - {""}) > 1:
                raise table.error(
                    f"the column {table.headings[column]!r} tells of {len(trials)} trials. Keep the rows of one, or "
                    "remove that column if the times run on from each trial to the next."
                )
        heading = _TIME.fullmatch(folded(table.headings[time_column]))
        assert heading is not None
        stated = [heading[1] or heading[2]]
        for column in self._columns(re.compile("(time )?units?")):
            stated += filter(_unit, dict.fromkeys(table.texts(column)))
        scale = self._scale(time_column, stated, "time_ms or 'Time (s)'")
        trains: Trains = {}
        cells: dict[str, str] = {}
        times = table.numbers([time_column])[:, 0].tolist()
        for row, (name, time) in enumerate(zip(table.texts(cell_column), times, strict=True)):
            if not name:
                raise table.error("the cell's name is missing. Each row needs one.", row)
            if name not in cells:
                cells[name] = self._cell(name, row)
            self._add(trains.setdefault(cells[name], {}), cells[name], time, scale, row)
        return trains

    def column_for_each_cell(self) -> Trains:
        table = self.table
        for column in (column for column, heading in enumerate(table.headings) if not heading):
            texts = table.texts(column)
            # Row numbers, as pandas and R write them, are harmless.
            numbering = column == 0 and any(texts == [str(n + first) for n in range(len(texts))] for first in (0, 1))
            if any(texts) and not numbering:
                raise table.error(f"column {column + 1} has no heading. Give it its cell's name, or remove it.")
        columns = [column for column, heading in enumerate(table.headings) if heading and not self._is_notes(column)]
        trains: Trains = {}
        for column, times in zip(columns, table.numbers(columns, gaps=True).T, strict=True):
            name, stated = self._name_and_unit(table.headings[column])
            table.warn_if_garbled([name])
            cell = self._cell(name, None)
            if cell in trains:
                raise table.error(f"two columns are headed {name!r}. Keep one.")
            scale = self._scale(column, [stated], f"'{name} (ms)' or '{name} (s)'")
            trains[cell] = {}
            rows = np.flatnonzero(~np.isnan(times)).tolist()
            if len(rows) > 1 and times[rows[-1]] == 0:
                raise table.error(
                    f"the column of {cell} ends in 0, which may be padding. Clear it, or move it up if it is a spike.",
                    rows[-1],
                )
            for row in rows:
                self._add(trains[cell], cell, float(times[row]), scale, row)
        return trains

    def _is_notes(self, column: int) -> bool:
        """Words alone, under a heading that has no unit and is no cell's name."""
        heading = self.table.headings[column]
        if _NAME_AND_UNIT.fullmatch(heading) or (self.circuit and folded(heading) in map(folded, self.circuit.cells)):
            return False
        fields = [row.fields[column] for row in self.table.rows if column < len(row.fields)]
        words = [field for field in fields if field.casefold() not in MISSING]
        return bool(words) and not any(map(_NUMERIC_START.match, words))

    def _add(self, train: dict[float, int], cell: str, time: float, scale: Decimal, row: int) -> None:
        if time < 0:
            raise self.table.error(f"the time {time:g} is negative. Count time from the start of the run.", row)
        time = float(Decimal(repr(time)) * scale)  # so that 1.001 s is exactly 1001 ms
        if train.setdefault(time, row) != row:
            first = self.table.rows[train[time]].line
            raise self.table.error(f"{cell} fires at {time:g} ms here and in line {first}. Remove one of them.", row)

    def _columns(self, heading: re.Pattern[str]) -> list[int]:
        return [column for column, text in enumerate(self.table.headings) if heading.fullmatch(folded(text))]

    def _only(self, heading: re.Pattern[str], what: str) -> int:
        columns = self._columns(heading)
        if len(columns) > 1:
            both = " and ".join(repr(self.table.headings[column]) for column in columns)
            raise self.table.error(f"{both} could each hold the {what}. Remove or rename all but one.")
        if not columns:
            raise self.table.error(f"there is a column of times, but none headed cell. Give the file {_LAYOUTS}.")
        return columns[0]

    def _scale(self, column: int, stated: Iterable[str | None], example: str) -> Decimal:
        heading = self.table.headings[column]
        said = [text for text in (*stated, self.units_row.get(column)) if text and text not in MISSING | {"-"}]
        said = said or [unit for row in self.table.above for unit in _TITLE_UNIT.findall(folded(" ".join(row.fields)))]
        if strange := [text for text in said if _unit(text) is None]:
            raise self.table.error(f"{brief(strange[0])} is not a unit of time. Use one of {', '.join(_MS_IN)}.")
        units = sorted(set(filter(None, [*map(_unit, said), self.unit])))
        if not units:
            raise self.table.error(
                f"the unit of {heading!r} is not stated. Head the column {example}, or give the unit "
                "(--spikes-unit ms, or unit='ms')."
            )
        if len(units) > 1:
            raise self.table.error(f"{heading!r} is said to be both in {' and in '.join(units)}. Give one unit.")
        return _MS_IN[units[0]]

    def _name_and_unit(self, heading: str) -> tuple[str, str | None]:
        found = _NAME_AND_UNIT.fullmatch(heading)
        if found is None or (self.circuit and folded(heading) in map(folded, self.circuit.cells)):
            return heading, None
        return found[1], found[2] or found[3]

    def _cell(self, name: str, row: int | None) -> str:
        try:
            if self.circuit is None:
                if _SUMMARY.fullmatch(folded(name)):
                    raise AplysiaError(f"{name!r} looks like a summary of the spikes, not a cell. Remove it.")
                return Spikes(str(name), ()).cell
            cells = self.circuit.cells
            alike = [str(name)] if name in cells else [cell for cell in cells if folded(cell) == folded(name)]
            if len(alike) != 1:
                raise unknown_name("cell", name, alike or cells)
            Spikes(alike[0], ()).check_target(cells[alike[0]])
            return alike[0]
        except AplysiaError as error:
            raise self.table.error(str(error), row) from None


def _unit(text: str) -> str | None:
    bare = folded(text).strip("()[] ")
    return next((unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, bare)), None)


def _is_units_row(fields: list[str]) -> bool:
    return any(map(_unit, fields)) and not any(map(is_number, fields))


def _is_header(cells: set[str], fields: list[str], below: list[list[str]]) -> bool:
    names = [folded(field) for field in fields if field]
    if any(map(_CELL.fullmatch, names)) and any(map(_TIME.fullmatch, names)):
        return True
    if below and _is_units_row(below[0]):
        below = below[1:]
    values = [field for row in below for field in row if field.casefold() not in MISSING]
    bare = [found[1] if (found := _NAME_AND_UNIT.fullmatch(name)) and name not in cells else name for name in names]
    # A header that shows itself by its cells or its units is one even above a faulty value, which is then reported.
    evident = cells.issuperset(bare) or bare[0] in cells or (bare != names and not any(map(is_number, names)))
    if evident and (not below or (len(below[0]) <= len(fields) and any(map(_NUMERIC_START.match, below[0])))):
        return True
    return bool(values) and all(map(is_number, values)) and not any(map(is_number, names))
