"""The one style of every figure."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
BLACK, GREY = "#222222", "#888888"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK)

_SETTINGS: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "figure.titlesize": 11,
    "font.size": 9,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    # Users' names are text, even with a dollar sign in them.
    "text.parse_math": False,
}

P = ParamSpec("P")
R = TypeVar("R")


def styled(draw: Callable[P, R]) -> Callable[P, R]:
    """Runs a drawing function in our style, and leaves the user's own settings alone."""

    @functools.wraps(draw)
    def in_style(*args: P.args, **kwargs: P.kwargs) -> R:
        # Not rc_context: a notebook's backend may start during the call, and that would undo its settings too.
        theirs: dict[Any, Any] = {name: mpl.rcParams[name] for name in _SETTINGS}
        try:
            mpl.rcParams.update(_SETTINGS)
            return draw(*args, **kwargs)
        finally:
            mpl.rcParams.update(theirs)

    return in_style


class _ShownOnce(Figure):
    """A notebook would show a returned figure twice: as the cell's value, and again as a figure still open."""

    def _repr_html_(self) -> Any:
        import matplotlib.pyplot as plt

        if "inline" in mpl.get_backend():
            plt.close(self)
        return super()._repr_html_()


def panels(
    rows: int = 1, columns: int = 1, *, width: float = 9, height: float = 4, **options: Any
) -> tuple[Figure, list[list[Axes]]]:
    """A figure, sized in inches, and its axes as [row][column]. `options` go to matplotlib's `subplots`."""
    import matplotlib.pyplot as plt  # choosing a backend is slow, and most runs draw nothing

    figure = plt.figure(figsize=(width, height), layout="constrained", FigureClass=_ShownOnce)
    return figure, [list(row) for row in figure.subplots(rows, columns, squeeze=False, **options)]


def save_png(figure: Figure, target: Any) -> None:
    """Writes the figure to a path or a binary file, and frees it."""
    import matplotlib.pyplot as plt

    try:
        # savefig would draw it twice.
        figure.set_dpi(130)
        FigureCanvasAgg(figure).print_png(target)  # type: ignore[no-untyped-call]
    finally:
        plt.close(figure)
