"""The simulations behind each figure. Times are from the start of the stimulus."""

import dataclasses
import functools
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.optimize import bisect

from aplysia_models.circuit import Circuit, Neuron, SpikeSource
from aplysia_models.circuit.stimuli.electrodes import Pulse
from aplysia_models.circuit.stimuli.spikes import Spikes
from aplysia_models.engine.simulation import simulate
from aplysia_models.papers.lieb1997 import parameters as p
from aplysia_models.papers.lieb1997.circuit import (
    build,
    circuit_for,
    connection,
    neuron,
    single_cells,
    with_b_as_half_open,
    with_modified_l30,
)
from aplysia_models.papers.lieb1997.protocols import other_train, output_of, sensory_train, standard_stimulus, touch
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
FIG17_CURRENT = 1.0  # nA
INTERNEURONS = ("L29", "L30", "L34")
_VOLTAGES = tuple(f"{cell}.v" for cell in p.CELLS)
_END = ONSET + 40_000  # ms; the longest response lasts 33 s
# Twelve of LFS's resting cycles before ONSET. LFS has settled enough by then for the burst's peak.
_EARLY_ONSET = 6_032.0  # ms


def table1() -> Tables:
    lumped = build()
    tested = dict.fromkeys(p.MEASURED, lumped) | {"L30_1": build(expanded=True)}
    rows, traces, onset = {}, {}, 2000  # the interneurons are at rest by then
    for cell, circuit in tested.items():
        result = simulate(circuit, [Pulse(cell, onset, 1000, TEST_PULSE)], onset + 1500, record=[f"{cell}.v"])
        voltage = traces_from(result, onset, 300)[f"{cell}.v"]
        resistance = measure_psp(voltage, 0, 1000).amplitude / TEST_PULSE
        rows[cell] = {"rest_mv": voltage.iloc[0], "resistance_mohm": resistance}
        traces[cell] = voltage.to_frame("v_mv")
    resting = simulate(lumped, [], ONSET, record=[])
    return {"passive": _rows(rows), "traces": stacked(traces), "lfs": _rates(resting, "LFS", 0)}


def excitability(cell: str) -> Tables:
    """Figs 3-6, for the cell on its own."""
    alone = neuron(cell)
    long, short = EXAMPLES[cell]
    results = {"long": _pulsed(alone, long, LONG, f"{cell}.v"), "short": _pulsed(alone, short, SHORT, f"{cell}.v")}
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
    result = _without(1)
    output = _rows({"control": output_of(result)})
    return {"input": _input(), **_recordings({"control": result}, 4000, 30_000), "output": output}


def fig12() -> Tables:
    weight = _lesioned({})["control"]
    rate = {scale: weight[1] if scale == 1 else _touched(_circuit(), scale) for scale in p.INTENSITIES}
    rates = {scale: _rates(result, "LFS", ONSET).loc[-3000:] for scale, result in weight.items()}
    output = _outputs({"weight": weight, "rate": rate})
    return {"input": _input(), "rates": pd.concat(rates, names=["intensity"]), "output": output}


def fig13() -> Tables:
    results = _lesioned({"no LE->LFS": ["LE->LFS"], "no interneurons": INTERNEURONS})
    return {"rates": _rates(results["control"][1], "LFS", ONSET).loc[-3000:], "output": _outputs(results)}


def fig14() -> Tables:
    lesions = {"fast only": ("*->LFS:slow",), "slow only": ("*->LFS:fast*",)}
    drawn = {"control": dataclasses.replace(_without(1), traces=_without(1).traces[["LFS.v"]])}
    drawn |= {name: _touched(_circuit().without(*parts), record=["LFS.v"]) for name, parts in lesions.items()}
    output = {
        name: output_of(result)
        | {"early_peak_hz": phasic_response(result.spike_times("LFS"), ONSET, window=250).peak_rate}
        for name, result in (drawn | {"no L29->LFS:slow": _without(1, "L29->LFS:slow")}).items()
    }
    return {**_recordings(drawn, 4000, 30_000), "output": _rows(output)}


def fig15() -> Tables:
    return {"output": _outputs(_lesioned({f"no {cell}": [cell] for cell in INTERNEURONS}))}


def fig16() -> Tables:
    results = _lesioned({"no L30": ["L30"]})
    results["modified L30"] = {scale: _touched(with_modified_l30(_circuit(scale))) for scale in p.INTENSITIES}
    cells = {"control": neuron("L30"), "modified L30": neuron("L30", shunts_of="L34")}
    strongest = {name: results[name][p.INTENSITIES[-1]] for name in cells}
    strongest |= {
        f"{name}, half open at B": _touched(with_b_as_half_open(result.circuit)) for name, result in strongest.items()
    }
    counts = {
        name: {"l30_spikes": len(result.spike_times("L30")), **output_of(result)} for name, result in strongest.items()
    }
    return {
        "curve": stacked({name: _current_frequency(cell) for name, cell in cells.items()}),
        "output": _outputs(results),
        "l30": stacked({name: _rates(result, "L30", ONSET) for name, result in strongest.items()}),
        "strongest": _rows(counts),
    }


