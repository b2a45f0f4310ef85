"""What reproducing a paper found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from aplysia_models.papers.paper import Claim, Paper, Tables

_COLUMNS = ["id", "statement", "paper", "low", "high", "measured", "holds", "basis", "note"]


@dataclass(frozen=True)
class Drawn:
    tables: Tables
    csvs: Mapping[str, bytes]  # the tables as text, which takes long enough to be a worker's job
    png: bytes


@dataclass(frozen=True)
class Finding:
    claim: Claim
    measured: float
    alternative: float | None

    @property
    def holds(self) -> bool:
        return self.claim.holds(self.measured)


@dataclass(frozen=True)
class Reproduction:
    paper: Paper
    wiring: bytes
    figures: Mapping[str, Drawn]
    findings: Sequence[Finding]

    def count(self, *, holds: bool, basis: str | None = None) -> int:
        return sum(each.holds == holds and basis in (None, each.claim.basis) for each in self.findings)


def claims_table(reproductions: Sequence[Reproduction]) -> pd.DataFrame:
    """The rows of claims.csv: published claims only."""
    rows = [
        [
            f"{each.paper.name}.{found.claim.id}",
            found.claim.statement,
            found.claim.paper,
            found.claim.low,
            found.claim.high,
            found.measured,
            str(found.holds).lower(),
            found.claim.basis,
            found.claim.note,
        ]
        for each in reproductions
        if each.paper.published
        for found in each.findings
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)
