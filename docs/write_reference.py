"""Writes reference.md from the docstrings and fields of every public name: `make reference`."""

import ast
import dataclasses
import importlib
import inspect
import re
import textwrap
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from aplysia_models import registry
from aplysia_models.circuit.base import quantities
from aplysia_models.circuit.base.part import Part
from aplysia_models.circuit.base.signatures import described

PAGE = Path(__file__).with_name("reference.md")
# As users import them. Each has an __all__.
MODULES = ["", ".circuit", ".results.measures", ".results.firing", ".snnap", *(f".{name}" for name in registry.MODELS)]
OPENING = """# Reference

Every public name, with its arguments or fields. [Interface](interface.md) shows how they go together.
`make reference` writes this page from the docstrings, which `help()` shows too.

A part's fields are given in order; those marked *by name* need their keyword. `[ms, ...]` is a list of times.
"""
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_GENERAL_LIMITS = (quantities.MAX_TIME, quantities.MAX_VOLTAGE)  # interface.md has them


def public_names() -> dict[str, dict[str, Any]]:
    """By the module to import from. The classes of what is only ever returned come last."""
    sections = {}
    for suffix in MODULES:
        name = suffix[1:]
        module = (
            registry.model_module(name)
            if name in registry.MODELS
            else importlib.import_module(f"aplysia_models{suffix}")
        )
        sections[f"aplysia_models{suffix}"] = {n: getattr(module, n) for n in module.__all__ if not n.startswith("_")}
    known = [each for names in sections.values() for each in names.values()]
    listed = len(known)
    for each in known:  # which grows
        known += [kind for kind in dict.fromkeys(_leads_to(each)) if kind not in known]
    names = [kind.__name__ for kind in known if isinstance(kind, type)]
    return sections | {
        "Returned objects": {
            kind.__name__ + (f" (of {kind.__module__.split('.')[1]})" if names.count(kind.__name__) > 1 else ""): kind
            for kind in known[listed:]
        }
    }


def page() -> str:
    sections, homes, index, entries = public_names(), {}, [], []
    for section, names in sections.items():
        prefix = "" if " " in section else "am." if "." not in section else f"{section.rpartition('.')[2]}."
        entries.append(f"## {section}")
        for name, value in names.items():
            if id(value) not in homes:
                homes[id(value)] = title = prefix + name
                entries += [f"### {title}", *_entry(name, value)]
        links = (f"[{name}](#{_anchor(homes[id(value)])})" for name, value in names.items())
        index.append(f"| {section if ' ' in section else f'`{section}`'} | {', '.join(links)} |")
    return (
        "\n\n".join([OPENING.strip(), "\n".join(["| From | Names |", "|---|---|", *index]), *filter(None, entries)])
        + "\n"
    )


def _entry(name: str, value: Any) -> Iterator[str]:
    if not callable(value):
        yield f"`{name} = {value!r}`"
        return
    is_class = isinstance(value, type)
    if not is_class or (not dataclasses.is_dataclass(value) and "__init__" in vars(value)) or _has_own_init(value):
        yield f"```\n{_call(name, value)}\n```"
    yield _markdown(documentation(value))
    if is_class and issubclass(value, Part):
        yield "" if _has_own_init(value) else _fields_of_part(value)
    elif dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        yield _attributes(value)
    for method, member in _methods(value).items():
        call = method if isinstance(member, property) else _call(method, member)
        yield f"**`.{' '.join(call.split())}`** {_markdown(documentation(member))}"


def documentation(value: Any) -> str:
    """Its own docstring; not an inherited one, nor the signature that a dataclass puts in place of a missing one."""
    text = inspect.cleandoc(value.__doc__ or "")
    return "" if isinstance(value, type) and text.startswith(f"{value.__name__}(") else text


def _has_own_init(kind: type) -> bool:
    return "def __init__(" in inspect.getsource(kind)


def _methods(kind: Any) -> dict[str, Any]:
    if not isinstance(kind, type):
        return {}
    members = {name: inspect.getattr_static(kind, name) for name in dir(kind) if not name.startswith("_")}
    order = [name for base in kind.__mro__ if _is_ours(base) for name in vars(base) if name in members]
    return {
        name: members[name]
        for name in order
        if (inspect.isfunction(members[name]) or isinstance(members[name], property)) and members[name].__doc__
    }


