"""Drawing each figure from its tables."""

import matplotlib.figure
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from aplysia_models import style
from aplysia_models.papers.paper import Figure, Tables
from aplysia_models.reflex import tables

Drawing = matplotlib.figure.Figure
_MEASURES = {"force_percent": "Peak force (% of first)", "duration_percent": "Withdrawal duration (% of first)"}
_MARKERS = "os^"


@style.styled
def draw_learning(data: Tables) -> Drawing:
    figure, [[example, *measures]] = style.panels(1, 3, width=10.5, height=3.6)
    colours = (style.BLACK, style.SKY, style.PURPLE)  # none of those of the other panels
    for (name, force), colour in zip(data["force"].groupby(level="condition", sort=False), colours, strict=True):
        example.plot(force.index.get_level_values("time_ms") / 1000, force["siphon.force"], color=colour, label=name)
    example.set(xlabel="Time from touch (s)", ylabel="Siphon force (gf)")
    example.legend()
    _draw_trials(measures, data["trials"])
    figure.legend(*measures[0].get_legend_handles_labels(), loc="outside lower right", ncols=4)
    return figure


@style.styled
def draw_places(data: Tables) -> Drawing:
    figure, [row] = style.panels(1, 2, height=3.4)
    for axes, column in zip(row, _MEASURES, strict=True):
        for (name, tests), marker in zip(data["tests"].groupby(level="condition"), _MARKERS, strict=False):
            axes.plot(tests.index.get_level_values("test_place"), tests[column], marker=marker, label=name)
        _as_percent(axes, column)
        axes.set_xlabel("Distance from the trained place (siphon lengths)")
    row[0].legend()
    return figure


@style.styled
def draw_conditioning(data: Tables) -> Drawing:
    figure, [row] = style.panels(1, 2, height=3.4)
    _draw_trials(row, data["trials"])
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


@style.styled
def draw_sites(data: Tables) -> Drawing:
    figure, [row] = style.panels(1, 3, width=10.5, height=3.4, sharey=True)
    titles = {
        "force_percent": "Peak force",
        "duration_percent": "Withdrawal duration",
        "tonic_percent": "Tonic firing's duration",
    }
    for axes, (column, title) in zip(row, titles.items(), strict=True):
        for offset, (state, responses) in zip((-0.2, 0.2), data["responses"].groupby(level="state"), strict=True):
            bars = axes.bar(np.arange(len(responses)) + offset, responses[column] - 100, 0.38, label=state)
            axes.bar_label(bars, fmt="{:+z.0f}", fontsize=8, padding=2)
        axes.axhline(0, color=style.BLACK, linewidth=0.8)
        axes.set_xticks(range(len(tables.SITES)), tables.SITES)
        axes.set(title=title, xlabel="Whose inputs learn")
        axes.margins(y=0.1)
    row[0].set_ylabel("Change from the first response (%)")
    row[0].legend(loc="upper left")
    return figure


def _draw_trials(row: list[Axes], trials: pd.DataFrame) -> None:
    shocks = np.unique((trials["time_ms"] + trials["delay_ms"].fillna(0))[trials["shock"] > 0]) / 60_000
    for axes, column in zip(row, _MEASURES, strict=True):
        conditions = zip(trials.groupby(level="condition", sort=False), _MARKERS, style.COLOURS, strict=False)
        for (name, rows), marker, colour in conditions:
            touches = rows.dropna(subset=[column])
            # No line crosses a shock, or learning would seem to come before it.
            stretches = np.searchsorted(shocks, touches["time_ms"] / 60_000)
            for number, (_, part) in enumerate(touches.groupby(stretches)):
                label = None if number else name
                axes.plot(part["time_ms"] / 60_000, part[column], marker=marker, color=colour, label=label)
        axes.vlines(
            shocks, 0, 1, transform=axes.get_xaxis_transform(), color=style.ORANGE, linestyle="--", label="shock"
        )
        _as_percent(axes, column)
        axes.set_xlabel("Time (min)")


def _as_percent(axes: Axes, column: str) -> None:
    axes.axhline(100, color=style.GREY, linestyle=":")
    axes.set_ylabel(_MEASURES[column])


FIGURES = (
    Figure(
        "learning",
        "Habituation, recovery, dishabituation and sensitization",
        "Ten touches 30 s apart are followed by rest or by a half-strength shock; the third curve is the same shock "
        "to a rested reflex. The small twitches before the touch are LFS's resting spikes.",
        tables.learning,
        draw_learning,
    ),
    Figure(
        "places",
        "Habituation is local, sensitization is not",
        "One test at each place, after six touches at place 0 or after a half-strength shock. From a distance of 0.5 "
        "on, the test shares no sensory neuron with the training.",
        tables.places,
        draw_places,
    ),
    Figure(
        "conditioning",
        "Differential conditioning",
        "Three half-strength shocks, each 0.5 s after a touch at one end of the siphon and 90 s from a touch at "
        "the other.",
        tables.conditioning,
        draw_conditioning,
    ),
    Figure(
        "sites",
        "Where learning acts: size or duration",
        "Lieb and Frost predicted that learning at the sensory-to-motor synapse alone would change the reflex's size "
        "but hardly its duration. Habituated: the tenth touch. Sensitized: 35 s after a full shock.",
        tables.sites,
        draw_sites,
    ),
)
