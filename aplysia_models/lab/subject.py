"""One animal on the training bench: what has been done to it, how it responded, and Python that repeats both."""

import dataclasses
import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from aplysia_models import reflex
from aplysia_models.circuit.circuit import Circuit
from aplysia_models.engine.simulation import simulate
from aplysia_models.errors import AplysiaError, AplysiaWarning
from aplysia_models.lab.presets import SHOCK_CUT
from aplysia_models.papers import boyle2005
from aplysia_models.training.outcomes import percent_of_first
from aplysia_models.training.rests import rules_alone
from aplysia_models.training.trials import DAY, FIRST_TRIAL, SECOND, Protocol, Tap

MAX_TRIALS, MAX_DAYS = 100, 14
Kind = Literal["touch", "shock", "pair"]
_AFTER = 30 * SECOND  # the states are shown at least this far beyond the last trial
_PSP_SHOWN = 600.0  # ms


@dataclass(frozen=True)
class Step:
    """`count` trials of one kind, `interval` ms apart."""

    kind: Kind
    count: int = 1
    interval: float = 30 * SECOND
    force: float = 4
    place: float | None = None
    strength: float = 1
    delay: float = 500
    cuts: Sequence[str] = ()


class Subject:
    """Each step is measured when it is taken, so later ones never alter its rows.

    A cut holds for the steps that name it. The learning synapses never hear the cells that can be cut, so what they
    have learnt is the same with those cells or without. Cutting FIN makes that step's shocks do nothing.
    """

    def __init__(self, model: str, options: dict[str, Any], number: int = 1) -> None:
        self.number, self.is_reflex = number, model == "reflex"
        self.circuit: Circuit = reflex.build(**options) if self.is_reflex else boyle2005.build(**options)
        self.protocol, self.now = Protocol(), FIRST_TRIAL
        self.place = 0.0  # of the last touch
        self.first: pd.Series[float] | None = None  # the response to the first touch, and to the latest
        self.latest: pd.Series[float] | None = None
        self._rows: list[dict[str, Any]] = []
        self._model, self._options = model, options
        arguments = ", ".join(f"{name}={value!r}" for name, value in options.items())
        self.code = [f"circuit, protocol = am.{model}.build({arguments}), am.{model}.Protocol()"]

    @property
    def measures(self) -> tuple[str, str]:
        """The column that `percent_of_first` compares, and one more."""
        return ("withdrawal_ms", "peak_force_gf") if self.is_reflex else ("area_mv_ms", "amplitude_mv")

    def table(self) -> pd.DataFrame:
        columns = ["animal", "trial", "time_ms", "stimulus", "force", "place", "shock", "delay_ms", "cut"]
        table = pd.DataFrame(self._rows, columns=[*columns, *self.measures])
        touches = table[self.measures[0]].astype(float).where(table["stimulus"] != "shock")
        return table.assign(percent_of_first=percent_of_first(touches), **self._options)

    def wait(self, time: float) -> None:
        self.now = _in_time(self.now + time)

    def take(self, step: Step) -> None:
        """Its first trial is now if the animal has been left to wait, and otherwise an interval after the last."""
        done = len(self.protocol.trials)
        if done + step.count > MAX_TRIALS:
            raise AplysiaError(
                f"Sorry, an animal can have {MAX_TRIALS} trials, and this has had {done}. Take a new one."
            )
        last = self.protocol.trials[-1].time if done else 0
        after = self.now - last or step.interval
        end = _in_time(last + after + (step.count - 1) * step.interval)
        arguments: dict[str, Any] = {"interval": step.interval, "after": after}
        if step.kind != "touch":
            arguments["strength"] = 0 if SHOCK_CUT.keys() & step.cuts else step.strength
        if step.kind == "pair":
            arguments["delay"] = step.delay
        written = [str(step.count), *(f"{name}={value:.12g}" for name, value in arguments.items())]
        if step.kind != "shock":
            arguments["tap"] = Tap(step.force, place=step.place)
            written.append(f"tap=am.{self._model}.Tap({step.force!r}, place={step.place!r})")
        method = {"touch": "tap_only", "shock": "shock_only", "pair": "paired"}[step.kind]
        protocol = getattr(self.protocol, method)(step.count, **arguments)
        cuts = [name for name in step.cuts if name not in SHOCK_CUT]
        circuit = self.circuit.without(*cuts) if cuts else self.circuit
        numbers = range(done + 1, done + step.count + 1)
        measured = self._measure(protocol, circuit, numbers)
        if self.is_reflex and (measured["withdrawal_ms"].iloc[:-1] > 0.8 * step.interval).any():
            message = "These trials are so close that a withdrawal runs into the next, and is measured only until then."
            warnings.warn(message, AplysiaWarning, stacklevel=1)
        if step.kind != "shock":
            self.latest, self.place = self._response(protocol, circuit, numbers[-1]), step.place or 0
            if self.first is None:
                self.first = self.latest if step.count == 1 else self._response(protocol, circuit, numbers[0])
        self.protocol, self.now = protocol, end
        self._rows += [self._row(step, number, measured) for number in numbers]
        lesioned = f"circuit.without({', '.join(map(repr, cuts))})" if cuts else "circuit"
        chosen = f", trials={numbers})" if self.is_reflex else f").loc[{numbers.start}:]"
        self.code += [
            f"protocol = protocol.{method}({', '.join(written)})",
            f"tables.append(am.{self._model}.run(protocol, {lesioned}{chosen})",
        ]

    def states(self, names: Sequence[str]) -> pd.DataFrame:
        """Of a synapse at the place that was touched last."""
        until = max(self.now, self.protocol.trials[-1].time + _AFTER)
        if self.is_reflex:
            return reflex.synapse_states(self.protocol, self.circuit, place=self.place, until=until)[list(names)]
        rules = self.circuit.synapses["LE->LFS"].plasticity  # type: ignore[attr-defined]
        return rules_alone(("LE", rules), boyle2005.stimuli(self.protocol), until, names)

    def _measure(self, protocol: Protocol, circuit: Circuit, numbers: range) -> pd.DataFrame:
        if not self.is_reflex:
            return boyle2005.run(protocol, circuit)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The PSPs", AplysiaWarning)  # the bench does not show them
            return reflex.run(protocol, circuit, trials=numbers)

    def _response(self, protocol: Protocol, circuit: Circuit, number: int) -> "pd.Series[float]":
        """By ms from the touch."""
        if self.is_reflex:
            return reflex.traces(protocol, circuit, trial=number)["siphon.force"]
        so_far = dataclasses.replace(protocol, trials=protocol.trials[:number])
        onset = so_far.trials[-1].time
        voltage = simulate(circuit, boyle2005.stimuli(so_far), onset + _PSP_SHOWN).traces["LFS.v"].loc[onset:]
        return voltage.set_axis(voltage.index - onset)

    def _row(self, step: Step, number: int, measured: pd.DataFrame) -> dict[str, Any]:
        trial, is_touched = self.protocol.trials[number - 1], step.kind != "shock"
        return {
            "animal": self.number,
            "trial": number,
            "time_ms": trial.time - FIRST_TRIAL,
            "stimulus": step.kind,
            "force": step.force if is_touched else math.nan,
            "place": step.place if is_touched and step.place is not None else math.nan,
            "shock": 0 if step.kind == "touch" else step.strength,
            "delay_ms": step.delay if step.kind == "pair" else math.nan,
            "cut": " ".join(step.cuts),
            **{name: measured.loc[number, name] for name in self.measures},
        }


def script(subjects: Sequence[Subject]) -> str:
    lines = ["import pandas as pd", "", "import aplysia_models as am", "", "tables = []"]
    for subject in subjects:
        lines += ["", f"# Animal {subject.number}", *subject.code]
    return "\n".join([*lines, "", "table = pd.concat(tables)", f"print(table[{list(subjects[-1].measures)!r}])", ""])


def _in_time(time: float) -> float:
    if time - FIRST_TRIAL > MAX_DAYS * DAY:
        raise AplysiaError(f"Sorry, an experiment can last {MAX_DAYS} days. Take a new animal.")
    return time
