"""Drawing the figures of single cells and synapses."""

import matplotlib.figure

from aplysia_models import style
from aplysia_models.papers.lieb1997 import parameters as p
from aplysia_models.papers.lieb1997 import tables
from aplysia_models.papers.lieb1997.drawing import (
    CELL_COLOURS,
    TIME,
    firing_cell,
    part_of,
    rate_trace,
    spikes_of,
)
from aplysia_models.papers.paper import Tables
from aplysia_models.results.measures import instantaneous_rate
from aplysia_models.results.plots import draw_trace

Drawing = matplotlib.figure.Figure


@style.styled
def draw_table1(data: Tables) -> Drawing:
    figure, [row] = style.panels(1, 4, width=10, height=3)
    for axes, (cell, (rest, resistance)) in zip(row, p.MEASURED.items(), strict=False):
        draw_trace(axes, part_of(data["traces"], cell), "v_mv", color=CELL_COLOURS[cell])
        for level, label in ((rest, "paper: at rest, and in the pulse"), (rest + tables.TEST_PULSE * resistance, None)):
            axes.axhline(level, color=style.BLACK, linestyle="--", linewidth=0.7, label=label)
        ours = data["passive"].loc[cell]
        title = f"{cell}: {ours['rest_mv']:.1f} mV, {ours['resistance_mohm']:.1f} MΩ\npaper: {rest} mV, {resistance} MΩ"
        axes.set(title=title, xlabel="Time from pulse (s)", ylabel=f"{cell} (mV)")
    rate_trace(row[3], data["lfs"], color=CELL_COLOURS["LFS"])
    row[3].set(title="LFS, unstimulated\npaper: active at rest", xlabel="Time (s)", ylabel="Rate (Hz)", ylim=(0, None))
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center")
    return figure


@style.styled
def draw_excitability(cell: str, data: Tables) -> Drawing:
    figure, [[spanned, *voltages], [curve, *rates]] = style.panels(2, 3, width=10, height=4.2)
    spanned.remove()
    curve.set_subplotspec(curve.get_gridspec()[:, 0])  # type: ignore[index]
    colour = CELL_COLOURS[cell]
    curve.plot(data["curve"].index, data["curve"]["first_hz"], "o-", color=colour, label="first interval")
    curve.plot(data["curve"].index, data["curve"]["last_hz"], "s--", color=style.BLACK, label="last interval of 5 s")
    curve.set(title=f"A  {cell}", xlabel="Current (nA)", ylabel="Rate (Hz)", xlim=(0, 10.3), ylim=(0, 95))
    curve.legend(loc="upper left")
    pulses = zip("BC", ("long", "short"), (tables.LONG, tables.SHORT), tables.EXAMPLES[cell], strict=True)
    for voltage, rate, (letter, name, length, current) in zip(voltages, rates, pulses, strict=True):
        firing_cell(voltage, data, name, cell)
        times = spikes_of(data, name, cell)
        rate_trace(rate, instantaneous_rate(times[times >= 0]).to_frame(), color=colour)
        span = (-0.05 * length / 1000, 1.06 * length / 1000)
        voltage.set(title=f"{letter}  {current:g} nA for {length / 1000:g} s", xlim=span)
        rate.set(xlabel="Time from pulse (s)", ylabel="Rate (Hz)", xlim=span, ylim=(0, None))
    return figure


@style.styled
def draw_fig7(data: Tables) -> Drawing:
    figure, grid = style.panels(4, 3, height=8)
    panels = [axes for row in grid for axes in row]
    for axes, name in zip(panels, data["single"].index.unique(0), strict=False):
        draw_trace(axes, part_of(data["single"], name), "psp_mv")
        axes.set(title=f"A  {name}, one spike", xlabel=TIME, ylabel="PSP (mV)")
    for axes, name in zip(grid[3], data["train"].index.unique(0), strict=True):
        draw_trace(axes, part_of(data["train"], name), "psp_mv", label="all components")
        draw_trace(
            axes, part_of(data["slow"], name), "psp_mv", color=style.VERMILION, linestyle="--", label="slow alone"
        )
        axes.set(title=f"B  {name}, 1 s at 20 Hz", xlabel=TIME, ylabel="PSP (mV)")
    grid[3][0].legend()
    return figure


@style.styled
def draw_fig8(data: Tables) -> Drawing:
    titles = {
        "L29 excites L30": "A  L29 driven:\n{} spikes in L30",
        "L29 alone": "B  L29 alone:\n{} spikes in 1-2 s",
        "L29 with L30": "with L30 driven:\n{} spikes",
        "L34 alone": "C  L34 alone:\n{} spikes in 1-2 s",
        "L34 with L30": "with L30 driven:\n{} spikes",
    }
    figure, [targets, inhibitors] = style.panels(2, 5, width=11, height=3.8, sharex=True, sharey=True)
    for target, inhibitor, (name, title) in zip(targets, inhibitors, titles.items(), strict=True):
        firing_cell(target, data, name, name[:3])
        firing_cell(inhibitor, data, name, "L30")
        target.set_title(title.format(data["counts"]["spikes"][name]))
        inhibitor.set_xlabel(TIME)
    return figure


@style.styled
def draw_fig9(data: Tables) -> Drawing:
    figure, grid = style.panels(3, 2, height=4.8, sharex=True, sharey="row")
    for letter, (driven, motor, rate), cell in zip("AB", zip(*grid, strict=True), ("L29", "L34"), strict=True):
        firing_cell(driven, data, cell, cell)
        firing_cell(motor, data, cell, "LFS")
        rate_trace(rate, instantaneous_rate(spikes_of(data, cell, "LFS")).to_frame())
        counts = data["counts"].loc[cell]
        extra = f"{counts['extra_lfs_spikes']:.1f} extra in LFS"
        driven.set_title(f"{letter}  {counts['driven_spikes']:.0f} spikes in one {cell} give {extra}")
        rate.set(xlabel=TIME, ylabel="LFS rate (Hz)")
    grid[2][0].set_ylim(bottom=0)
    return figure


@style.styled
def draw_fig17(data: Tables) -> Drawing:
    figure, [[spanned, conductance], [cell, psp]] = style.panels(2, 2, height=4)
    spanned.remove()
    cell.set_subplotspec(cell.get_gridspec()[:, 0])  # type: ignore[index]
    firing, synapse = (part_of(data["traces"], name) for name in ("threshold", "synapse"))
    draw_trace(cell, firing, "L34.threshold", color=style.BLACK, linestyle="--", label="threshold (resets to 200 mV)")
    draw_trace(cell, firing, "L34.v", color=CELL_COLOURS["L34"], linewidth=1.3, label="membrane potential")
    cell.set(title="A  L34, 1 nA for 0.3 s", xlabel=TIME, ylabel="Potential (mV)", ylim=(-60, 0))
    draw_trace(conductance, synapse, "L34->LFS:fast1.g", color=style.GREEN)
    draw_trace(psp, synapse, "LFS.v")
    conductance.set(title="B  One spike in L34, with LFS kept from firing", ylabel="First component (µS)")
    psp.set(xlabel=TIME, ylabel="LFS (mV)")
    figure.legend(loc="outside lower left", ncols=2)
    return figure
