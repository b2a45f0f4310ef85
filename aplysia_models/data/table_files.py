"""The one reader of users' tables: CSV, TSV, columns parted by spaces, and xlsx.

    table = read_table(path, "pattern")                      # the header is the row with this heading
    names = table.texts(table.column("pattern"))             # a string for each row
    values = table.numbers([table.column(name) for name in ("DE_L", "DE_R")])    # rows × columns
    raise table.error("this pattern comes twice.", row=3)    # names the file and the line

Lines above the header and empty rows are skipped, and headings match in any letter case.
"""

import contextlib
import itertools
import os
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aplysia_models.data import numerals
from aplysia_models.data.paths import as_path
from aplysia_models.data.table_formats import Reading, readings
from aplysia_models.data.table_rows import Row, Rows, Stored, Texts
from aplysia_models.errors import AplysiaError, AplysiaWarning, brief, unknown_name

MAX_ROWS_ABOVE_HEADER = 200

# Given a row's fields and those of the rows just below it.
HeaderTest = Callable[[list[str], list[list[str]]], bool]
_ROWS_SHOWN_BELOW = 2
MISSING = {"", "nan", "na", "n/a", "#n/a"}
_MISSING_IN_ANY_CASE = {
    "".join(letters) for word in MISSING for letters in itertools.product(*zip(word, word.upper(), strict=True))
}


