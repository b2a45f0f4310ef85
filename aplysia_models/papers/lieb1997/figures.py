"""Drawing the figures of the whole circuit, and the list of all figures."""

from functools import partial

import matplotlib.figure
from matplotlib.axes import Axes

from aplysia_models import style
from aplysia_models.papers.lieb1997 import cell_figures, tables
from aplysia_models.papers.lieb1997 import parameters as p
from aplysia_models.papers.lieb1997.drawing import (
    CELL_COLOURS,
    CONTROL,
    MEASURES,
    TIME,
    Look,
    against_intensity,
    firing_cell,
    part_of,
    rate_trace,
    spikes_of,
)
from aplysia_models.papers.paper import Figure, Tables, cell_of
from aplysia_models.results.plots import draw_raster, draw_trace

Drawing = matplotlib.figure.Figure


@style.styled
def draw_fig11(data: Tables) -> Drawing:
    figure, [inputs, *rows] = style.panels(
        5, 2, width=10, height=6.5, sharex="col", sharey="row", width_ratios=[1, 1.5]
    )
    for axes in inputs:
        draw_raster(axes, {cell: spikes_of(data, "control", cell) / 1000 for cell in p.SENSORY_CELLS})
    for row, cell in zip(rows, p.CELLS, strict=True):
        for axes in row:
            firing_cell(axes, data, "control", cell)
    peak, duration = (cell_of(data["output"], "control", name) for name in ("phasic_peak_hz", "tonic_duration_s"))
    inputs[0].set(title=f"The bursts: LFS peaks at {peak:.1f} Hz (paper: 40.0)", xlim=(-0.1, 1))
    inputs[1].set(title=f"The whole response: LFS is above 1 Hz for {duration:.1f} s", xlim=(-4, 30))
    for axes in rows[-1]:
        axes.set_xlabel(TIME)
    return figure


@style.styled
def draw_fig12(data: Tables) -> Drawing:
    figure, [[sensory, burst, whole, spare], row] = style.panels(2, 4, width=11, height=6)
    spare.remove()
    whole.set_subplotspec(whole.get_gridspec()[0, 2:])  # type: ignore[index]
    draw_raster(sensory, {str(cell): rows["time_ms"] / 1000 for cell, rows in data["input"].groupby("cell")})
    sensory.set(title="A  Input (our stand-in)", xlabel=TIME)
    for axes in (burst, whole):
        for scale, marker in zip(p.INTENSITIES, "osD^v", strict=True):
            rate_trace(axes, part_of(data["rates"], scale), marker=marker, markersize=2.5, label=f"{scale:g}×")
        axes.set(xlabel=TIME, ylabel="LFS rate (Hz)", ylim=(0, 56))
    burst.axhline(40, color=style.BLACK, linestyle="--", linewidth=0.7, label="paper: 40 Hz at 1×")
    burst.set(title="B  The first second", xlim=(0, 1))
    whole.set(title="The whole response", xlim=(-2, 35))
    whole.legend(*burst.get_legend_handles_labels(), title="Sensory weights", ncols=2)
    looks: dict[str, Look] = {"weight": {**CONTROL, "label": "weights scaled"}, "rate": {"label": "input rate scaled"}}
    against_intensity(row, data["output"], looks)
    row[0].legend(loc="lower right")
    return figure


@style.styled
def draw_fig13(data: Tables) -> Drawing:
    figure, [top, *rows] = style.panels(3, 4, width=10, height=7.5)
    for axes in top[1:]:
        axes.remove()
    rate = top[0]
    rate.set_subplotspec(rate.get_gridspec()[0, :])  # type: ignore[index]
    rate_trace(rate, data["rates"])
    control = {column: cell_of(data["output"], ("control", 1), column) for column in MEASURES}
    for column, colour in (("phasic_peak_hz", style.VERMILION), ("tonic_peak_hz", style.GREEN)):
        rate.axhline(control[column], color=colour, linestyle="--", label=f"{MEASURES[column]}: {control[column]:.1f}")
    duration = control["tonic_duration_s"]
    rate.axvline(duration, color=style.BLACK, linestyle=":", label=f"Tonic duration (s): {duration:.1f}")
    rate.set(title="A  The control at 1×", xlabel=TIME, ylabel="LFS rate (Hz)", xlim=(-2, 30), ylim=(0, 44))
    rate.legend(loc="center")
    _lesions(rows, data, {"no LE->LFS": "B  No monosynaptic path", "no interneurons": "C  No polysynaptic path"})
    return figure


@style.styled
def draw_fig14(data: Tables) -> Drawing:
    figure, grid = style.panels(3, 2, width=10, height=5, sharex="col", sharey=True, width_ratios=[1, 2.5])
    for letter, (burst, whole), (name, output) in zip("ABC", grid, data["output"].iterrows(), strict=True):
        for axes in (burst, whole):
            firing_cell(axes, data, str(name), "LFS")
        burst.set(title=f"{letter}  {str(name).capitalize()}: the first second", xlim=(-0.1, 1))
        peaks = (
            f"Peak {output['early_peak_hz']:.1f} Hz in the first 250 ms, {output['tonic_peak_hz']:.1f} Hz after 1.5 s"
        )
        whole.set(title=peaks, xlim=(-4, 30), ylabel="")
    for axes in grid[-1]:
        axes.set_xlabel(TIME)
    return figure


@style.styled
def draw_fig15(data: Tables) -> Drawing:
    figure, rows = style.panels(3, 4, width=10, height=7.5)
    _lesions(rows, data, {"no L29": "A  No L29", "no L30": "B  No L30", "no L34": "C  No L34"})
    return figure


