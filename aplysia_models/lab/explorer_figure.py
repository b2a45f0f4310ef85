"""The explorer's figure: `compare`, at the size of a page, under a cell's firing rate."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from aplysia_models import style
from aplysia_models.results.comparison import compare
from aplysia_models.results.measures import instantaneous_rate
from aplysia_models.results.plots import Window
from aplysia_models.results.result import Result

_WIDTH = 6.4  # inches


@style.styled
def response_figure(runs: Mapping[str, Result], names: Sequence[str], rate_of: str | None, window: Window) -> Figure:
    figure = compare(runs, *names, window=window)
    # Fitting the margins would take half of a redraw, and shift them from one to the next.
    figure.set_layout_engine(None)
    traces = figure.axes
    count = len(traces) + bool(rate_of)
    height = 0.86 + max(2.2, 0.95 * count)
    figure.set_size_inches(_WIDTH, height)
    grid = figure.add_gridspec(count, left=0.95 / _WIDTH, right=0.97, bottom=0.48 / height, top=1 - 0.38 / height)
    for row, axes in enumerate(traces, count - len(traces)):
        axes.set_subplotspec(grid[row])
    if rate_of:
        _draw_rates(figure.add_subplot(grid[0], sharex=traces[0]), runs, rate_of, window)
    return figure


def _draw_rates(axes: Axes, runs: Mapping[str, Result], cell: str, window: Window) -> None:
    ms_per_unit, rates = window[1] / axes.get_xlim()[1], [1.0, 10.0]
    for result, colour in zip(runs.values(), style.COLOURS, strict=False):
        rate = instantaneous_rate(result.spikes["time_ms"][result.spikes["cell"] == cell]).loc[window[0] : window[1]]
        axes.plot(rate.index / ms_per_unit, rate, color=colour, drawstyle="steps-pre")
        rates += list(rate)
    axes.set(ylim=(0.7 * min(rates), 1.4 * max(rates)), yscale="log", ylabel=f"{cell} rate\n(Hz)")
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.minorticks_off()
    axes.tick_params(labelbottom=False)
