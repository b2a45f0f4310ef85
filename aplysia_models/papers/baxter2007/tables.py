"""The simulations behind each figure. Times are from the start of the stimulus."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from aplysia_models.circuit.circuit import Circuit
from aplysia_models.circuit.stimuli.electrodes import Clamp, Pulse
from aplysia_models.circuit.stimuli.spikes import Spikes
from aplysia_models.engine.simulation import simulate
from aplysia_models.papers.baxter2007 import parameters as p
from aplysia_models.papers.baxter2007.circuit import build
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

HOLDING_VOLTAGE = -90.0  # mV, Fig. 1
INTERNEURON_HOLD = -3.0  # nA
TEST_PULSE = -0.2  # nA
FIG3_RATES = range(2, 21, 2)  # Hz
_RECORDED = ("SN1.v", "SN4.v", "LP1.v", "MN.v", "SN1->MN.dep", "SN1->MN.pot")


def methods() -> Tables:
    """The statements in Methods about the SN spike, DEP and POT."""
    runs = {
        f"{rate} Hz": simulate(build(), [Spikes("SN1", tuple(p.SETTLING + train(rate, rate)))], 3000, record=_RECORDED)
        for rate in (10, 20)
    }
    burst = simulate(build(), deposit_stimulus(), 1200, record=["SN1.v"])
    time, voltage = burst.traces.index.to_numpy(), burst.traces["SN1.v"].to_numpy()
    falls = np.flatnonzero((voltage[:-1] > 0) & (voltage[1:] <= 0))
    ends = [np.interp(0, voltage[[i + 1, i]], time[[i + 1, i]]) for i in falls]
    widths = pd.DataFrame({"spike": np.arange(len(ends)) + 1, "width_ms": ends - burst.spike_times("SN1")})
    plasticity = {name: traces_from(run, p.SETTLING, 200)[list(_RECORDED[-2:])] for name, run in runs.items()}
    return {"widths": widths, "plasticity": stacked(plasticity)}


def fig1a() -> Tables:
    times = p.SETTLING + train(15, 15)
    traces, epsps = {}, []
    for name, circuit in (("no plasticity", build(depression=False, potentiation=False)), ("DEP and POT", build())):
        holding = [_holding_pulse(circuit), *(Pulse(cell, 0, 3000, INTERNEURON_HOLD) for cell in p.INTERNEURONS)]
        result = simulate(circuit, [*holding, Spikes("SN1", tuple(times))], 2400, record=_plastic(circuit))
        traces[name] = traces_from(result, p.SETTLING, 100)
        for number, onset in enumerate(result.spike_times("SN1"), 1):
            # Short of the next EPSP, and before the decay of earlier ones can outweigh this one.
            rise = result.traces["MN.v"].loc[onset - 1 : onset + 50]
            amplitude = rise.max() - np.interp(onset, rise.index, rise)
            epsps.append({"condition": name, "epsp": number, "amplitude_mv": amplitude})
    return {"traces": stacked(traces), "epsps": pd.DataFrame(epsps)}


def fig1b() -> Tables:
    """The test pulses are measured against a run without them, since the slow EPSP moves the baseline."""
    circuit, onset, starts, length = build(), 2500.0, {"rest": 1300.0, "slow EPSP": 4000.0}, 300.0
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


def fig2() -> Tables:
    times = train(10, 10)
    return _responses({"monosynaptic": (without_interneurons(build()), times), "whole circuit": (build(), times)})


def fig3() -> Tables:
    circuits = {
        "no interneurons": without_interneurons(build()),
        "no plasticity": build(depression=False, potentiation=False),
        "DEP": build(potentiation=False),
        "DEP and POT": build(),
    }
    rows = [
        {"condition": name, "rate_hz": rate, **output_of(respond(circuit, train(rate, rate)))}
        for name, circuit in circuits.items()
        for rate in FIG3_RATES
    ]
    return {"output": pd.DataFrame(rows)}


def fig4() -> Tables:
    slow, fast = train(5, 5), train(20, 5)
    rows = []
    for factor in (0.5, 2):
        circuit = _with_scaled_kinetics(factor)
        counts = {name: output_of(respond(circuit, times))["mn_spikes"] for name, times in (("5", slow), ("20", fast))}
        rows.append({"tau_factor": factor, "mn_spikes_5hz": counts["5"], "mn_spikes_20hz": counts["20"]})
    return {**_responses({"5 Hz": (build(), slow), "20 Hz": (build(), fast)}), "kinetics": pd.DataFrame(rows)}


def fig5() -> Tables:
    inputs = {"asynchronous": (build(), train(5, 5)), "synchronous": (build(), train(5, 5))}
    return _responses(inputs, {"synchronous": SYNCHRONOUS})


def text() -> Tables:
    pairs = np.concatenate([train(20, 2, start) for start in train(4, 4)])
    return _responses({"tonic 8 Hz": (build(), train(8, 8)), "four 20 Hz pairs": (build(), pairs)})


def fig7() -> Tables:
    return _responses({"tail shock": (build(), tail_shock()), "tonic 6 Hz": (build(), train(6, 18))})


def _responses(
    inputs: Mapping[str, tuple[Circuit, Train]], staggers: Mapping[str, Sequence[float]] | None = None
) -> Tables:
    results = {
        name: respond(circuit, times, (staggers or {}).get(name, p.STAGGER), _RECORDED)
        for name, (circuit, times) in inputs.items()
    }
    output = pd.DataFrame([{"condition": name, **output_of(result)} for name, result in results.items()])
    return {
        "traces": stacked({name: traces_from(result, p.SETTLING, 300) for name, result in results.items()}),
        "output": output.set_index("condition"),
    }


def _plastic(circuit: Circuit) -> list[str]:
    return [name for name in ("SN1.v", "MN.v", "SN1->MN.dep", "SN1->MN.pot") if name in circuit.variables()]


def _holding_pulse(circuit: Circuit) -> Pulse:
    """The current that holds MN at -90 mV, read from a voltage clamp."""
    clamped = simulate(circuit, [Clamp("MN", 0, 2000, HOLDING_VOLTAGE)], 1000, record=["MN.clamp"])
    return Pulse("MN", 0, 20_000, clamped.traces["MN.clamp"].iloc[-1])


def _with_scaled_kinetics(factor: float) -> Circuit:
    return build().updated(
        {
            f"SN*->*.{rule.name}.{constant}": factor * value
            for rule in (p.DEPRESSION, p.POTENTIATION)
            for constant, value in rule.items()
        }
    )
