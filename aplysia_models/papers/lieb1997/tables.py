"""The simulations behind each figure. Times are from the start of the stimulus."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.optimize import bisect

from aplysia_models.circuit import Circuit, Neuron, SpikeSource
from aplysia_models.circuit.stimuli.electrodes import Pulse
from aplysia_models.circuit.stimuli.spikes import Spikes
from aplysia_models.engine.simulation import simulate
from aplysia_models.papers.lieb1997 import parameters as p
from aplysia_models.papers.lieb1997.circuit import build, connection, neuron, single_cells, with_modified_l30
from aplysia_models.papers.lieb1997.protocols import output_of, respond, standard_stimulus
from aplysia_models.papers.paper import Tables, stacked, traces_from
from aplysia_models.results.firing import phasic_response
from aplysia_models.results.measures import instantaneous_rate, measure_psp
from aplysia_models.results.result import Result

ONSET = p.SETTLING
LONG, SHORT = 5000.0, 300.0  # ms; pulses are long up to 2.5 nA (Fig. 2)
CURRENTS = (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10)  # nA
EXAMPLES = {"L29": (2, 4), "L30": (0.75, 2), "L34": (2, 4), "LFS": (1, 4)}  # nA, long and short; Figs 3-6, B and C
SLOW_EPSPS = (("L29", "L30"), ("L29", "LFS"), ("L34", "LFS"))  # Fig. 7B
# The paper gives none of these three.
SLOW_EPSP_TRAIN = 50.0 * np.arange(20)  # ms
DRIVE = 2.0  # nA, in Figs 8 and 9
TEST_PULSE = -0.1  # nA
_VOLTAGES = tuple(f"{cell}.v" for cell in p.CELLS)


def table1() -> Tables:
    rows, traces = {}, {}
    for cell in p.MEASURED:
        result = simulate(build(), [Pulse(cell, ONSET, 1000, TEST_PULSE)], ONSET + 1500, record=[f"{cell}.v"])
        voltage = traces_from(result, ONSET, 300)[f"{cell}.v"]
        resistance = measure_psp(voltage, 0, 1000).amplitude / TEST_PULSE
        rows[cell] = {"rest_mv": voltage.iloc[0], "resistance_mohm": resistance}
        traces[cell] = voltage.to_frame("v_mv")
    resting = simulate(build(), [], ONSET, record=[])
    return {"passive": _rows(rows), "traces": stacked(traces), "lfs": _rates(resting, "LFS", 0)}


def excitability(cell: str) -> Tables:
    """Figs 3-6, for the cell on its own."""
    alone = neuron(cell)
    long, short = EXAMPLES[cell]
    results = {"long": _pulsed(alone, long, LONG), "short": _pulsed(alone, short, SHORT)}
    tables = {"curve": _current_frequency(alone), **_recordings(results, 300, LONG + 300)}
    if cell in p.MEASURED:  # LFS fires without a current
        least = bisect(lambda current: len(_pulsed(alone, current, LONG).spikes) - 0.5, 0, 2.5, xtol=0.002)
        tables["rheobase"] = _rows({cell: {"current_na": float(least)}})
    return tables


def fig7() -> Tables:
    """The postsynaptic cell cannot fire, as in the high-divalent saline of the recordings."""
    synapses = {("LE", post): parts for post, parts in p.SENSORY_SYNAPSES.items()} | p.INTERNEURON_SYNAPSES

    def psp(pre: str, post: str, times: Sequence[float], duration: float, *removed: str) -> pd.DataFrame:
        channels = tuple(channel for channel in neuron(post).channels if not channel.name.startswith("IK"))
        silent = dataclasses.replace(neuron(post), channels=channels, threshold=None)
        circuit = Circuit([SpikeSource(pre), silent], connection(pre, post, synapses[pre, post])).without(*removed)
        result = simulate(circuit, [Spikes(pre, tuple(1000 + time for time in times))], 1000 + duration)
        voltage = traces_from(result, 1000, duration / 10)[f"{post}.v"]
        return (voltage - float(np.interp(0, voltage.index, voltage))).to_frame("psp_mv")

    train = list(SLOW_EPSP_TRAIN)
    return {
        "single": stacked({f"{pre}->{post}": psp(pre, post, [0], 800) for pre, post in synapses}),
        "train": stacked({f"{pre}->{post}": psp(pre, post, train, 30_000) for pre, post in SLOW_EPSPS}),
        "slow": stacked({f"{pre}->{post}": psp(pre, post, train, 30_000, "*->*:fast*") for pre, post in SLOW_EPSPS}),
    }


def fig8() -> Tables:
    """The target is driven for 3 s, and L30 during the middle second. Otherwise L30 is held silent."""
    results = {
        "L29 excites L30": simulate(single_cells("L29", "L30"), [Pulse("L29", ONSET, 3000, DRIVE)], ONSET + 4000)
    }
    counts = {"L29 excites L30": {"spikes": len(results["L29 excites L30"].spike_times("L30"))}}
    hold = -0.5  # nA
    for target in ("L29", "L34"):
        usual = [Pulse(target, ONSET, 3000, DRIVE), Pulse("L30", 0, ONSET + 4000, hold)]
        for name, extra in (("alone", []), ("with L30", [Pulse("L30", ONSET + 1000, 1000, DRIVE - hold)])):
            result = results[f"{target} {name}"] = simulate(single_cells(target, "L30"), usual + extra, ONSET + 4000)
            times = result.spike_times(target) - ONSET
            counts[f"{target} {name}"] = {"spikes": int(((times >= 1000) & (times < 2000)).sum())}
    return {**_recordings(results, 400, 4000), "counts": _rows(counts)}


def fig9() -> Tables:
    """Extra spikes are counted in cycles of LFS, whole and part, over 40 s."""
    end = ONSET + 40_000

    def cycles(result: Result) -> float:
        times = result.spike_times("LFS")
        return float(np.interp(end, times, np.arange(len(times))))

    unstimulated = cycles(simulate(single_cells("LFS"), [], end + 2000, record=[]))
    results = {
        cell: simulate(single_cells(cell, "LFS"), [Pulse(cell, ONSET, 2000, DRIVE)], end + 2000)
        for cell in ("L29", "L34")
    }
    counts = {
        cell: {"driven_spikes": len(result.spike_times(cell)), "extra_lfs_spikes": cycles(result) - unstimulated}
        for cell, result in results.items()
    }
    return {**_recordings(results, 4000, 20_000), "counts": _rows(counts)}


def fig11() -> Tables:
    result = respond(build(), record=_VOLTAGES)
    return {**_recordings({"control": result}, 4000, 30_000), "output": _rows({"control": output_of(result)})}


def fig12() -> Tables:
    results = {
        "weight": _intact(),
        "rate": {scale: respond(build(), rate_scale=scale) for scale in p.INTENSITIES},
    }
    inputs = [{"cell": train.cell, "time_ms": time} for train in standard_stimulus(onset=0) for time in train.times]
    rates = {scale: _rates(result, "LFS", ONSET).loc[-3000:] for scale, result in results["weight"].items()}
    return {"input": pd.DataFrame(inputs), "rates": pd.concat(rates, names=["intensity"]), "output": _outputs(results)}


def fig13() -> Tables:
    results = _lesioned({"no LE->LFS": ["LE*->LFS"], "no interneurons": ["L29", "L30", "L34"]})
    return {"rates": _rates(results["control"][1], "LFS", ONSET).loc[-3000:], "output": _outputs(results)}


def fig14() -> Tables:
    lesions = {"control": (), "fast only": ("*->LFS:slow",), "slow only": ("*->LFS:fast*",)}
    results = {name: respond(build().without(*parts), record=["LFS.v"]) for name, parts in lesions.items()}
    output = {
        name: output_of(result)
        | {"early_peak_hz": phasic_response(result.spike_times("LFS"), ONSET, window=250).peak_rate}
        for name, result in results.items()
    }
    return {**_recordings(results, 4000, 30_000), "output": _rows(output)}


def fig15() -> Tables:
    return {"output": _outputs(_lesioned({f"no {cell}": [cell] for cell in ("L29", "L30", "L34")}))}


def fig16() -> Tables:
    results = _lesioned({"no L30": ["L30"]})
    results["modified L30"] = {scale: respond(with_modified_l30(build(sensory_scale=scale))) for scale in p.INTENSITIES}
    cells = {"control": neuron("L30"), "modified L30": neuron("L30", shunts_of="L34")}
    strongest = respond(build(sensory_scale=p.INTENSITIES[-1]), record=["L30.v"])
    return {
        "curve": stacked({name: _current_frequency(cell) for name, cell in cells.items()}),
        "output": _outputs(results),
        "l30": traces_from(strongest, ONSET, 100).loc[:1000],
    }


def fig17() -> Tables:
    circuit = single_cells("L34", "LFS").updated({"LFS.threshold.voltage": 0})
    recorded = ["L34.v", "L34.threshold"]
    firing = simulate(circuit, [Pulse("L34", ONSET, SHORT, 1)], ONSET + 450, record=recorded)
    one = simulate(circuit, [Spikes("L34", (ONSET,))], ONSET + 300, record=["L34->LFS:fast1.g", "LFS.v"])
    return _recordings({"threshold": firing, "synapse": one}, 50, 450)


def text() -> Tables:
    whole, expanded = build(), build(expanded=True)
    circuits = {
        "control": whole,
        "no L30": whole.without("L30"),
        "no L30->L29": whole.without("L30->L29"),
        "no L30->L34": whole.without("L30->L34"),
        "no coupling": whole.without("L29<->L30"),
        "expanded": expanded,
        "expanded, no coupling": expanded.without("L29*<->L30*"),
    }
    return {"output": _rows({name: output_of(respond(circuit)) for name, circuit in circuits.items()})}


def _pulsed(cell: Neuron, current: float, length: float) -> Result:
    return simulate(Circuit([cell]), [Pulse(cell.name, ONSET, length, current)], ONSET + length + 300)


def _current_frequency(cell: Neuron) -> pd.DataFrame:
    """A rate is missing where the pulse gave fewer than two spikes; the last is taken from long pulses only."""
    rows = []
    for current in CURRENTS:
        length = LONG if current <= 2.5 else SHORT
        times = _pulsed(cell, current, length).spike_times(cell.name) - ONSET
        rates = instantaneous_rate(times[(times >= 0) & (times <= length)]).to_numpy()
        first, last = rates[[0, -1]] if len(rates) else (np.nan, np.nan)
        rows.append({"current_na": current, "first_hz": first, "last_hz": last if length == LONG else np.nan})
    return pd.DataFrame(rows).set_index("current_na")


def _lesioned(lesions: Mapping[str, Sequence[str]]) -> dict[str, dict[float, Result]]:
    """The control and each lesion, at every intensity."""
    circuits = {scale: build(sensory_scale=scale) for scale in p.INTENSITIES}
    return {"control": _intact()} | {
        name: {scale: respond(circuit.without(*parts)) for scale, circuit in circuits.items()}
        for name, parts in lesions.items()
    }


@functools.cache
def _intact() -> dict[float, Result]:
    """Four figures have this control."""
    return {scale: respond(build(sensory_scale=scale)) for scale in p.INTENSITIES}


def _outputs(results: Mapping[str, Mapping[float, Result]]) -> pd.DataFrame:
    rows = [
        {"condition": name, "intensity": scale, **output_of(result)}
        for name, by_scale in results.items()
        for scale, result in by_scale.items()
    ]
    return pd.DataFrame(rows).set_index(["condition", "intensity"])


def _recordings(results: Mapping[str, Result], before: float, after: float) -> dict[str, pd.DataFrame]:
    """The cells' spikes have no waveform, so their times go with the traces."""
    traces, spikes = {}, {}
    for name, result in results.items():
        traces[name] = traces_from(result, ONSET, before).loc[:after]
        shifted = result.spikes.assign(time_ms=result.spikes["time_ms"] - ONSET)
        spikes[name] = shifted[shifted["time_ms"].between(-before, after)].set_index("cell")
    return {"traces": stacked(traces), "spikes": stacked(spikes)}


def _rates(result: Result, cell: str, onset: float) -> pd.DataFrame:
    return instantaneous_rate(result.spike_times(cell) - onset).to_frame()


def _rows(rows: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="condition"))
