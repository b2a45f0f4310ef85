"""Recordings in text and workbooks: Axon text files, and any table of time, voltage and current."""

import itertools
import re
import tempfile
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aplysia_models.data import numerals, table_formats
from aplysia_models.data.recordings.signals import Signal, Signals, unit_of
from aplysia_models.data.recordings.traces import Array
from aplysia_models.data.table_files import Table, folded, read_table
from aplysia_models.errors import AplysiaError, brief

# Of a longer text only this many bytes go through the tables' reader, to find its layout. pandas reads the rest.
_HEAD = 2**18
_SWEEP = re.compile(r"(sweep|episode|trial|trace)( ?(#|no\.?|number|index|id))?")
_TIME = re.compile(r"(t|times?|timestamps?|zeit|temps|tiempo)( .*)?")
_AROUND_UNITS = "()[]-"  # a dash stands for none
_GAP = 100  # samples missing from an even record, that mean a new sweep


def table_signals(path: Path, units: Mapping[str, str], options: Mapping[str, Any]) -> list[Signals]:
    """A new sweep begins where a column of sweeps changes, or time goes back. Axon text has a column for each."""
    table, whole = _table(path, options)
    stated = table.rows[0].fields if _is_units(table.rows[0].fields) else []
    if stated:
        table = replace(table, rows=table.rows[1:])
    headings = itertools.zip_longest(table.headings, (each.strip(_AROUND_UNITS) for each in stated), fillvalue="")
    split = [_name_and_unit(f"{_name_and_unit(a)[0]} ({b})" if b else a) for a, b in headings]
    names, spelt = [name for name, _ in split], [unit for _, unit in split]
    time = _time_column(table, names, spelt)
    if (unit := unit_of(units.get(names[time], spelt[time]))) is None or unit[0] != "time":
        raise table.error(
            f"the column {names[time]!r} does not state a unit of time. Head it '{names[time]} (ms)', or give "
            f"units={{{names[time]!r}: 'ms'}} (--unit '{names[time]}=ms'), with s for seconds."
        )
    labels = [i for i, name in enumerate(names) if _SWEEP.fullmatch(folded(name)) and not spelt[i]][:1]
    fields = dict(enumerate(table.rows[0].fields))
    columns = [
        i
        for i, name in enumerate(names)
        if name and i not in (time, *labels) and (spelt[i] or numerals.is_number(fields.get(i, "")))
    ]
    values, changes = (
        _read(path, table, [time, *columns], labels, options) if not whole else _held(table, [time, *columns], labels)
    )
    times = values[0] * unit[1]
    starts = _sweep_starts(times, changes)
    # In Axon text a row above the header names each column's channel, and each repeat of one is a further sweep.
    axon = next((row.fields[1:] for row in table.above if row.fields[0] == "Signals="), [])
    channels = axon if len(axon) == len(columns) else [names[column] for column in columns]
    turns = [channels[:i].count(name) if channels is axon else 0 for i, name in enumerate(channels)]

    def load(index: int, rows: slice) -> tuple[Array, Array]:
        return times[rows], values[index + 1][rows]

    return [
        [
            Signal(channels[i], spelt[column], partial(load, i, slice(*rows)))
            for i, column in enumerate(columns)
            if turns[i] == turn
        ]
        for rows in itertools.pairwise([*starts, len(times)])
        for turn in range(max(turns, default=0) + 1)
    ]


def _table(path: Path, options: Mapping[str, Any]) -> tuple[Table, bool]:
    """The table, and whether that is all of it."""
    with path.open("rb") as file:
        head = file.read(_HEAD)
    if len(head) < _HEAD or head.startswith(b"PK\x03\x04"):
        return _all_of(path, options), True
    with tempfile.TemporaryDirectory() as folder:
        end = max(head.rfind(b"\n"), head.rfind(b"\r"))
        (copy := Path(folder, "head")).write_bytes(head[: end - end % 2 if b"\0" in head else end])
        try:
            table = _all_of(copy, options)
        except AplysiaError as error:
            raise AplysiaError(str(error).replace(str(copy), str(path))) from None
    return replace(table, path=path), False


def _all_of(path: Path, options: Mapping[str, Any]) -> Table:
    return read_table(path, _is_header, wanted="time, voltage and current, above numbers", **options)


def _held(table: Table, columns: list[int], labels: list[int]) -> tuple[list[Array], Array]:
    """The columns' numbers, and whether each row's sweep differs from that of the row before."""
    sweeps = pd.Series(table.texts(labels[0]) if labels else [""] * len(table.rows))
    return list(table.numbers(columns, gaps=True).T), _changes(sweeps.where(sweeps != ""))


