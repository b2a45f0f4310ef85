"""Where a spike file's table begins, what parts its columns, and whether it has a header."""

import dataclasses
import itertools
import re
from collections.abc import Callable

import numpy as np

from aplysia_models.data.numerals import is_number
from aplysia_models.data.spikes import headings
from aplysia_models.data.spikes.request import Request, option
from aplysia_models.data.table_files import MISSING, Table, check_one_sheet, folded, naming, tops
from aplysia_models.data.table_formats import Reading, readings
from aplysia_models.data.table_rows import Row
from aplysia_models.errors import AplysiaError, brief

_FIELDS_SEEN = 40  # of each row, to tell what it is
_COMMENT = re.compile(r"[#%](?!N/A$|n/a$|[A-Z/0]+[!?]$)[#%\s]*")  # but not a spreadsheet's #N/A or #DIV/0!
_FAULTY_TIME = re.compile(r"[-+]?inf(inity)?|#[a-z/0]+[!?]|([^\s#%]+ ?)?\d+[.,]\d+( ?\S+)?", re.IGNORECASE)


@dataclasses.dataclass(frozen=True)
class _Top:
    """The first rows of one reading of the file."""

    reading: Reading
    rows: list[Row]
    request: Request

    def below(self, index: int) -> list[list[str]]:
        rows = (row.fields[:_FIELDS_SEEN] for row in self.rows[index + 1 :] if not _is_comment(row.fields[0]))
        below = list(itertools.islice(rows, 3))
        return below[1:] if below and headings.is_units_row(below[0]) else below[:2]

    def headings(self, index: int) -> list[str]:
        fields, below = self.rows[index].fields, self.below(index)
        width = len(below[0]) if below else 0
        if _is_comment(fields[0]):
            fields = [_COMMENT.sub("", fields[0], count=1), *fields[1:]]
            alone = self.reading.delimiter == " " or len(fields) > width  # else it heads a column, as in #,cell,time
            return fields[1:] if not fields[0] and len(fields) > 1 and alone else fields
        # R gives its row names no heading.
        shifted = self.reading.delimiter in (" ", "\t") and width == len(fields) + 1 and below[0][0] == "1"
        return ["", *fields] if shifted and len(fields) > 1 and below[-1][0] == str(len(below)) else fields

    def heads_spikes(self, index: int) -> bool:
        """Whether it has the headings of cell and time."""
        fields = self.headings(index)
        known = any(map(headings.is_time, fields)) and any(map(headings.is_cell, fields))
        return known and self._fits(index) and not any(map(is_number, fields[:_FIELDS_SEEN]))

    def heads_numbers(self, index: int) -> bool:
        fields, below, cells = self.headings(index), self.below(index), self.request.cells
        names = [folded(field) for field in fields[:_FIELDS_SEEN] if field]
        if not names or not self._fits(index) or any(is_number(name) or _is_several_numbers(name) for name in names):
            return False
        bare = [m[1] if (m := headings.NAME_AND_UNIT.fullmatch(name)) and name not in cells else name for name in names]
        # A header that shows itself by its cells or its units is one even above a faulty value, which is then reported.
        evident = bare[0] in cells or bare != names
        if _is_comment(self.rows[index].fields[0]) and not evident and not any(map(headings.is_time, names)):
            return False
        if any(self._is_data(row.fields, cells) for row in self.rows[max(index - 1, 0) : index]):
            return False
        if not below:
            return evident
        if len(fields) == 1 and (len(self.request.columns) > 1 or _is_several_numbers(below[0][0])):
            return False
        if not evident and self._may_be_title(index):
            return False
        if evident and len(below[0]) <= len(fields) and any(map(headings.NUMERIC_START.match, below[0])):
            return True
        values = [field for row in below for field in row if field.casefold() not in MISSING]
        return bool(values) and all(map(is_number, values)) and (len(fields) > 1 or len(below[0]) == 1)

    def has_number(self, index: int) -> bool:
        fields = self.rows[index].fields[:_FIELDS_SEEN]
        if self.reading.delimiter == " " and not all(map(is_number, fields[2:])) and not is_number(fields[0]):
            return len(fields) <= len(self.request.columns) and any(map(is_number, fields))  # else a title
        return not _is_comment(fields[0]) and any(map(is_number, fields))

    def start(self) -> int:
        """The first row of data."""
        return self.first(_Top.has_number) or 0

    def splits(self) -> int:
        """How many rows of data this reading parts."""
        return sum(len(row.fields) > 1 and self.has_number(index) for index, row in enumerate(self.rows))

    def soundness(self) -> tuple[int, int]:
        """A wrong delimiter leaves fields such as `05;2993` or `SN1 1000`."""
        data = (row.fields[:_FIELDS_SEEN] for index, row in enumerate(self.rows) if self.has_number(index))
        return sum(not any(map(_is_unparted, fields)) for fields in data), self.splits()

    def _may_be_title(self, index: int) -> bool:
        """One phrase above trains in rows, or words that stand apart from the numbers below."""
        row, later = self.rows[index], self.rows[index + 1 :]
        if len(self.headings(index)) == 1:
            return any(_is_several_numbers(each.fields[0]) for each in later) or self.splits() > 0
        return (
            self.reading.delimiter == " "
            and later[0].line > row.line + 1
            and not any(map(headings.is_time, row.fields))
        )

    def first(self, test: Callable[["_Top", int], bool]) -> int | None:
        return next((index for index in range(len(self.rows)) if test(self, index)), None)

    def _fits(self, index: int) -> bool:
        """Any title has spaces in it, and any comment may speak of cells and times."""
        if self.reading.delimiter != " " and not _is_comment(self.rows[index].fields[0]):
            return True
        below, fields = self.below(index), self.headings(index)
        if not below or not any(map(is_number, below[0])) or len(below[0]) != min(len(fields), _FIELDS_SEEN):
            return False
        return self.reading.delimiter != " " or len(fields) > 1

    @staticmethod
    def _is_data(fields: list[str], cells: set[str]) -> bool:
        first, *rest = fields[:_FIELDS_SEEN]
        return all(map(is_number, rest)) and (is_number(first) or (bool(rest) and folded(first) in cells))


