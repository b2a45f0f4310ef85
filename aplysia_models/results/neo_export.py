"""A result as a Neo block."""

from typing import Any

import numpy as np
import pandas as pd

from aplysia_models.circuit.run import Run
from aplysia_models.extras import needed
from aplysia_models.results.exchange import sampled, stimulus_tables
from aplysia_models.results.storage import Provenance

_SPELLING = str.maketrans({"µ": "u", "Ω": "Ohm", "²": "**2", " ": "*"})


def block_of(run: Run, spikes: pd.DataFrame, traces: pd.DataFrame, provenance: Provenance, sample: float | None) -> Any:
    neo, ms = needed("neo", "neo"), needed("quantities", "neo").ms
    segment, start = neo.Segment(name="simulation"), run.circuit.start * ms
    trains = {cell: times.to_numpy(copy=True) for cell, times in spikes.groupby("cell")["time_ms"]}
    for name, cell in run.circuit.cells.items():
        if cell.can_spike:
            train = trains.get(name, np.empty(0))
            segment.spiketrains.append(neo.SpikeTrain(train * ms, run.duration, t_start=start, name=name, cell=name))
    traces, spacing = sampled(run, traces, sample)
    for name, unit in run.recorded.items():
        values, units = traces[name].to_numpy(copy=True), _unit(unit)
        if spacing is None:
            signal = neo.IrregularlySampledSignal(traces.index.to_numpy() * ms, values, units=units, name=name)
            segment.irregularlysampledsignals.append(signal)
        else:
            signal = neo.AnalogSignal(values, units=units, t_start=start, sampling_period=spacing * ms, name=name)
            segment.analogsignals.append(signal)
    for kind, table in stimulus_tables(run.stimuli).items():
        fields = {str(name): np.array(table[name].tolist()) for name in table}
        cells = fields.pop("cell")
        times = fields.pop("time" if "time" in fields else "start", np.zeros(len(table))) * ms
        durations = fields.pop("duration", None)
        with_units = {
            name: values * _unit(u) if (u := kind.unit_of(name)) else values for name, values in fields.items()
        }
        common = {"labels": cells, "name": kind.__name__, "array_annotations": with_units}
        if durations is None:
            segment.events.append(neo.Event(times, **common))
        else:
            segment.epochs.append(neo.Epoch(times, durations * ms, **common))
    block = neo.Block(
        name=run.circuit.name or None,
        description="Simulated by aplysia-models",
        aplysia_models_version=provenance.package,
        neuron_version=provenance.neuron,
    )
    block.segments.append(segment)
    return block


def _unit(symbol: str) -> Any:
    """The package quantities has no nM, and spells some others differently."""
    quantities = needed("quantities", "neo")
    spelt = symbol.replace("gf", "gram_force").replace("nM", "(1e-3*uM)").translate(_SPELLING)
    spelt = f"1{spelt}" if spelt.startswith("/") else spelt or "dimensionless"
    return quantities.CompoundUnit(spelt) if "nM" in symbol else quantities.Quantity(1, spelt)
