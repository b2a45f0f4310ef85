"""The HTML inside panels. All text is escaped here."""

import base64
import io
import math
from collections.abc import Iterable
from html import escape

import pandas as pd
from matplotlib.figure import Figure

from aplysia_models import style
from aplysia_models.circuit.circuit import Circuit
from aplysia_models.errors import AplysiaError
from aplysia_models.results.files import write_csv


def png_of(figure: Figure) -> bytes:
    """Frees the figure too."""
    file = io.BytesIO()
    style.save(figure, file)
    return file.getvalue()


def wiring(circuit: Circuit) -> str:
    try:
        return picture(png_of(circuit.plot()), "The wiring diagram")
    except AplysiaError as error:  # too large to draw, which need not stop the rest
        return tag("p", str(error), "hint")


def csv_of(table: pd.DataFrame) -> bytes:
    file = io.BytesIO()
    write_csv(table, file)
    return file.getvalue()


def picture(png: bytes, description: str) -> str:
    """It can take the focus, which enlarges a wiring diagram."""
    return f'<img src="{_address(png, "image/png")}" alt="{escape(description)}" tabindex="0">'


def downloads(csv: bytes, png: bytes, script: str) -> str:
    """The files travel in the links, so the server keeps none."""
    files = [
        ("Table", "table.csv", _address(csv, "text/csv")),
        ("Figure", "figure.png", _address(png, "image/png")),
        ("Python", "experiment.py", _address(script.encode(), "text/x-python")),
    ]
    links = "".join(f'<a download="{name}" href="{address}">{words}</a>' for words, name, address in files)
    return f'<p class="am-downloads">Download: {links}</p>'


def number(value: float) -> str:
    """Three significant figures, but never fewer than all of the whole part."""
    if math.isnan(value):
        return "–"
    if abs(value) >= 99.95 or float(value).is_integer():
        return f"{round(value):,}"
    return f"{value:#.3g}"


def table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    def cell(value: object) -> str:
        return f'<td class="am-number">{number(value)}</td>' if isinstance(value, float) else tag("td", str(value))

    lines = [list(row) for row in rows]
    kinds = ["number" if isinstance(value, float) else "" for value in lines[0]]
    head = "".join(tag("th", heading, kind) for heading, kind in zip(headings, kinds, strict=True))
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in lines)
    return f'<div class="am-table"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def tag(name: str, text: str, kind: str = "") -> str:
    attribute = f' class="am-{kind}"' if kind else ""
    return f"<{name}{attribute}>{escape(text)}</{name}>"


def _address(content: bytes, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