def table_in(request: Request) -> Table:
    """Its header has no fields if the file has none."""
    with naming(request.path):
        found, problems = tops(readings(request.path, request.encoding, request.sheet))
        candidates = [_Top(reading, rows, request) for reading, rows in found]
        if request.decimal == "," and len(request.columns) < 2:
            candidates.sort(key=lambda top: top.reading.delimiter == ",")
        for test in (_Top.heads_spikes, _Top.heads_numbers):
            if headed := [(top, index) for top in candidates if (index := top.first(test)) is not None]:
                check_one_sheet([top.reading for top, _ in headed])
                # The right delimiter is the one that splits the header.
                top, index = max(headed, key=lambda each: len(each[0].headings(each[1])))
                return _table(top, index, top.headings(index))
        if unclosed := [problem for problem in problems if "quotation" in str(problem)]:
            raise unclosed[0]
        return _without_known_header(candidates, request)


def _without_known_header(candidates: list[_Top], request: Request) -> Table:
    numeric = [top for top in candidates if top.first(_Top.has_number) is not None]
    if not numeric:
        raise AplysiaError(
            f"there are no spike times in it. It begins {brief(' '.join(candidates[0].rows[0].fields))}."
        )
    check_one_sheet([top.reading for top in numeric])
    top = _whole_lines_or(_commas_or(max(numeric, key=_Top.soundness), numeric), numeric[0])
    start = top.start()
    if start and not _is_comment(top.rows[start - 1].fields[0]):
        fields = top.headings(start - 1)
        spare = len(fields) - len(top.rows[start].fields)
        titled = top.reading.delimiter == " " and (spare > 0 or top.rows[start].line > top.rows[start - 1].line + 1)
        if len(fields) > 1 and spare >= 0 and not titled:
            return _table(top, start - 1, fields)
    return _table(top, start, None)


