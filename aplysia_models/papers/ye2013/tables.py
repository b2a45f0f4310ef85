"""The simulations behind each figure. Measures are of both variants; traces are of the calibrated one."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from aplysia_models.engine.simulation import simulate
from aplysia_models.papers.paper import Tables
from aplysia_models.papers.ye2013 import parameters as p
from aplysia_models.papers.ye2013 import protocols
from aplysia_models.papers.ye2013.circuit import VARIANTS, Variant, build
from aplysia_models.papers.ye2013.protocols import LAYERS, RESPONSE_TIME, STRONGEST, WAVE, WEAKEST, grid, square_wave
from aplysia_models.results.measures import instantaneous_rate
from aplysia_models.results.result import Result

# The printed cell needs about four times the current.
MINIMA_CURRENTS = {"calibrated": grid(0.02, 1.6, 0.02), "printed": grid(0.1, 7, 0.1)}  # nA
COUNT_CURRENTS = {"calibrated": grid(0.05, 1.5, 0.05), "printed": [*grid(0.1, 1.2, 0.1), *grid(1.5, 7, 0.5)]}
ALPHAS = (7, 8, 20, 100, 300, 1000, 5000, 10_000)
PUBLISHED_DURATIONS = {7: 4500, 8: 7264.9, 100: 28_911.8, 1000: 44_914.4}  # ms, by alpha_DC
FIG6_ALPHAS = (8, 100, 1000)
FIG6_TIME = 75_000.0  # ms
GATED = [channel.name for channel in p.CHANNELS["SN"] if channel.gates()]
_VOLTAGES = [f"{cell}.v" for cell in LAYERS]
_OUTPUT = ["MN.v", "tail.force"]
_RESOLUTION = {"v": 1.0, "force": 0.02}  # mV, gf
_LONG_STEP = 5.0  # ms


def fig2() -> Tables:
    cells = {variant: protocols.lone_sensory(build(variant=variant)) for variant in VARIANTS}
    record = ["SN1.v", *(f"SN1.{name}.g" for name in GATED)]
    wave = simulate(cells["calibrated"], square_wave(STRONGEST, 1), WAVE.edges[-1], record=record)
    rates = [
        (variant, interval, rate)
        for variant, cell in cells.items()
        for interval, rate in enumerate(
            instantaneous_rate(protocols.sensory_burst(cell, STRONGEST).spike_times("SN1")), 1
        )
    ]
    minima = [
        (variant, current, minimum)
        for variant, cell in cells.items()
        for current in MINIMA_CURRENTS[variant]
        for minimum in _minima(protocols.sensory_burst(cell, current, record=["SN1.v"]))
    ]
    return {
        "traces": wave.traces,
        "rates": pd.DataFrame(rates, columns=["variant", "interval", "rate_hz"]),
        "minima": pd.DataFrame(minima, columns=["variant", "current_na", "minimum_mv"]),
    }


def fig3() -> Tables:
    counts = {
        (variant, current): protocols.layer_counts(build(variant=variant), current)
        for variant in VARIANTS
        for current in COUNT_CURRENTS[variant]
    }
    responses = _responses("current_na", list(protocols.BURST_SPIKES), _to_current(_VOLTAGES), WAVE.long_response)
    return {**responses, "counts": pd.concat(counts, names=["variant", "current_na"]).reset_index()}


def fig4() -> Tables:
    def run(variant: Variant, cells: float) -> Result:
        return simulate(build(variant=variant), square_wave(STRONGEST, int(cells)), WAVE.edges[-1], record=_VOLTAGES)

    return _responses("stimulated", range(1, 5), run, lambda result: {c: len(result.spike_times(c)) for c in LAYERS})


def fig5() -> Tables:
    def measure(result: Result) -> dict[str, float]:
        return {
            "burst_spikes": len(WAVE.first_burst(result, "MN")),
            "peak_force_gf": result.traces["tail.force"].loc[: WAVE.edges[1]].max(),
            "last_spike_ms": WAVE.long_response(result)["last_spike_ms"],
        }

    return _responses("current_na", list(protocols.PEAK_FORCES), _to_current(_OUTPUT), measure)


def fig6() -> Tables:
    def run(variant: Variant, alpha: float) -> Result:
        record = _OUTPUT if alpha in FIG6_ALPHAS else []
        return simulate(build(variant=variant, alpha_dc=alpha), square_wave(WEAKEST), FIG6_TIME, record=record)

    return _responses("alpha_dc", ALPHAS, run, WAVE.long_response)


def _to_current(record: Sequence[str]) -> Callable[[Variant, float], Result]:
    return lambda variant, current: simulate(build(variant=variant), square_wave(current), RESPONSE_TIME, record=record)


def _responses(
    varied: str,
    values: Sequence[float],
    run: Callable[[Variant, float], Result],
    measure: Callable[[Result], dict[str, float]],
) -> dict[str, pd.DataFrame]:
    rows, traces = [], {}
    for variant, value in itertools.product(VARIANTS, values):
        result = run(variant, value)
        rows.append({"variant": variant, varied: value, **measure(result)})
        if variant == "calibrated" and result.run.recorded:
            traces[value] = _thinned(result.traces)
    return {"traces": pd.concat(traces, names=[varied]), "output": pd.DataFrame(rows).set_index(["variant", varied])}


def _thinned(traces: pd.DataFrame) -> pd.DataFrame:
    """Without the steps and digits that no drawing could show."""
    pixels = (traces / [_RESOLUTION[name.rpartition(".")[2]] for name in traces.columns]).round()
    moved = pixels.diff().ne(0).any(axis=1).to_numpy()
    kept = traces[moved | (np.diff(traces.index, append=np.inf) > _LONG_STEP)].round(3)
    kept = kept.set_axis(pd.Index(np.round(kept.index.to_numpy(), 3), name=traces.index.name))
    return kept[~kept.index.duplicated()]


def _minima(burst: Result) -> list[float]:
    """The lowest voltage between each two spikes."""
    voltage = burst.traces["SN1.v"]
    return [voltage.loc[start:end].min() for start, end in itertools.pairwise(burst.spike_times("SN1"))]
