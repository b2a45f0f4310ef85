"""Columns that say whose each row is: a cell's, or a trial's."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aplysia_models.data.spikes import shapes
from aplysia_models.data.spikes.request import label
from aplysia_models.data.table_files import Table
from aplysia_models.data.table_rows import Indices


class Labels(NamedTuple):
    codes: Indices  # for each row, a place in `names`
    names: list[str]  # empty if there is no such column

    @classmethod
    def none(cls, table: Table) -> "Labels":
        return cls(np.zeros(len(table.rows), np.intp), [])

    @classmethod
    def of(cls, table: Table, column: int) -> "Labels":
        codes, texts = pd.factorize(table.rows.column(column))
        places, names = pd.factorize(np.array([label(text) for text in texts], dtype=object))
        return cls(places[codes], names.tolist())

    def at(self, row: int) -> str | None:
        return self.names[self.codes[row]] if self.names else None

    def joined(self, other: "Labels") -> "Labels":
        if not self.names or not other.names:
            return self if self.names else other
        count = len(other.names)
        codes, pairs = pd.factorize(self.codes * count + other.codes)
        return Labels(codes, [f"{self.names[pair // count]}_{other.names[pair % count]}" for pair in pairs])

    def groups(self) -> list[Indices]:
        return shapes.groups(self.codes)