def _commas_or(top: _Top, readings: list[_Top]) -> _Top:
    """Where spaces and commas both part the rows: SN1 1000,5 has a decimal comma, but Cell 1,1000 has not."""
    request, first = top.request, top.rows[top.start()]
    commas = next((each for each in readings if each.reading.delimiter == ","), None)
    if top.reading.delimiter != " " or request.decimal == "," or not commas or not 0 < top.splits() <= commas.splits():
        return top
    if {folded(field) for field in first.fields[:2] if not is_number(field)} <= request.cells:
        return top
    if not request.decimal and request.cells.isdisjoint(map(folded, commas.rows[commas.start()].fields[:2])):
        raise AplysiaError(
            f"in line {first.line}, commas could part columns or mark decimals. Give the decimal mark "
            f"{option('decimal', '.')}."
        )
    return commas


def _whole_lines_or(top: _Top, whole: _Top) -> _Top:
    """Where each line that `top` parts is also one number, as 1000,5 is."""
    request, first = top.request, top.rows[top.start()].line
    if whole.splits() or len(request.columns) > 1:
        return top
    lines = [row for row in whole.rows if row.line >= first and headings.NUMERIC_START.match(row.fields[0])]
    if not 0 < top.splits() <= len(lines) or not all(is_number(row.fields[0]) for row in lines):
        return top
    row = next((row for row in lines if re.search(r"[,\s]", row.fields[0])), None)
    if row and not request.decimal and not request.columns:
        raise AplysiaError(
            f"line {row.line}, {brief(row.fields[0])}, could be one number or several. For one, give the decimal mark "
            f"{option('decimal', ',')}; else the columns {option('columns', ('time', 'cell'))}."
        )
    return whole


def _table(top: _Top, index: int, header: list[str] | None) -> Table:
    """`index` is the header's, or without one the first row's."""
    rows, request = top.reading.rows(), top.request
    above, heading, rows = list(rows[:index]), Row(rows[index].line, header or []), rows[index + bool(header) :]
    return Table(request.path, above, heading, rows, top.reading, request.decimal, option("decimal", "."))


def without_comments(table: Table, request: Request) -> Table:
    firsts = table.rows.column(0).tolist()
    joined = "".join(firsts)
    if "#" not in joined and "%" not in joined:
        return table
    # Under a first column of notes or tags, a row that begins #3 is a spike like any other.
    first = table.headings[0] if table.headings else "time"
    read = headings.is_time(first) or headings.CELL.fullmatch(folded(first)) or headings.unit_in(first)
    tags = not read and folded(first) not in request.cells and table.reading.delimiter != " "
    kept = [
        not _is_comment(text) or (tags and any(map(is_number, table.rows[row].fields[1:])))
        for row, text in enumerate(firsts)
    ]
    return dataclasses.replace(table, rows=table.rows[np.array(kept, dtype=bool)])


def doubts_above(table: Table) -> list[str]:
    """Of lines that were taken for titles or a heading, and may be spikes."""
    for row in table.above:
        if all(map(is_number, row.fields)):
            return [f"line {row.line} holds numbers above the header, and was ignored."]
    for row in [table.header] if table.headings else table.above[-1:]:
        if len(row.fields) == 1 and _FAULTY_TIME.fullmatch(row.fields[0][:100]):
            return [f"line {row.line}, {brief(row.fields[0])}, was taken for a title. If it is a spike, correct it."]
    return []


def _is_comment(field: str) -> bool:
    return _COMMENT.match(field) is not None


def _is_unparted(field: str) -> bool:
    parts = re.split(r"[;\s]+", field, maxsplit=_FIELDS_SEEN)
    return not is_number(field) and (field.endswith(",") or (len(parts) > 1 and any(map(is_number, parts))))


def _is_several_numbers(field: str) -> bool:
    parts = re.split(r"[,;\s]+", field, maxsplit=_FIELDS_SEEN)[:_FIELDS_SEEN]
    return not is_number(field) and len(parts) > 1 and all(map(is_number, filter(None, parts)))
