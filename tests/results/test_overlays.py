import functools
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx
from support import passive

import aplysia_models as am
from aplysia_models.circuit import SpikeSource
from aplysia_models.results.plots import draw_trace

CIRCUIT = am.Circuit([SpikeSource("S"), SpikeSource("T"), passive("A"), passive("B")])
STIMULI = [am.Pulse("B", 1000, 1000, 1), am.Spikes("S", [500]), am.Spikes("T", [1500, 2500])]
SHORT, LONG = 3000, 30_000


@functools.cache
def run(duration, *without, record=None):
    circuit = CIRCUIT.without(*without)
    return am.simulate(circuit, [s for s in STIMULI if s.cell in circuit.cells], duration, record=record)


def pulse_end(line):
    """Where the voltage is last within 0.1 mV of its plateau, in the axis's unit."""
    return line.get_xdata()[np.asarray(line.get_ydata()) > -50.1][-1]


def ticks(collection, panel):
    names = [label.get_text() for label in panel.get_yticklabels()]
    return [(names[round(segment[:, 1].mean())], segment[0, 0]) for segment in collection.get_segments()]


@pytest.mark.parametrize(("first", "second", "unit", "end"), [(SHORT, LONG, "ms", 2000), (LONG, SHORT, "s", 2)])
def test_every_way_to_overlay_keeps_one_unit_of_time(first, second, unit, end):
    (panel,) = run(first).plot("B.v").axes
    assert run(second).plot("B.v", axes=panel) is panel.figure
    draw_trace(panel, run(second).traces, "B.v")
    assert [pulse_end(line) for line in panel.lines] == approx([end] * 3, rel=0.03)
    assert (panel.get_xlabel(), panel.get_xlim()) == (f"Time ({unit})", (0, 15 * end))
    twin = panel.twinx()
    run(second).plot_spikes("S", axes=twin)
    assert ticks(twin.collections[0], twin) == [("S", end / 4)]
    with pytest.raises(am.AplysiaError, match=f"show time in {unit}"):
        run(second).plot("B.v", axes=panel, time_unit="s" if unit == "ms" else "ms")


def test_a_trace_in_ms_that_the_user_adds_to_an_axis_in_seconds_is_warned_of():
    figure, trace = run(LONG).plot("B.v"), run(SHORT).traces["B.v"]
    figure.axes[0].plot(trace.index / 1000, trace)
    figure.draw_without_rendering()
    figure.axes[0].plot(trace)
    with pytest.warns(am.AplysiaWarning, match="seems to be in ms"):
        figure.draw_without_rendering()


def test_the_users_own_axes_say_their_unit_or_are_refused():
    _, panel = plt.subplots()
    panel.plot([0, 3], [-60, -60])
    with pytest.raises(am.AplysiaError, match="unit of time is unknown"):
        run(SHORT).plot("B.v", axes=panel)
    panel.set_xlabel("t [s]")
    run(SHORT).plot("B.v", axes=panel)
    assert (pulse_end(panel.lines[1]), panel.get_xlabel()) == (approx(2, rel=0.03), "t [s]")
    panel.clear()
    run(SHORT).plot("A.v", "B.v", axes=panel)
    assert (panel.get_xlabel(), panel.get_ylabel(), len(panel.get_legend().texts)) == ("Time (ms)", "mV", 2)


def test_a_lesioned_run_finds_its_own_panels_and_rows():
    raster, a, b = run(SHORT).plot().axes
    run(SHORT, "S", "A").plot(axes=[raster, a, b])
    assert (len(a.lines), len(b.lines)) == (1, 2)
    assert ticks(raster.collections[1], raster) == [("T", 1500), ("T", 2500)]
    with pytest.raises(am.AplysiaError, match=r"None of these axes shows A\.v"):
        run(SHORT).plot(axes=run(SHORT, "A").plot().axes)
    with pytest.raises(am.AplysiaError, match="These axes show mV"):
        run(SHORT, record=("B.leak.i",)).plot(axes=b)


def test_a_window_is_in_ms_and_scales_the_panel_to_what_is_in_it():
    (panel,) = run(LONG).plot("B.v", window=(1500, 1900), time_unit="s").axes
    assert (panel.get_xlim(), panel.lines[0].get_ydata().min()) == ((1.5, 1.9), approx(-50, abs=0.01))
    (raster,) = run(LONG).plot_spikes(window=(1000, 2000)).axes
    assert (ticks(raster.collections[0], raster), raster.get_xlabel()) == ([("T", 1500)], "Time (ms)")


def test_compare_gives_each_run_a_colour_and_says_what_one_lacks():
    figure = am.compare({"control": run(SHORT), "lesion": run(LONG, "A", "S")})
    raster, a, b = figure.axes
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.texts] == ["control", "lesion"]
    assert [key.get_color() for key in legend.legend_handles] == [line.get_color() for line in b.lines]
    assert ([pulse_end(line) for line in b.lines], b.get_xlabel()) == (approx([2, 2], rel=0.03), "Time (s)")
    assert (len(a.lines), a.get_title("right")) == (1, "not in “lesion”")
    assert ticks(raster.collections[1], raster) == [("T", 1.5), ("T", 2.5)]


def test_long_labels_do_not_overlap():
    names = [f"{letter * 3} sensory neuron of the left pleural ganglion" for letter in "ABCD"] + ["W" * 64]
    figure = am.simulate(am.Circuit(map(passive, names)), [], 1).plot()
    figure.draw_without_rendering()
    boxes = [panel.yaxis.label.get_window_extent() for panel in figure.axes]
    assert all(upper.y0 > lower.y1 for upper, lower in itertools.pairwise(boxes))
    assert [panel.get_ylabel().replace("\n", "") for panel in figure.axes] == [f"{name}.v(mV)" for name in names]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda r: r.plot(window=(5, 1)), "a later end"),
        (lambda r: r.plot(window=100), "window should be"),
        (lambda r: r.plot(window=(4000, 5000)), "outside the run"),
        (lambda r: r.plot(time_unit="sec"), "Choose from: s, ms"),
        (lambda r: r.plot(axes="left"), "axes should be"),
        (lambda r: r.plot_spikes("A"), "No spiking cell matches"),
        (lambda r: am.compare([r, r]), "results by label"),
        (lambda r: am.compare({"a": r}, "C.v"), "No recorded variable"),
    ],
)
def test_a_mistake_leaves_no_figure(draw, message):
    with pytest.raises(am.AplysiaError, match=message):
        draw(run(SHORT))
    assert plt.get_fignums() == []
