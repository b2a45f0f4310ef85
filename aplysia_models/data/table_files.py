"""The one reader of users' tables: CSV, TSV and xlsx.

    table = read_table(path, "pattern")                      # the header is the row with this heading
    names = table.texts(table.column("pattern"))             # a string for each row
    values = table.numbers([table.column(name) for name in ("DE_L", "DE_R")])    # rows × columns
    raise table.error("this pattern comes twice.", row=3)    # names the file and the line

Lines above the header and empty rows are skipped, and headings match in any letter case.
"""

import itertools
import os
import re
import unicodedata
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aplysia_models.data import numerals
from aplysia_models.data.paths import as_path
from aplysia_models.data.table_formats import Reading, Row, Stored, readings
from aplysia_models.errors import AplysiaError, AplysiaWarning, brief, unknown_name

MAX_ROWS_ABOVE_HEADER = 200

# Given a row's fields and those of the rows just below it.
HeaderTest = Callable[[list[str], list[list[str]]], bool]
_ROWS_SHOWN_BELOW = 2
MISSING = {"", "nan", "na", "n/a", "#n/a"}


@dataclass(frozen=True)
class Table:
    path: Path
    above: list[Row]  # titles and the like
    header: Row
    rows: list[Row]  # those below the header
    reading: Reading
    decimal: str | None

    @property
    def headings(self) -> list[str]:
        return self.header.fields

    def column(self, heading: str) -> int:
        """The position of the one column with this heading."""
        found = [index for index, each in enumerate(self.headings) if folded(each) == folded(heading)]
        if not found:
            raise self.error(str(unknown_name("column", heading, filter(None, self.headings))))
        if len(found) > 1:
            raise self.error(f"{len(found)} columns are headed {heading!r}. Remove or rename all but one.")
        return found[0]

    def texts(self, column: int) -> list[str]:
        """A string for each row, empty where the field is."""
        texts = [row.fields[column] if column < len(row.fields) else "" for row in self.rows]
        self.warn_if_garbled(texts)
        return texts

    def numbers(self, columns: Sequence[int], *, gaps: bool = False) -> NDArray[np.float64]:
        """Finite numbers, rows × columns. With `gaps`, a field may be empty, NaN or NA, and comes as NaN.

        Ask for all columns at once: the decimal mark is told from them together.
        """
        place = {column: index for index, column in enumerate(columns)}
        if len(self.rows) * len(columns) > 2**25:
            raise self.error(f"{len(self.rows):,} rows of {len(columns):,} columns are too many.")
        fields = [
            (row, column, text)
            for row, each in enumerate(self.rows)
            for column, text in enumerate(each.fields)
            if column in place and text.casefold() not in MISSING
        ]
        mark = self.decimal or self._decimal_mark([field for field in fields if not isinstance(field[2], Stored)])
        values = np.full((len(self.rows), len(columns)), np.nan)
        for row, column, text in fields:
            value = numerals.value_of(text, "." if isinstance(text, Stored) else mark)
            if value is None:
                how = f" with the decimal mark {mark!r}" if numerals.is_number(text) else ""
                raise self.error(f"{brief(text)} under {brief(self.headings[column])} is not a number{how}.", row)
            values[row, place[column]] = value
        if not gaps and np.isnan(values).any():
            row, index = np.argwhere(np.isnan(values))[0].tolist()
            raise self.error(f"the number under {brief(self.headings[columns[index]])} is missing.", row)
        return values

    def error(self, problem: str, row: int | None = None) -> AplysiaError:
        """For a problem in `rows[row]`, or else in the header."""
        line = (self.header if row is None else self.rows[row]).line
        where = f"line {line}" if self.reading.sheet is None else f"sheet {self.reading.sheet!r}, row {line}"
        return AplysiaError(f"Cannot read {self.path}, {where}: {problem}")

    def warn_if_garbled(self, names: Sequence[str]) -> None:
        """Only names that are used can suffer from a wrong guess at a code page."""
        if self.reading.guessed_encoding and (name := next((n for n in names if not n.isascii()), None)):
            warnings.warn(
                f"{self.path} is not UTF-8, and was read as Western European (cp1252). If {brief(name)} is garbled, "
                "save the file as UTF-8, or give its encoding.",
                AplysiaWarning,
                stacklevel=3,
            )

    def _decimal_mark(self, fields: list[tuple[int, int, str]]) -> str:
        if mark := numerals.decimal_mark([text for _, _, text in fields], self.reading.delimiter):
            return mark
        row, _, text = next(f for f in fields if numerals.value_of(f[2], ".") != numerals.value_of(f[2], ","))
        readings = " or ".join(f"{numerals.value_of(text, mark):g}" for mark in ".,")
        raise self.error(
            f"{brief(text)} could be {readings}. Give the decimal mark, or save the numbers with a decimal point, "
            "commas between the columns and no mark between thousands.",
            row,
        )


def read_table(
    path: str | os.PathLike[str],
    header: str | HeaderTest,
    *,
    wanted: str = "",
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """The table below the first row that has the heading `header`, or that passes it if it is a test.

    wanted: what the header should be like, for the error if there is none.
    sheet, encoding, decimal ("." or ","): needed only where the file does not tell, and then an error or a warning
        asks for them.
    """
    path = as_path(path, "table's file")
    if decimal not in (None, ".", ","):
        raise AplysiaError(f"The decimal mark should be '.' or ',', not {brief(decimal)}.")
    if isinstance(header, str):
        wanted = wanted or f"a column headed {header!r}"
    try:
        reading, found = _locate(readings(path, encoding, sheet), header, wanted)
        rows = list(reading.rows())
    except AplysiaError as error:
        raise AplysiaError(f"Cannot read {path}: {error}") from None
    top = rows.index(found)
    table = Table(path, rows[:top], found, rows[top + 1 :], reading, decimal)
    for index, row in enumerate(table.rows):
        if len(row.fields) > len(found.fields):
            commas = " If commas are decimal marks, put semicolons between the columns." * (reading.delimiter == ",")
            raise table.error(f"{brief(row.fields[-1])} is in a column without a heading.{commas}", index)
    return table


def folded(heading: str) -> str:
    """The form in which headings are compared."""
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", heading)).strip().casefold()


def _locate(ways: list[Reading], header: str | HeaderTest, wanted: str) -> tuple[Reading, Row]:
    found, problems, first = [], [], None
    for reading in ways:
        top: list[Row] = []
        try:
            top.extend(itertools.islice(reading.rows(), MAX_ROWS_ABOVE_HEADER + 1))
        except AplysiaError as problem:  # perhaps only because this is the wrong delimiter
            problems.append(problem)
        first = first or next(iter(top), None)
        for index, row in enumerate(top):
            below = [each.fields for each in top[index + 1 : index + 1 + _ROWS_SHOWN_BELOW]]
            if folded(header) in map(folded, row.fields) if isinstance(header, str) else header(row.fields, below):
                found.append((reading, row))
                break
    if not found:
        if problems or first is None:
            raise problems[0] if problems else AplysiaError("it is empty.")
        raise AplysiaError(f"no row is a header with {wanted}. It begins {brief(' '.join(first.fields))}.")
    if len(found) > 1 and found[0][0].sheet is not None:
        sheets = ", ".join(repr(reading.sheet) for reading, _ in found)
        raise AplysiaError(f"the sheets {sheets} each hold such a table. Name the sheet, or save it on its own.")
    # The right delimiter is the one that splits the header.
    return max(found, key=lambda each: len(each[1].fields))
