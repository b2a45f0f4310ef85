"""The NEURON objects of one circuit, and the means by which builders add to them."""

import hashlib
import math
import secrets
import struct
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aplysia_models.circuit.circuit import Circuit

# With 1e5 µm² of membrane, NEURON's µF/cm² is numerically our nF.
_SIDE = math.sqrt(1e5 / math.pi)  # µm

# A shorter time counts as 0, so that the solver's first steps need not be shorter still.
_INSTANT = 1e-12  # ms

Connector = Callable[[Any], Any]  # makes a NetCon to the given target


@dataclass(frozen=True)
class SpikeOutput:
    """How to hear that a cell's spike begins (an event of weight 1) and ends (weight -1)."""

    onset: Connector
    end: Connector

    def delayed(self, delay: float) -> "SpikeOutput":
        def later(connect: Connector) -> Connector:
            def connect_later(target: Any) -> Any:
                netcon = connect(target)
                netcon.delay += delay
                return netcon

            return connect_later

        return SpikeOutput(later(self.onset), later(self.end)) if delay >= _INSTANT else self


class Network:
    def __init__(self, h: Any, circuit: Circuit, seed: int | None) -> None:
        self.h = h
        self.circuit = circuit
        self.seed = seed
        self.sections: dict[str, Any] = {}
        self.point_processes: dict[str, Any] = {}
        self.variables: dict[str, Any] = {}  # NEURON's references, by the names that `record` uses
        self.outputs: dict[str, SpikeOutput] = {}
        self.shared: dict[object, Any] = {}  # what builders make once for several parts, under keys of their own
        # A builder sets this if Crank-Nicolson would ring; fixed steps are then backward Euler.
        self.stiff = False
        self.tightening = 1.0
        # Variables that mean nothing for a moment after certain times: those times, and the moment's length in ms.
        self.unsettled: dict[str, tuple[Sequence[float], float]] = {}
        # The shortest time constant, in ms, of a coupling that the solvers see late, and the cell that it acts on.
        self.fastest_lag = (math.inf, "")
        self._voltages: list[tuple[Any, float]] = []
        self._events: list[tuple[Any, Sequence[float]]] = []
        self._vectors: list[Any] = []
        self._kept: list[Any] = []
        self.one = self.vector([1])._ref_x[0]  # for a POINTER that should have no effect: an unset one segfaults

    def add_section(self, name: str, capacitance: float, voltage: float) -> Any:
        self.sections[name] = self._new_section(name, capacitance, voltage)
        return self.sections[name]

    def add(self, mechanism: str, cell: str | None, name: str | None = None, **values: Any) -> Any:
        """A point process on a cell, or on no cell. `_ref_x=...` sets the POINTER x; `name` shows it to users."""
        process = self.keep(getattr(self.h, mechanism)((self._host() if cell is None else self.sections[cell])(0.5)))
        for variable, value in values.items():
            setattr(process, variable, value)
        if name is not None:
            self.point_processes[name] = process
        return process

    def expose(self, owner: str, process: Any, variables: Iterable[str]) -> None:
        """Makes the process's RANGE variables recordable as `owner.variable`."""
        for variable in variables:
            self.variables[f"{owner}.{variable}"] = getattr(process, f"_ref_{variable}")

    def connector(self, source: Any, weight: float = 1, delay: float = 0) -> Connector:
        """From a point process that calls net_event."""

        def connect(target: Any) -> Any:
            netcon = self.h.NetCon(source, target)
            netcon.delay = delay
            netcon.weight[0] = weight
            return self.keep(netcon)

        return connect

    def fires_from(self, cell: str, source: Any) -> None:
        """Declares where the cell's spikes come from; each lasts the cell's spike_duration."""
        duration = self.circuit.cells[cell].spike_duration
        self.outputs[cell] = SpikeOutput(onset=self.connector(source), end=self.connector(source, -1, duration))

    def send(self, target: Any, times: Sequence[float], weight: float = 1) -> None:
        """Sends the target an event at each time on the circuit's clock."""
        elapsed = self.elapsed(times)
        self._events.append((self.connector(None, weight)(target), elapsed[elapsed >= 0].tolist()))

    def elapsed(self, times: Iterable[float]) -> NDArray[np.float64]:
        """Times on the circuit's clock, as NEURON's clock has them."""
        elapsed = _array(times) - self.circuit.start
        return np.where(np.abs(elapsed) < _INSTANT, 0.0, elapsed)

    def play(self, reference: Any, times: Iterable[float], values: Iterable[float]) -> None:
        """Steps a variable to each value at its time on the circuit's clock."""
        elapsed = self.elapsed(times)
        first = max(0, int(np.searchsorted(elapsed, 0, "right")) - 1)  # the one in force at the start
        self.vector(_array(values)[first:]).play(reference, self.vector(np.maximum(elapsed[first:], 0)))

    def vector(self, values: Iterable[float] = ()) -> Any:
        self._vectors.append(self.h.Vector(_array(values)))
        return self._vectors[-1]

    def keep(self, thing: Any) -> Any:
        """NEURON drops an object from the simulation when its last reference goes."""
        self._kept.append(thing)
        return thing

    def tighten(self, factor: float) -> None:
        """Asks for this factor on the variable-step solver's tolerance. The smallest request wins."""
        self.tightening = min(self.tightening, factor)

    def seed_stream(self, process: Any, name: str) -> None:
        """Ties a mechanism's RANDOM `stream` to the name and the run's seed, which is drawn now if none was given."""
        if self.seed is None:
            self.seed = secrets.randbits(31)
        key = f"{self.seed} {name}".encode(errors="backslashreplace")
        process.stream.set_ids(*struct.unpack("<3I", hashlib.sha256(key).digest()[:12]))

    @property
    def size(self) -> int:
        return len(self._kept)

    def set_initial_voltages(self) -> None:
        for section, voltage in self._voltages:
            section(0.5).v = voltage

    def queue_events(self) -> None:
        """Comes after finitialize, which empties the queue."""
        for netcon, times in self._events:
            for time in times:
                netcon.event(time)

    def close(self) -> None:
        """Takes everything out of the simulation, even if a stored exception or the user still refers to it."""
        for vector in self._vectors:
            vector.play_remove()
        for thing in self._kept:
            if thing.hname().startswith("NetCon"):
                thing.setpost(None)
        sections = [section for section, _ in self._voltages]
        for collection in (self.outputs, self.shared, self.variables, self.point_processes, self.sections):
            collection.clear()
        for sequence in (self._events, self._kept, self._vectors, self._voltages):
            sequence.clear()
        for section in sections:
            self.h.delete_section(sec=section)

    def _host(self) -> Any:
        """A section of no cell, for mechanisms that have states but no current."""
        if "host" not in self.shared:
            self.shared["host"] = self._new_section("aplysia_host", 1, 0)
        return self.shared["host"]

    def _new_section(self, name: str, capacitance: float, voltage: float) -> Any:
        section = self.h.Section(name=name.encode("ascii", "backslashreplace").decode())
        self._voltages.append((section, voltage))
        section.L = section.diam = _SIDE
        section.cm = capacitance
        return section


def _array(values: Iterable[float]) -> NDArray[np.float64]:
    return np.ascontiguousarray(values, dtype=float) if isinstance(values, np.ndarray) else np.fromiter(values, float)
