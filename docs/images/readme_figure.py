"""Draws the README's figure. Run it from the checkout: .venv/bin/python docs/images/readme_figure.py"""

from pathlib import Path

import aplysia_models as am
from aplysia_models import baxter2007, style
from aplysia_models.results.plots import draw_trace


@style.styled
def main() -> None:
    touch = [am.Spikes(f"SN{i}", [1000, 1200, 1400]) for i in range(1, 5)]
    circuits = {
        "Whole circuit: a brief touch, a long response": baxter2007.build(),
        "Interneurons cut off": baxter2007.build().without("SN*->LP*"),
    }
    cells = {"SN1": ("Sensory", style.BLACK), "LP1": ("Interneuron", style.PURPLE), "MN": ("Motor", style.BLUE)}
    figure, grid = style.panels(3, 2, width=8.5, height=3.1, sharex=True, sharey=True)
    for column, (title, circuit) in enumerate(circuits.items()):
        traces = am.simulate(circuit, touch, duration=4000).traces
        for row, (cell, (label, colour)) in zip(grid, cells.items(), strict=True):
            draw_trace(row[column], traces, f"{cell}.v", color=colour)
            row[0].set_ylabel(f"{label}\n(mV)")
        grid[0][column].set_title(title)
        grid[-1][column].set(xlabel="Time (s)", xlim=(0.7, 4))
    style.save_png(figure, Path(__file__).with_name("tail_withdrawal.png"))


if __name__ == "__main__":
    main()