def _read(
    path: Path, head: Table, columns: list[int], labels: list[int], options: Mapping[str, Any]
) -> tuple[list[Array], Array]:
    texts = [row.fields[i] for row in head.rows for i in columns if i < len(row.fields)]
    mark = head.decimal or numerals.decimal_mark(texts, head.reading.delimiter)
    with path.open("rb") as file:
        start = file.read(2)
    wide = {b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}.get(start) or {0: "utf-16-be", 1: "utf-16-le"}.get(
        start.find(0)
    )
    try:
        if mark is None:
            head.numbers(columns, gaps=True)  # raises, and says which number could be read in two ways
        with path.open(encoding=wide or "latin-1") as text:
            for _ in range(head.rows[0].line - 1):
                text.readline()
            frame = pd.read_csv(
                text,
                sep=r"\s+" if head.reading.delimiter == " " else head.reading.delimiter,
                decimal=mark or ".",
                header=None,
                names=range(len(head.headings)),
                usecols=[*columns, *labels],
                dtype=dict.fromkeys(columns, float) | dict.fromkeys(labels, "category"),
                skipinitialspace=True,
                index_col=False,
            ).dropna(how="all")
    except ValueError as error:
        if path.stat().st_size > table_formats.MAX_BYTES:
            raise AplysiaError(
                f"Cannot read {path}: a table this long must hold plain numbers only ({error})."
            ) from None
        # The slower reader knows more ways to write a number, and names the line of a wrong one.
        table = _all_of(path, options)
        return _held(replace(table, rows=table.rows[table.rows.lines >= head.rows[0].line]), columns, labels)
    changes = _changes(frame[labels[0]]) if labels else np.zeros(len(frame) - 1)
    return [frame[column].to_numpy() for column in columns], changes


def _changes(sweeps: "pd.Series[Any]") -> Array:
    """A sweep may be named on its first row only."""
    codes = pd.Series(pd.factorize(sweeps)[0])
    return np.diff(codes.where(codes >= 0).ffill().fillna(-1)).astype(float)


def _sweep_starts(times: Array, changes: Array) -> list[int]:
    if np.isnan(times).any():
        raise AplysiaError(f"the time of sample {int(np.isnan(times).argmax()) + 1:,} is missing.")
    gaps = np.diff(times)
    usual = np.median(gaps) if len(gaps) else 0
    is_even = usual > 0 and np.mean(np.abs(gaps - usual) < 0.5 * usual) > 0.98
    breaks = (changes != 0) | (gaps < 0) | (is_even & (gaps > _GAP * usual))
    return [0, *(np.flatnonzero(breaks) + 1).tolist()]


def _time_column(table: Table, names: list[str], spelt: list[str]) -> int:
    timed = [i for i, unit in enumerate(spelt) if (unit_of(unit) or ("",))[0] == "time"]
    named = [i for i, name in enumerate(names) if _TIME.fullmatch(folded(name))]
    if not timed and not named:
        raise table.error(f"none of the columns {brief(table.headings)} is headed as time, such as 'time (ms)'.")
    return next((i for i in named if i in timed), (named or timed)[0])


def _name_and_unit(heading: str) -> tuple[str, str]:
    """From 'Vm (mV)', 'Vm [mV]', 'Vm/mV', 'Vm, mV', 'Vm in mV', 'vm_mv' or just 'mV'."""
    heading = re.sub(r"\s+", " ", unicodedata.normalize("NFKC", heading)).lstrip("# ")
    if bracketed := re.fullmatch(r"(.*?) ?[(\[]([^()\[\]]*)[)\]]", heading):
        return bracketed[1] or bracketed[2], bracketed[2]
    found = re.fullmatch(r"(?:(.*?)(?: in |[ _/,]+))?(\w+)", heading)
    # A bare V or A is more likely a name than a unit.
    if found and unit_of(found[2]) and (len(found[2]) > 1 or found[2] == "s" or found[1]):
        return found[1] or found[2], found[2]
    return heading, ""


def _is_header(fields: list[str], below: list[list[str]]) -> bool:
    below = below[1:] if below and _is_units(below[0]) else below
    if len(fields) < 2 or not below or numerals.is_number(fields[0]) or fields[0].startswith("ATF"):
        return False
    return sum(map(numerals.is_number, below[0])) >= 2


def _is_units(fields: list[str]) -> bool:
    units = [unit for field in fields if (unit := field.strip(_AROUND_UNITS))]
    return bool(units) and all(map(unit_of, units))