@dataclass(frozen=True)
class Table:
    path: Path
    above: list[Row]  # titles and the like
    header: Row
    rows: Rows  # those below the header
    reading: Reading
    decimal: str | None
    decimal_option: str = ""  # how the user can give the mark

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
        texts: list[str] = self.rows.column(column).tolist()
        self.warn_if_garbled(texts)
        return texts

    def numbers(self, columns: Sequence[int], *, gaps: bool = False) -> NDArray[np.float64]:
        """Finite numbers, rows × columns. With `gaps`, a field may be empty, NaN or NA, and comes as NaN.

        Ask for all columns at once: the decimal mark is told from them together.
        """
        if len(self.rows) * len(columns) > 2**25:
            raise self.error(f"{len(self.rows):,} rows of {len(columns):,} columns are too many.")
        texts = np.empty((len(self.rows), len(columns)), dtype=object)
        for index, column in enumerate(columns):
            texts[:, index] = self.rows.column(column)
        given = ~missing(texts)
        fields: list[str] = texts[given].tolist()
        mark = self.decimal or self._decimal_mark(fields, given)
        values = np.full(texts.shape, np.nan)
        if (plain := numerals.plain_values(fields, mark)) is not None:
            values[given] = plain
        else:
            read = [numerals.value_of(text, "." if isinstance(text, Stored) else mark) for text in fields]
            if None in read:
                text, (row, index) = fields[read.index(None)], np.argwhere(given)[read.index(None)].tolist()
                how = f" with the decimal mark {mark!r}" if numerals.is_number(text) else ""
                raise self.error(
                    f"{brief(text)} under {brief(self.headings[columns[index]])} is not a number{how}.", row
                )
            values[given] = read
        if not gaps and np.isnan(values).any():
            row, index = np.argwhere(np.isnan(values))[0].tolist()
            raise self.error(f"the number under {brief(self.headings[columns[index]])} is missing.", row)
        return values

    def error(self, problem: str, row: int | None = None) -> AplysiaError:
        """For a problem in `rows[row]`, or else in the header."""
        return AplysiaError(f"Cannot read {self.path}, {self.place(row)}: {problem}")

    def place(self, row: int | None) -> str:
        line = (self.header if row is None else self.rows[row]).line
        if self.reading.turned:
            return f"column {line}"
        if self.reading.sheet is None:
            return f"line {line}" if self.reading.delimiter else f"row {line or 1}"
        return f"sheet {self.reading.sheet!r}, row {line}"

    def check_widths(self) -> None:
        for row in np.flatnonzero(self.rows.widths > len(self.headings))[:1].tolist():
            commas = " If commas are decimal marks, put semicolons between the columns."
            problem = f"{brief(self.rows[row].fields[-1])} is in a column without a heading."
            raise self.error(problem + commas * (self.reading.delimiter == ","), row)

    def warn_if_garbled(self, names: Sequence[str]) -> None:
        """Only names that are used can suffer from a wrong guess at a code page."""
        if self.reading.guessed_encoding and (name := next((n for n in names if not n.isascii()), None)):
            warnings.warn(
                f"{self.path} is not UTF-8, and was read as Western European (cp1252). If {brief(name)} is garbled, "
                "save the file as UTF-8, or give its encoding.",
                AplysiaWarning,
                stacklevel=3,
            )

    def _decimal_mark(self, fields: list[str], given: NDArray[np.bool_]) -> str:
        typed = fields if self.reading.sheet is None else [text for text in fields if not isinstance(text, Stored)]
        if mark := numerals.decimal_mark(typed, self.reading.delimiter):
            return mark
        text = next(text for text in typed if numerals.value_of(text, ".") != numerals.value_of(text, ","))
        row = int(np.argwhere(given)[fields.index(text), 0])
        readings = " or ".join(f"{numerals.value_of(text, mark):g}" for mark in ".,")
        give = f"Give the decimal mark {self.decimal_option}".strip()
        raise self.error(
            f"{brief(text)} could be {readings}. {give}, or save the numbers with a decimal point, "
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
    check_decimal(decimal)
    if isinstance(header, str):
        wanted = wanted or f"a column headed {header!r}"
    with naming(path):
        reading, top = _locate(readings(path, encoding, sheet), header, wanted)
        rows = reading.rows()
    table = Table(path, list(rows[:top]), rows[top], rows[top + 1 :], reading, decimal)
    table.check_widths()
    return table


def check_decimal(decimal: object) -> None:
    if decimal not in (None, ".", ","):
        raise AplysiaError(f"The decimal mark should be '.' or ',', not {brief(decimal)}.")


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the file's name before an error."""
    try:
        yield
    except AplysiaError as error:
        raise AplysiaError(f"Cannot read {path}: {error}") from None


def missing(texts: Texts) -> NDArray[np.bool_]:
    found = np.fromiter(map(_MISSING_IN_ANY_CASE.__contains__, texts.ravel().tolist()), bool, texts.size)
    return found.reshape(texts.shape)


def folded(heading: str) -> str:
    """The form in which headings are compared."""
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", heading)).strip().casefold()


def tops(ways: list[Reading]) -> tuple[list[tuple[Reading, list[Row]]], list[AplysiaError]]:
    """The first rows of each reading, and what stopped any: perhaps only that it has the wrong delimiter."""
    found, problems = [], []
    for reading in ways:
        try:
            if top := list(reading.rows(MAX_ROWS_ABOVE_HEADER + 1)):
                found.append((reading, top))
        except AplysiaError as problem:
            problems.append(problem)
    if not found:
        raise problems[0] if problems else AplysiaError("it is empty.")
    return found, problems


def check_one_sheet(found: Sequence[Reading]) -> None:
    if len(found) > 1 and found[0].sheet is not None:
        sheets = ", ".join(repr(reading.sheet) for reading in found)
        raise AplysiaError(f"the sheets {sheets} each hold such a table. Name the sheet, or save it on its own.")


def _locate(ways: list[Reading], header: str | HeaderTest, wanted: str) -> tuple[Reading, int]:
    found: list[tuple[Reading, int, int]] = []
    candidates, problems = tops(ways)
    for reading, top in candidates:
        if reading.delimiter == " " and (found or problems):  # headings have spaces in them, so these come last
            break
        for index, row in enumerate(top):
            below = [each.fields for each in top[index + 1 : index + 1 + _ROWS_SHOWN_BELOW]]
            if folded(header) in map(folded, row.fields) if isinstance(header, str) else header(row.fields, below):
                found.append((reading, index, len(row.fields)))
                break
    if not found:
        begins = brief(" ".join(candidates[0][1][0].fields))
        raise problems[0] if problems else AplysiaError(f"no row is a header with {wanted}. It begins {begins}.")
    check_one_sheet([reading for reading, _, _ in found])
    # The right delimiter is the one that splits the header.
    return max(found, key=lambda each: each[2])[:2]