def fig17() -> Tables:
    circuit = single_cells("L34", "LFS").updated({"LFS.threshold.voltage": 0})
    recorded = ["L34.v", "L34.threshold"]
    firing = simulate(circuit, [Pulse("L34", ONSET, SHORT, FIG17_CURRENT)], ONSET + 450, record=recorded)
    one = simulate(circuit, [Spikes("L34", (ONSET,))], ONSET + 300, record=["L34->LFS:fast1.g", "LFS.v"])
    # The mechanism keeps its two states in closed form, so only their conductance can be recorded.
    weight, _, tau_open, tau_close = p.INTERNEURON_SYNAPSES["L34", "LFS"]["fast1"]
    spike = one.spike_times("L34")[0]
    # G_act jumps at the spike, so it needs a row just before it.
    traces = one.traces.reindex(one.traces.index.union([spike - 1e-6]), method="ffill").rename_axis("time_ms")
    since_spike = traces.index.to_numpy() - spike
    states = {
        "g_act": (since_spike >= 0) * np.exp(-np.abs(since_spike) / tau_open),
        "g_o": traces["L34->LFS:fast1.g"] / weight * (1 + 4 * np.exp(-3.15 * tau_open / tau_close)),
    }
    one = dataclasses.replace(one, traces=traces.assign(**states))
    return _recordings({"threshold": firing, "synapse": one}, 50, 450)


def text() -> Tables:
    lesions = {"control": (), "no L30": ("L30",), "no L30->L29": ("L30->L29",), "no L30->L34": ("L30->L34",)}
    expanded = circuit_for(["LE"], expanded=True)
    results = {name: _without(1, *parts) for name, parts in lesions.items()} | {
        "no coupling": _touched(_circuit().without("*<->*"), record=["LFS.v"]),
        "expanded": _touched(expanded),
        "expanded, no coupling": _touched(expanded.without("*<->*"), record=["LFS.v"]),
    }
    time = pd.Index(np.arange(3001.0), name="time_ms")
    uncoupled = {
        name: np.interp(ONSET + time, results[condition].traces.index, results[condition].traces["LFS.v"])
        for name, condition in (("lumped_mv", "no coupling"), ("expanded_mv", "expanded, no coupling"))
    }
    output = _rows({name: output_of(result) for name, result in results.items()})
    return {"output": output, "uncoupled": pd.DataFrame(uncoupled, time)}


def trains() -> Tables:
    """The phasic peak for each sensory train: at 1x, and where a lesion changes it most with our stand-in."""
    inputs = {"stand-in": sensory_train()} | {
        f"{peak}, {fall}, {plateau}": other_train(peak, fall, plateau) for peak, fall, plateau in p.OTHER_TRAINS
    }
    circuits = {
        "control_1x_hz": _circuit(),
        "control_0.5x_hz": _circuit(0.5),
        "no_interneurons_0.5x_hz": _circuit(0.5).without(*INTERNEURONS),
        "control_0.25x_hz": _circuit(0.25),
        "no_l30_0.25x_hz": _circuit(0.25).without("L30"),
    }

    def peak_rate(circuit: Circuit, times: Iterable[float]) -> float:
        stimulus = Spikes("LE", tuple(_EARLY_ONSET + time for time in times))
        result = simulate(circuit, [stimulus], _EARLY_ONSET + 250, record=[])
        return phasic_response(result.spike_times("LFS"), _EARLY_ONSET).peak_rate

    peaks = {
        name: {column: peak_rate(circuit, inputs[name]) for column, circuit in circuits.items()} for name in inputs
    }
    return {"input": pd.DataFrame(inputs).rename_axis("spike"), "peaks": _rows(peaks)}


def _circuit(scale: float = 1) -> Circuit:
    """The sensory axons are alike and their synapses linear, so one that carries all the spikes does the same."""
    return circuit_for(["LE"], sensory_scale=scale)


def _touched(circuit: Circuit, rate_scale: float = 1, record: Sequence[str] = ()) -> Result:
    return simulate(circuit, touch(ONSET, ["LE"], rate_scale), _END, record=record)


@functools.cache
def _without(scale: float, *parts: str) -> Result:
    """Several figures have the same control or lesion. Only the standard control's voltages are drawn."""
    return _touched(_circuit(scale).without(*parts), record=_VOLTAGES if scale == 1 and not parts else ())


def _input() -> pd.DataFrame:
    return pd.DataFrame(
        [{"cell": train.cell, "time_ms": time} for train in standard_stimulus(onset=0) for time in train.times]
    )


def _pulsed(cell: Neuron, current: float, length: float, *record: str) -> Result:
    return simulate(Circuit([cell]), [Pulse(cell.name, ONSET, length, current)], ONSET + length + 300, record=record)


@functools.cache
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
    return {
        name: {scale: _without(scale, *parts) for scale in p.INTENSITIES}
        for name, parts in {"control": (), **lesions}.items()
    }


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