def _is_ours(value: object) -> bool:
    return isinstance(value, type) and value.__module__.startswith("aplysia_models.")


def _leads_to(value: Any) -> Iterator[type]:
    """Our documented classes among what a function returns, or an object holds."""
    if isinstance(value, type) and issubclass(value, Part):
        return
    functions = [value] if inspect.isfunction(value) else [getattr(m, "fget", m) for m in _methods(value).values()]
    pending = [inspect.unwrap(function).__annotations__.get("return") for function in functions]
    pending += [field.type for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    for annotation in pending:  # which grows
        pending += typing.get_args(annotation)
        if _is_ours(annotation) and not re.match("$|Base of", documentation(annotation)):
            yield annotation


def _call(name: str, function: Any) -> str:
    """Without annotations, whose text differs between versions of Python and numpy."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    call = name + str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))
    return textwrap.fill(re.sub(r"<function (\w+) at \w+>", r"\1", call), 110, subsequent_indent="    ")


def _fields_of_part(kind: type[Part]) -> str:
    rows = []
    for field in sorted(dataclasses.fields(kind), key=lambda field: bool(field.kw_only)):
        value = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
        default = "" if value is dataclasses.MISSING else f"`{_number(value)}`"
        name = f"`{field.name}`" + (" *by name*" if field.kw_only else "")
        rows.append([name, f"`{described(field.type)}`", _range(field.type), default])
    return _table(["Field", "Unit or type", "Range", "Default"], rows)


def _number(value: object) -> str:
    return f"{value:.7g}" if isinstance(value, float) else repr(value)


def _range(annotation: Any) -> str:
    bounds: dict[str, str] = {}  # the later of two on one side is the stricter
    for rule in _constraints(annotation):
        for name, sign in _BOUNDS.items():
            if (limit := getattr(rule, name, None)) is not None and abs(limit) not in _GENERAL_LIMITS:
                bounds[name[0]] = f"{sign} {limit:g}"
        if (length := getattr(rule, "max_length", None)) is not None:
            bounds["length"] = f"at most {length:,} of them"
    return ", ".join(bounds.values())


def _constraints(annotation: Any) -> Iterator[Any]:
    for argument in typing.get_args(annotation):
        yield from argument.metadata if isinstance(argument, FieldInfo) else _constraints(argument)


def _attributes(kind: Any) -> str:
    """As the source has them, with the comment on each line."""
    rows = {}
    for base in filter(_is_ours, reversed(kind.__mro__)):
        source = textwrap.dedent(inspect.getsource(base))
        for node in ast.parse(source).body[0].body:  # type: ignore[attr-defined]
            if isinstance(node, ast.AnnAssign):
                name, annotation = ast.unparse(node.target), ast.unparse(node.annotation).strip("'")
                default = "" if node.value is None else f" = {ast.unparse(node.value)}"
                comment = source.splitlines()[node.lineno - 1].partition("  # ")[2]
                rows[name] = [f"`{name}`", f"`{annotation}{default * ('field(' not in default)}`", _escaped(comment)]
    names = getattr(kind, "_fields", None) or [field.name for field in dataclasses.fields(kind)]
    return _table(["Field", "Type", ""], [rows[name] for name in names if not name.startswith("_")])


def _table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *([cell.replace("|", r"\|") for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if rows else ""


def _markdown(docstring: str) -> str:
    """An indented paragraph is code already. Lines such as `name: meaning` become a list."""
    paragraphs = []
    for place, text in enumerate(docstring.split("\n\n")):
        if not text.startswith("    "):
            text = _escaped(text)
            if place and re.match(names := r"[a-z_]\w*(?:, [a-z_]\w*)*(?=: )", text):
                text = re.sub(f"(?m)^{names}", lambda found: "- `" + found[0].replace(", ", "`, `") + "`", text)
        paragraphs.append(text)
    return "\n\n".join(paragraphs)


def _escaped(text: str) -> str:
    return re.sub(r"`[^`]*`|([*<$])", lambda found: rf"\{found[1]}" if found[1] else found[0], text)


def _anchor(title: str) -> str:
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
