"""The training bench: touch, shock, pair, wait and cut, a step at a time."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from aplysia_models.errors import AplysiaError, brief
from aplysia_models.lab import bench_figure, markup
from aplysia_models.lab.controls import Checklist, Form, Status, box, button, stylesheet, tabs, text, widgets
from aplysia_models.lab.knobs import Choice, Knob, Slider
from aplysia_models.lab.panel import Panel
from aplysia_models.lab.presets import CONSTANTS, PRESETS, RULE
from aplysia_models.lab.stimuli import FORCE, PLACE
from aplysia_models.lab.subject import Kind, Step, Subject, script
from aplysia_models.lab.words import clock, in_words
from aplysia_models.training.trials import DAY, FIRST_TRIAL, HOUR, MINUTE, SECOND

OPTIONS = {"reflex": {"rule": RULE}, "boyle2005": {"constants": CONSTANTS}}
ANIMALS_KEPT = 4
_INTERVALS = (5 * SECOND, 10 * SECOND, 30 * SECOND, 3 * MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE)
_SERIES: dict[str, Knob] = {
    "count": Choice("How many", 1, {str(count): count for count in (1, 2, 3, 4, 5, 10)}),
    "interval": Choice("How far apart", 30 * SECOND, {clock(each): each for each in _INTERVALS}),
}
_STRENGTH = Slider("Strength of the shock", "", 1.0, 0, 1, 0.05)
_DELAY = Slider("In a pair, from touch to shock", "s", 0.5, -2, 4, 0.1)
_WAITS = {"1 min": MINUTE, "15 min": 15 * MINUTE, "1 hour": HOUR, "1 day": DAY}
_KINDS: tuple[Kind, ...] = ("touch", "shock", "pair")
_HEADINGS = {
    "withdrawal_ms": "Withdrawal (s)",
    "peak_force_gf": "Peak force (gf)",
    "area_mv_ms": "PSP area (mV ms)",
    "amplitude_mv": "PSP peak (mV)",
}


class Bench(Panel):
    """`fixed` has options of the model that are not to be chosen."""

    def __init__(self, model: Any, fixed: Mapping[str, Any] | None = None) -> None:
        if not isinstance(model, str) or model not in OPTIONS:
            raise AplysiaError(f"There is a training bench for {' and '.join(OPTIONS)}, not for {brief(model)}.")
        self._model, self._fixed = model, dict(fixed or {})
        self.subjects: list[Subject] = []
        self.table, self.script = pd.DataFrame(), ""

        self.status = Status()
        self.series, self.stimulus, self.options = Form({}), Form({}), Form({}, self.new_animal)
        self.series.widget.remove_class("am-stack").add_class("am-row")
        self.cuts = Checklist(self._draw_wiring)
        self._wiring, self._clock, self._figure, self._numbers = (widgets.HTML() for _ in range(4))
        acts = [button(kind.capitalize(), partial(self.do, kind), button_style="primary") for kind in _KINDS]
        waits = [button(f"Wait {_unbroken(words)}", partial(self.wait, time)) for words, time in _WAITS.items()]
        hint = text("Tick what to remove for the trials to come. Unticking puts it back.", kind="hint")
        side = box(
            "side",
            self.options.widget,
            self.series.widget,
            box("row", *acts),
            box("row", *waits),
            box("row", button("New animal", self.new_animal), button("Reset", self.reset)),
            tabs({"Stimulus": [self.stimulus.widget], "Cut": [hint, self.cuts.widget, self._wiring]}),
        )
        main = box("main", self.status.widget, self._clock, self._figure.add_class("am-trained"), self._numbers)
        self.widget = box("panel", stylesheet(), side, main)
        self.reset()

    def reset(self) -> None:
        """Forgets every animal, and puts every control back."""
        place = {"place": PLACE} if self._model == "reflex" else {}
        self.options.replace({name: knob for name, knob in OPTIONS[self._model].items() if name not in self._fixed})
        self.series.replace(_SERIES)
        self.stimulus.replace({**place, "force": FORCE, "strength": _STRENGTH, "delay": _DELAY})
        self.subjects = []
        self.new_animal()

    def new_animal(self) -> None:
        """An intact and untrained one. The results of the last few stay, for comparison."""
        with self.status.working():
            trained = [each for each in self.subjects if each.protocol.trials][1 - ANIMALS_KEPT :]
            number = trained[-1].number + 1 if trained else 1
            self.subjects = [*trained, Subject(self._model, self._fixed | self.options.values(), number)]
            self.cuts.replace(PRESETS[self._model].cuts)
            self._redraw()
            self._draw_wiring()

    def do(self, kind: Kind) -> None:
        with self.status.working():
            stimulus = self.stimulus.values()
            stimulus["delay"] = round(stimulus["delay"] * SECOND)
            self.subjects[-1].take(Step(kind, **self.series.values(), **stimulus, cuts=self.cuts.ticked()))
            self._redraw()

    def wait(self, time: float) -> None:
        with self.status.working():
            self.subjects[-1].wait(time)
            self._redraw()

    def _draw_wiring(self) -> None:
        self._wiring.value = markup.wiring(self.subjects[-1].circuit.without(*self.cuts.ticked()))

    def _redraw(self) -> None:
        subject = self.subjects[-1]
        self._clock.value = markup.tag("h3", f"Animal {subject.number}, at {clock(subject.now - FIRST_TRIAL)}")
        trained = [each for each in self.subjects if each.protocol.trials]
        png = markup.png_of(bench_figure.draw(self.subjects))
        self._figure.value = markup.picture(png, "The response to a touch, trial by trial, and the synapse's states")
        if not trained:
            self.table, self.script = pd.DataFrame(), ""
            self._numbers.value = markup.tag("p", "Press Touch to begin.", "hint")
            return
        self.table, self.script = pd.concat([each.table() for each in trained], ignore_index=True), script(trained)
        main, other = subject.measures
        headings = ["Animal", "Trial", "Time", "Stimulus", _HEADINGS[main], "% of first", _HEADINGS[other]]
        rows = [
            [
                *(
                    row["animal"],
                    row["trial"],
                    _unbroken(clock(row["time_ms"])),
                    _stimulus_in(row),
                ),
                *(row[main] / (SECOND if subject.is_reflex else 1), row["percent_of_first"], row[other]),
            ]
            for row in self.table.to_dict("records")[::-1]
        ]
        self._numbers.value = markup.table(headings, rows) + markup.downloads(
            markup.csv_of(self.table), png, self.script
        )


def _unbroken(words: str) -> str:
    return words.replace(" ", "\N{NO-BREAK SPACE}")


def _stimulus_in(row: Mapping[Any, Any]) -> str:
    """Only what is out of the ordinary is spelt out."""
    touch = "touch" + (f" at {row['place']:g}" if row["place"] > 0 else "")
    touch += f", {row['force']:g} g/mm²" if row["force"] != FORCE.value else ""
    shock = "shock" if row["shock"] == 1 else f"shock of {row['shock']:g}" if row["shock"] else "sham shock"
    words = {"touch": touch, "shock": shock, "pair": f"{touch} + {shock} at {row['delay_ms'] / SECOND:g} s"}
    cuts = ", ".join(map(in_words, row["cut"].split()))
    return words[row["stimulus"]] + (f"; no {cuts}" if cuts else "")
