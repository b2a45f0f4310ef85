"""The wiring diagram: inputs on the left, outputs on the right."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from aplysia_models import style
from aplysia_models.circuit.cells.neurons import Muscle
from aplysia_models.circuit.synapses.synapse import SpikeSynapse, Synapse
from aplysia_models.errors import AplysiaError

MAX_DRAWN = 5000  # cells and connections together
_CROWD = 150

Edge = tuple[str, str, str]  # from, to, kind

# Kinds differ in shape as well as colour.
_KINDS: dict[str, dict[str, Any]] = {
    "excitatory": {"color": style.BLUE, "arrowstyle": "-|>", "linestyle": "-"},
    "inhibitory": {"color": style.VERMILION, "arrowstyle": "-[,widthB=0.35,lengthB=0", "linestyle": "-"},
    "electrical": {"color": style.GREEN, "arrowstyle": "-", "linestyle": "--"},
    "modulates its synapses": {"color": style.PURPLE, "arrowstyle": "->", "linestyle": ":"},
    "drives muscle": {"color": style.BLACK, "arrowstyle": "-|>", "linestyle": "-"},
}


class _LabelPlacer(Artist):
    """Arrows end at the labels' boxes, which matplotlib would place only after drawing the arrows beneath them."""

    def draw(self, renderer: RendererBase) -> None:
        for label in self.axes.texts if self.axes else ():
            label.update_bbox_position_size(renderer)


@style.styled
def draw_wiring(cells: Sequence[str], synapses: Iterable[Synapse], muscles: Collection[Muscle], title: str) -> Figure:
    edges = _edges(synapses, muscles)
    if len(cells) + len(edges) > MAX_DRAWN:
        raise AplysiaError(f"A wiring diagram can show {MAX_DRAWN:,} cells and connections; use without() for a part.")
    columns = _columns(cells, edges, [muscle.name for muscle in muscles])
    places = _places(columns, edges)
    heights = [y for _, y in places.values()]
    rows = max(heights) - min(heights) + 1
    height = min(12, max(2.6, 0.42 * rows + 1))
    figure, [[axes]] = style.panels(width=min(14, max(6, 2.2 * len(columns))), height=height)
    font = max(3.0, min(9.0, 30 * height / rows, 110 / len(columns)))
    boxes = {}
    for name, (x, y) in places.items():
        box = {"boxstyle": "round,pad=0.4" if name in cells else "square,pad=0.4", "fc": "#F3F3F3", "ec": style.BLACK}
        boxes[name] = axes.text(x, y, name, ha="center", va="center", fontsize=font, bbox=box).get_bbox_patch()
    axes.add_artist(_LabelPlacer()).set_in_layout(False)
    # In a crowd, connections that run left to right are plain lines: arrowheads would be slow, and only a smear.
    plain = {edge for edge in edges if len(edges) > _CROWD and places[edge[0]][0] < places[edge[1]][0]}
    for kind, look in _KINDS.items():
        lines = [(places[edge[0]], places[edge[1]]) for edge in edges if edge in plain and edge[2] == kind]
        axes.add_collection(
            LineCollection(lines, colors=look["color"], linestyles=look["linestyle"], linewidths=0.4, alpha=0.5)
        )
    for source, target, kind in (edge for edge in edges if edge not in plain):
        (x0, y0), (x1, y1) = places[source], places[target]
        within_column = x0 == x1
        bend = (0.9 if kind == "electrical" else 0.5) / abs(y1 - y0) ** 0.4 if within_column else 0
        if within_column and kind == "electrical" and abs(y1 - y0) < 2.5:
            bend = 0
        elif not within_column and (kind == "inhibitory" or x1 < x0):
            bend = 0.06
        arrow = FancyArrowPatch(
            (x0, y0),
            (x1, y1),
            patchA=boxes[source],
            patchB=boxes[target],
            connectionstyle=f"arc3,rad={bend}",
            mutation_scale=10,
            linewidth=1,
            **_KINDS[kind],
        )
        axes.add_artist(arrow).set_in_layout(False)
    used = [kind for kind in _KINDS if any(edge[2] == kind for edge in edges)]
    if used:
        keys = [Line2D([], [], color=_KINDS[kind]["color"], linestyle=_KINDS[kind]["linestyle"]) for kind in used]
        figure.legend(keys, used, loc="outside lower center", ncols=len(used))
    axes.set(xlim=(-0.35, len(columns) - 0.65), ylim=(min(heights) - 0.7, max(heights) + 0.7), title=title)
    axes.set_axis_off()
    return figure


def _edges(synapses: Iterable[Synapse], muscles: Iterable[Muscle]) -> list[Edge]:
    """One edge for all the components of a connection that have the same effect."""
    edges: list[Edge] = [(muscle.cell, muscle.name, "drives muscle") for muscle in muscles]
    for synapse in synapses:
        edges.append((synapse.pre, synapse.post, synapse.effect))
        for rule in synapse.plasticity if isinstance(synapse, SpikeSynapse) else ():
            edges += [(cell, synapse.pre, "modulates its synapses") for cell in rule.modulators()]
    return [edge for edge in dict.fromkeys(edges) if edge[0] != edge[1]]


def _columns(cells: Sequence[str], edges: Sequence[Edge], muscles: Sequence[str]) -> list[list[str]]:
    """Cells by their distance from the inputs; a motor neuron stands after its interneurons."""
    targets: dict[str, set[str]] = defaultdict(set)
    for source, target, kind in edges:
        if kind != "electrical" and target not in muscles:
            targets[source].add(target)
    driven = set().union(*targets.values())
    waiting = list(cells)
    front = {cell for cell in cells if cell not in driven}
    columns: list[list[str]] = []
    while waiting:
        column = [cell for cell in waiting if cell in front] or waiting[:1]
        front = set().union(*(targets[cell] for cell in column))
        skips_a_column = [cell for cell in column if cell in front and not targets[cell]]
        if len(skips_a_column) == 1:
            column.remove(skips_a_column[0])
        columns.append(column)
        waiting = [cell for cell in waiting if cell not in column]
    return [*columns, list(muscles)] if muscles else columns


def _places(columns: Sequence[Sequence[str]], edges: Sequence[Edge]) -> dict[str, tuple[float, float]]:
    """Columns are centred, but one that connections pass by is lifted out of their way."""
    depth = {name: x for x, column in enumerate(columns) for name in column}
    tallest = max(map(len, columns))
    places = {}
    for x, column in enumerate(columns):
        gap = min(2.0, max(1.0, (tallest - 1) / max(1, len(column) - 1)))
        passing = {source for source, target, _ in edges if depth[source] < x < depth[target]}
        bottom = len(passing) / 4 + 0.8 if passing else -gap * (len(column) - 1) / 2
        for row, name in enumerate(reversed(column)):
            places[name] = (float(x), bottom + gap * row)
    return places
