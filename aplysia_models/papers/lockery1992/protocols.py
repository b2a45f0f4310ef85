"""The paper's stimuli, and its measures of a network. Every one of them runs NEURON."""

import numpy as np
import pandas as pd

from aplysia_models.circuit.circuit import Circuit
from aplysia_models.circuit.stimuli.electrodes import Clamp, Pulse
from aplysia_models.engine.simulation import simulate
from aplysia_models.errors import AplysiaError, unknown_name
from aplysia_models.papers.lockery1992 import parameters as p
from aplysia_models.papers.paper import traces_from

ONSET = 100.0  # ms
DURATION = ONSET + p.STEPS * p.TIME_STEP


def touch(*cells: str, start: float = ONSET) -> list[Clamp]:
    """The standard step, 10 mV for 500 ms, in these P cells. "PD_L+PD_R" names two."""
    names = [name for cell in cells for name in (cell.split("+") if isinstance(cell, str) else [cell])]
    if not names:
        raise AplysiaError(f"touch needs one or more of {', '.join(p.SENSORY_CELLS)}.")
    for name in names:
        if name not in p.SENSORY_CELLS:
            raise unknown_name("P cell", name, p.SENSORY_CELLS)
    return [Clamp(name, start, p.STEP_DURATION, p.STEP_VOLTAGE) for name in names]


def standard_stimulus() -> list[Clamp]:
    """Both dorsal P cells."""
    return touch(p.DORSAL_PAIR)


def respond(circuit: Circuit, pattern: str) -> pd.DataFrame:
    """A column of voltages for each cell, every 10 ms from 100 ms before a touch until 1 s after its onset."""
    traces = traces_from(simulate(circuit, touch(pattern), DURATION, sample=p.TIME_STEP), ONSET, ONSET)
    return traces.rename(columns=lambda name: name.removesuffix(".v"))


def probe(circuit: Circuit, interneuron: str) -> pd.DataFrame:
    """The same for the standard current in an interneuron, and the motor neurons, until 1 s after its end."""
    # The other cells stay at rest, so leaving them out changes nothing but the time taken.
    cells = {name: cell for name, cell in circuit.cells.items() if name == interneuron or name in p.MOTOR_CELLS}
    part = Circuit(cells, [s for s in circuit.synapses.values() if s.pre in cells and s.post in cells])
    pulse = Pulse(interneuron, ONSET, p.PROBE_DURATION, p.PROBE_CURRENT)
    traces = traces_from(simulate(part, [pulse], ONSET + p.PROBE_DURATION + 1000), ONSET, ONSET)
    return traces.rename(columns=lambda name: name.removesuffix(".v"))


def peaks(traces: pd.DataFrame) -> "pd.Series[float]":
    """Each column's largest deflection from rest, with its sign."""
    values = traces.to_numpy()
    return pd.Series(values[np.abs(values).argmax(axis=0), np.arange(values.shape[1])], traces.columns)


def interneurons_of(circuit: Circuit) -> list[str]:
    return [name for name in circuit.cells if name not in (*p.SENSORY_CELLS, *p.MOTOR_CELLS)]


def connection_strengths(circuit: Circuit) -> pd.DataFrame:
    """Peak PSPs in mV, measured as in the paper's Fig. 5: a row for each interneuron, a column for each P cell
    that drives it and each motor neuron that it drives. Cells that the circuit lacks have NaN."""
    interneurons = interneurons_of(circuit) if isinstance(circuit, Circuit) else []
    if not interneurons or circuit.cells.keys().isdisjoint(p.MOTOR_CELLS):
        raise AplysiaError("connection_strengths needs a circuit from lockery1992.build, with some interneurons.")
    inputs = pd.DataFrame({cell: peaks(respond(circuit, cell)) for cell in p.SENSORY_CELLS if cell in circuit.cells})
    outputs = pd.DataFrame({cell: peaks(probe(circuit, cell)) for cell in interneurons}).T
    both = [
        inputs.reindex(index=interneurons, columns=p.SENSORY_CELLS),
        outputs.reindex(index=interneurons, columns=p.MOTOR_CELLS),
    ]
    return pd.concat(both, axis=1).rename_axis("interneuron")
