"""The widgets that panels are made of."""

import contextlib
import logging
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from importlib import resources
from typing import Any

from aplysia_models.errors import AplysiaError, AplysiaWarning
from aplysia_models.extras import needed
from aplysia_models.lab.knobs import Choice, Knob
from aplysia_models.lab.markup import tag
from aplysia_models.lab.words import in_words, search

widgets = needed("ipywidgets", "lab")
Widget = Any
_FOUND = 8  # results of a search that are shown


def box(kind: str, *children: Widget) -> Widget:
    """Its look is that of the class am-KIND in lab.css."""
    return widgets.Box(children).add_class(f"am-{kind}")


def text(content: str, name: str = "p", kind: str = "") -> Widget:
    return widgets.HTML(tag(name, content, kind))


def button(words: str, pressed: Callable[[], object], **look: Any) -> Widget:
    made = widgets.Button(description=words, **look)
    made.on_click(lambda _: pressed())
    return made


def tabs(pages: Mapping[str, Sequence[Widget]]) -> Widget:
    return widgets.Tab([box("stack", *children) for children in pages.values()], titles=list(pages))


def stylesheet() -> Widget:
    css = (resources.files(__package__) / "lab.css").read_text(encoding="utf-8")
    return widgets.HTML(f"<style>{css}</style>").add_class("am-styles")


def refill(container: Widget, children: Iterable[Widget]) -> None:
    """ipywidgets keeps every widget alive until it is closed."""
    old, container.children = container.children, tuple(children)
    for child in old:
        if child not in container.children:
            _close(child)


def _close(widget: Widget) -> None:
    for inner in (*getattr(widget, "children", ()), getattr(widget, "layout", None), getattr(widget, "style", None)):
        if inner is not None:
            _close(inner)
    widget.close()


class Form:
    """A control for each knob. `changed` hears of every move."""

    def __init__(self, knobs: Mapping[str, Knob], changed: Callable[[], object] = lambda: None) -> None:
        self._changed = changed
        self.knobs: dict[str, Knob] = {}
        self.controls: dict[str, Widget] = {}
        self.widget = box("stack")
        self.replace(knobs)

    def replace(self, knobs: Mapping[str, Knob]) -> None:
        self.knobs, self.controls = {}, {}
        refill(self.widget, [self._control(name, knob) for name, knob in knobs.items()])

    def add(self, name: str, knob: Knob) -> None:
        self.widget.children += (self._control(name, knob),)

    def values(self) -> dict[str, Any]:
        read = ((name, knob, self.controls[name].value) for name, knob in self.knobs.items())
        return {name: value if isinstance(knob, Choice) else knob.checked(value) for name, knob, value in read}

    def moved(self) -> dict[str, Any]:
        return {name: value for name, value in self.values().items() if value != self.knobs[name].value}

    def _control(self, name: str, knob: Knob) -> Widget:
        if isinstance(knob, Choice):
            control = widgets.Dropdown(options=list(knob.choices.items()), value=knob.value, description=knob.words)
        else:
            words = f"{knob.words} ({knob.unit})" if knob.unit else knob.words
            look = {"value": knob.value, "description": words, "continuous_update": False}
            if knob.step is None:
                low, high = math.log10(knob.low), math.log10(knob.high)
                control = widgets.FloatLogSlider(min=low, max=high, step=0.025, readout_format=".3r", **look)
            elif isinstance(knob.step, int):
                control = widgets.IntSlider(min=knob.low, max=knob.high, step=knob.step, **look)
            else:
                decimals = max(_decimals(knob.step), _decimals(knob.value))
                look |= {"readout_format": f".{decimals}f"}
                control = widgets.FloatSlider(min=knob.low, max=knob.high, step=knob.step, **look)
        control.observe(lambda _: self._changed(), "value")
        self.knobs[name], self.controls[name] = knob, control.add_class("am-knob")
        return control


def _decimals(number: float) -> int:
    """As many as its first three figures need."""
    return len(f"{float(f'{number:.3g}'):.12f}".rstrip("0").partition(".")[2])


class Finder:
    """A search box over some names. They are listed only when first needed, as a large circuit has many."""

    def __init__(self, hint: str, names: Callable[[], Iterable[str]], chosen: Callable[[str], object]) -> None:
        self._names, self._chosen = names, chosen
        self._entries: list[tuple[str, str]] | None = None
        self.query = widgets.Text(placeholder=hint)
        self.query.observe(lambda _: self._list(), "value")
        self.found = box("found")
        self.widget = box("stack", self.query, self.found)

    def forget(self) -> None:
        self._entries, self.query.value = None, ""

    def _list(self) -> None:
        if not self.query.value.strip():
            refill(self.found, [])
            return
        if self._entries is None:
            self._entries = [(name, in_words(name)) for name in self._names()]
        names = search(self.query.value, self._entries, _FOUND + 1)
        rows = [button(in_words(name), self._chooser(name), tooltip=name) for name in names[:_FOUND]]
        if not 0 < len(names) <= _FOUND:
            remark = "There are more. Add a word to narrow them down." if names else "Nothing has all those words."
            rows.append(text(remark, kind="hint"))
        refill(self.found, rows)

    def _chooser(self, name: str) -> Callable[[], None]:
        def choose() -> None:
            self.query.value = ""
            self._chosen(name)

        return choose


class Checklist:
    """A checkbox for each name."""

    def __init__(self, changed: Callable[[], object] = lambda: None) -> None:
        self._changed = changed
        self.boxes: dict[str, Widget] = {}
        self.widget = box("stack")

    def replace(self, roles: Mapping[str, str], ticked: Sequence[str] = ()) -> None:
        self.boxes = {}
        refill(self.widget, [self._box(name, role, name in ticked) for name, role in roles.items()])

    def tick(self, name: str) -> None:
        if name not in self.boxes:
            self.widget.children += (self._box(name, "", False),)
        self.boxes[name].value = True

    def ticked(self) -> list[str]:
        return [name for name, each in self.boxes.items() if each.value]

    def _box(self, name: str, role: str, ticked: bool) -> Widget:
        words = f"{in_words(name)}: {role}" if role else in_words(name)
        self.boxes[name] = widgets.Checkbox(ticked, description=words, indent=False, tooltip=name)
        self.boxes[name].observe(lambda _: self._changed(), "value")
        return self.boxes[name]


class Status:
    """Says that work is going on, and then what went wrong with it."""

    def __init__(self) -> None:
        self.widget = widgets.HTML().add_class("am-status")
        self.problem = ""
        self._answers = 0

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        self.widget.value, self.problem = tag("p", "Simulating…", "busy"), ""
        with warnings.catch_warnings(record=True, action="always", category=AplysiaWarning) as caught:
            try:
                yield
            except AplysiaError as error:
                self.problem = str(error)
            except Exception as error:  # a widget's callback has nowhere else to show it
                logging.getLogger(__name__).exception("A panel failed")
                self.problem = f"Sorry, that failed ({type(error).__name__}). Try other settings, or start again."
        notes = dict.fromkeys(str(each.message) for each in caught if issubclass(each.category, AplysiaWarning))
        lines = [tag("p", self.problem, "problem")] if self.problem else [tag("p", n, "note") for n in list(notes)[:3]]
        self._say(lines)

    def refuse(self, problem: str) -> None:
        self.problem = problem
        self._say([tag("p", problem, "problem")])

    def _say(self, lines: Sequence[str]) -> None:
        self._answers += 1  # so that a screen reader, or a test, hears of an answer that is like the last
        self.widget.value = f'<div role="status" data-answers="{self._answers}">{"".join(lines)}</div>'