@style.styled
def draw_fig16(data: Tables) -> Drawing:
    figure, [[curve, left, voltage, right], row] = style.panels(2, 4, width=10, height=5.8)
    for axes, spare, columns in ((curve, left, slice(0, 2)), (voltage, right, slice(2, 4))):
        spare.remove()
        axes.set_subplotspec(axes.get_gridspec()[0, columns])  # type: ignore[index]
    looks: dict[str, Look] = {
        "control": CONTROL,
        "modified L30": {"color": style.VERMILION, "linestyle": "--", "marker": "x"},
    }
    for name, look in looks.items():
        rates = part_of(data["curve"], name)
        curve.plot(rates.index, rates["first_hz"], **look)
    curve.set(title="B  L30, first interval", xlabel="Current (nA)", ylabel="Rate (Hz)", ylim=(0, None))
    draw_trace(voltage, data["l30"], "L30.v", color=CELL_COLOURS["L30"])
    voltage.axhline(-p.SHUNTS["L30"][0][2], color=style.BLACK, linestyle="--", label="its shunt is half open")
    voltage.set(title="Why C differs from the paper: L30 in the circuit at 4×", xlabel=TIME, ylabel="L30 (mV)")
    voltage.legend(loc="center right")
    against_intensity(row, data["output"], {**looks, "no L30": {"color": style.BLUE}})
    row[0].set_title("C")
    row[0].legend(loc="lower right")
    return figure


@style.styled
def draw_text(data: Tables) -> Drawing:
    figure, [row] = style.panels(1, 4, width=10, height=3, sharey=True)
    output = data["output"]
    for axes, (column, label) in zip(row, MEASURES.items(), strict=True):
        axes.bar_label(axes.barh(output.index, output[column], color=style.SKY), fmt="%.3g", label_type="center")
        axes.axvline(output[column]["control"], color=style.BLACK, linestyle=":")
        axes.set_xlabel(label)
    row[0].invert_yaxis()
    return figure


def _lesions(rows: list[list[Axes]], data: Tables, titles: dict[str, str]) -> None:
    for row, (name, title) in zip(rows, titles.items(), strict=True):
        against_intensity(row, data["output"], {"control": CONTROL, name: {"color": style.BLUE}})
        row[0].set_title(title)
        row[1].legend(loc="upper left")


def _excitability(number: int, cell: str) -> Figure:
    return Figure(
        f"fig{number}",
        f"Fig. {number}: how {cell} fires",
        "The cell on its own, given current pulses of 5 s up to 2.5 nA and of 0.3 s above that. Spikes have no "
        "waveform, and are drawn as strokes.",
        partial(tables.excitability, cell),
        partial(cell_figures.draw_excitability, cell),
    )


FIGURES = (
    Figure(
        "table1",
        "Table 1: the cells at rest",
        "A pulse of −0.1 nA into each interneuron of the whole circuit, in which L29 and L30 are coupled.",
        tables.table1,
        cell_figures.draw_table1,
    ),
    *(_excitability(number, cell) for number, cell in enumerate(p.CELLS, 3)),
    Figure(
        "fig7",
        "Fig. 7: the nine chemical synapses",
        "One presynaptic cell, and a postsynaptic cell at rest that cannot fire. The train in B is ours.",
        tables.fig7,
        cell_figures.draw_fig7,
    ),
    Figure(
        "fig8",
        "Fig. 8: interneuron to interneuron",
        "Pairs of single cells. L29 or L34 gets 2 nA for 3 s. In B and C, L30 is held at −0.5 nA, or gets 2 nA during "
        "the middle second. The currents are ours.",
        tables.fig8,
        cell_figures.draw_fig8,
    ),
    Figure(
        "fig9",
        "Fig. 9: interneuron to motor neuron",
        "One L29 or one L34 gets 2 nA for 2 s (our choice). Extra spikes are counted over 40 s.",
        tables.fig9,
        cell_figures.draw_fig9,
    ),
    Figure(
        "fig11",
        "Figs 10 and 11: the response to a touch",
        "Every cell answers with a burst. Only LFS then keeps firing.",
        tables.fig11,
        draw_fig11,
    ),
    Figure(
        "fig12",
        "Fig. 12: weak and strong touches",
        "The bottom row compares the two ways of setting the intensity, which the paper does in its text.",
        tables.fig12,
        draw_fig12,
    ),
    Figure(
        "fig13",
        "Fig. 13: the monosynaptic and polysynaptic pathways",
        "The direct synapses make the burst fast; the interneurons make the tonic firing.",
        tables.fig13,
        draw_fig13,
    ),
    Figure(
        "fig14",
        "Fig. 14: fast and slow inputs to LFS",
        "The standard touch, with all the synapses onto LFS, only their fast components, or only their slow ones.",
        tables.fig14,
        draw_fig14,
    ),
    Figure(
        "fig15",
        "Fig. 15: removing each interneuron",
        "L29 makes the tonic firing, L30 brakes it, and L34 adds little.",
        tables.fig15,
        draw_fig15,
    ),
    Figure(
        "fig16",
        "Fig. 16: an L30 whose rate does not level off",
        "L30 is given the shunts of L34. In the paper this shortens the response to strong touches. Here it changes "
        "nothing, because synapses never take L30 to where either shunt opens.",
        tables.fig16,
        draw_fig16,
    ),
    Figure(
        "fig17",
        "Fig. 17: the integrate-and-fire scheme",
        "A cell fires where its potential meets its threshold. A presynaptic spike opens a conductance.",
        tables.fig17,
        cell_figures.draw_fig17,
    ),
    Figure(
        "text",
        "Results: removing connections between interneurons",
        "The standard touch. The expanded circuit has every interneuron as a cell of its own. The paper describes "
        "this without a figure.",
        tables.text,
        draw_text,
    ),
)
