"""The simulations behind each figure. Times are from the start of the stimulus."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from aplysia_models.circuit.circuit import Circuit
from aplysia_models.circuit.stimuli.electrodes import Clamp, Pulse
from aplysia_models.circuit.stimuli.spikes import Spikes
from aplysia_models.engine.simulation import simulate
from aplysia_models.papers.baxter2007 import parameters as p
from aplysia_models.papers.baxter2007.circuit import Variant, build
from aplysia_models.papers.baxter2007.protocols import (
    SYNCHRONOUS,
    Train,
    deposit_stimulus,
    output_of,
    respond,
    tail_shock,
    train,
    without_interneurons,
)
from aplysia_models.papers.paper import Tables, stacked, traces_from
from aplysia_models.results.measures import measure_psp
from aplysia_models.results.result import Result

HOLDING_VOLTAGE = -90.0  # mV, Fig. 1
INTERNEURON_HOLD = -3.0  # nA
TEST_PULSE = -0.2  # nA
FIG3_RATES = range(2, 21, 2)  # Hz
PRINTED = "printed_"  # starts the names of the printed variant's tables
_DEP, _POT = "SN1->MN.dep", "SN1->MN.pot"
_RECORDED = ("SN1.v", "SN4.v", "LP1.v", "MN.v", _DEP, _POT)


def with_printed(figure: Callable[[Variant], Tables]) -> Callable[[], Tables]:
    """The deposit's tables, and beside them the printed variant's measures."""

    def compute() -> Tables:
        measures = {name: table for name, table in figure("printed").items() if "time_ms" not in table.index.names}
        return {**figure("deposit"), **{PRINTED + name: table for name, table in measures.items()}}

    return compute


def methods(variant: Variant = "deposit") -> Tables:
    """The statements in Methods about the SN spike, DEP and POT. None depends on the other cells."""
    circuit = build(variant=variant).without("SN2", "SN3", "SN4", *p.INTERNEURONS, "MN.Na", "MN.K")
    plasticity, levels = {}, {}
    for rate in (10, 20):
        result = simulate(circuit, [Spikes("SN1", tuple(p.SETTLING + train(rate, rate)))], 6000, record=[_DEP, _POT])
        traces = plasticity[f"{rate} Hz"] = traces_from(result, p.SETTLING, 200)
        levels[f"{rate} Hz"] = {
            **_extremes(result),
            "lowest_dep_halfway": traces[_DEP].loc[:500].min(),
            "peak_release": (traces[_DEP] * traces[_POT]).max(),
        }
    burst = simulate(circuit, deposit_stimulus()[:1], 1200, record=["SN1.v"])
    time, voltage = burst.traces.index.to_numpy(), burst.traces["SN1.v"].to_numpy()
    falls = np.flatnonzero((voltage[:-1] > 0) & (voltage[1:] <= 0))
    ends = [np.interp(0, voltage[[i + 1, i]], time[[i + 1, i]]) for i in falls]
    widths = pd.DataFrame({"spike": np.arange(len(ends)) + 1, "width_ms": ends - burst.spike_times("SN1")})
    return {"widths": widths, "plasticity": stacked(plasticity), "levels": _rows(levels)}


def fig1a(variant: Variant = "deposit") -> Tables:
    times, plastic = p.SETTLING + train(15, 15), build(variant=variant)
    holding = [_holding_pulse(plastic), *(Pulse(cell, 0, 3000, INTERNEURON_HOLD) for cell in p.INTERNEURONS)]
    traces, epsps = {}, []
    for name, circuit in (("no plasticity", _unplastic(plastic)), ("DEP and POT", plastic)):
        result = simulate(circuit, [*holding, Spikes("SN1", tuple(times))], 2400, record=_plastic(circuit))
        traces[name] = traces_from(result, p.SETTLING, 100)
        for number, onset in enumerate(result.spike_times("SN1"), 1):
            # Short of the next EPSP, and before the decay of earlier ones can outweigh this one.
            rise = result.traces["MN.v"].loc[onset - 1 : onset + 50]
            amplitude = rise.max() - np.interp(onset, rise.index, rise)
            epsps.append({"condition": name, "epsp": number, "amplitude_mv": amplitude})
    return {"traces": stacked(traces), "epsps": pd.DataFrame(epsps)}


def fig1b(variant: Variant = "deposit") -> Tables:
    """The test pulses are measured against a run without them, since the slow EPSP moves the baseline."""
    circuit, onset, starts, length = build(variant=variant), 2500.0, {"rest": 1300.0, "slow EPSP": 4000.0}, 300.0
    stimuli = [_holding_pulse(circuit), Spikes("LP1", tuple(onset + train(10, 5)))]
    probes = [Pulse("MN", start, length, TEST_PULSE) for start in starts.values()]
    plain = simulate(circuit, stimuli, 12_000, record=["MN.v"], sample=5)
    probed = simulate(circuit, [*stimuli, *probes], 12_000, record=["LP1.v", "MN.v", "LP1->MN:slow.g"])
    difference = probed.traces["MN.v"] - np.interp(probed.traces.index, plain.traces.index, plain.traces["MN.v"])
    resistances = {
        name: measure_psp(difference, start, start + length).amplitude / TEST_PULSE for name, start in starts.items()
    }
    return {
        "traces": traces_from(probed, onset, 1700),
        "resistance": pd.DataFrame({"resistance_mohm": resistances}).rename_axis("condition"),
    }


def fig2(variant: Variant = "deposit") -> Tables:
    whole, times = build(variant=variant), train(10, 10)
    direct = without_interneurons(whole)
    controls = {"no plasticity": _unplastic(direct), "no slow EPSP": whole.updated({"LP*->MN:slow.gain": 0})}
    return {
        **_responses({"monosynaptic": (direct, times), "whole circuit": (whole, times)}),
        "controls": _rows({name: output_of(respond(circuit, times)) for name, circuit in controls.items()}),
    }


def fig3(variant: Variant = "deposit") -> Tables:
    both = build(variant=variant)
    whole = {"no plasticity": _unplastic(both), "DEP": both.without("SN*->*.pot"), "DEP and POT": both}
    outputs = {
        (name, rate): output_of(respond(circuit, train(rate, rate)))
        for name, circuit in {"no interneurons": without_interneurons(both), **whole}.items()
        for rate in FIG3_RATES
    }
    direct = {
        name: output_of(respond(without_interneurons(whole[name]), train(20, 20))) for name in ("no plasticity", "DEP")
    }
    rows = [{"condition": name, "rate_hz": rate, **output} for (name, rate), output in outputs.items()]
    return {
        "output": pd.DataFrame(rows),
        "monosynaptic_20hz": _rows({**direct, "DEP and POT": outputs["no interneurons", 20]}),
    }


def fig4(variant: Variant = "deposit") -> Tables:
    circuit, slow, fast = build(variant=variant), train(5, 5), train(20, 5)
    rows = []
    for factor in (0.5, 2):
        scaled = _with_scaled_kinetics(circuit, factor)
        counts = {name: output_of(respond(scaled, times))["mn_spikes"] for name, times in (("5", slow), ("20", fast))}
        rows.append({"tau_factor": factor, "mn_spikes_5hz": counts["5"], "mn_spikes_20hz": counts["20"]})
    return {**_responses({"5 Hz": (circuit, slow), "20 Hz": (circuit, fast)}), "kinetics": pd.DataFrame(rows)}


def fig5(variant: Variant = "deposit") -> Tables:
    inputs = dict.fromkeys(("asynchronous", "synchronous"), (build(variant=variant), train(5, 5)))
    return _responses(inputs, {"synchronous": SYNCHRONOUS})


def text(variant: Variant = "deposit") -> Tables:
    circuit, pairs = build(variant=variant), np.concatenate([train(20, 2, start) for start in train(4, 4)])
    return _responses({"tonic 8 Hz": (circuit, train(8, 8)), "four 20 Hz pairs": (circuit, pairs)})


def fig7(variant: Variant = "deposit") -> Tables:
    circuit = build(variant=variant)
    return _responses({"tail shock": (circuit, tail_shock()), "tonic 6 Hz": (circuit, train(6, 18))})


def _responses(
    inputs: Mapping[str, tuple[Circuit, Train]], staggers: Mapping[str, Sequence[float]] | None = None
) -> Tables:
    results = {
        name: respond(circuit, times, (staggers or {}).get(name, p.STAGGER), _RECORDED)
        for name, (circuit, times) in inputs.items()
    }
    return {
        "traces": stacked({name: traces_from(result, p.SETTLING, 300) for name, result in results.items()}),
        "output": _rows({name: {**output_of(result), **_extremes(result)} for name, result in results.items()}),
    }


def _extremes(result: Result) -> dict[str, float]:
    return {"lowest_dep": result.traces[_DEP].min(), "peak_pot": result.traces[_POT].max()}


def _rows(conditions: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    return pd.DataFrame(list(conditions.values()), pd.Index(list(conditions), name="condition"))


def _unplastic(circuit: Circuit) -> Circuit:
    return circuit.without("SN*->*.dep", "SN*->*.pot")


def _plastic(circuit: Circuit) -> list[str]:
    return [name for name in ("SN1.v", "MN.v", _DEP, _POT) if name in circuit.variables()]


def _holding_pulse(circuit: Circuit) -> Pulse:
    """The current that holds MN at -90 mV, read from a voltage clamp."""
    clamped = simulate(circuit, [Clamp("MN", 0, 2000, HOLDING_VOLTAGE)], 1000, record=["MN.clamp"])
    return Pulse("MN", 0, 20_000, clamped.traces["MN.clamp"].iloc[-1])


def _with_scaled_kinetics(circuit: Circuit, factor: float) -> Circuit:
    return circuit.updated(
        {
            f"SN*->*.{rule.name}.{constant}": factor * value
            for rule in (p.DEPRESSION, p.POTENTIATION)
            for constant, value in rule.items()
        }
    )
