"""What an NMODL file declares, read without compiling it. NMODL itself judges the rest."""

import re
from dataclasses import dataclass

# NEURON's own values, for what a mechanism reads but cannot set.
_GIVEN = {"ena": 50.0, "ek": -77.0, "eca": 132.4579341637009, "celsius": 6.3}
_GIVEN |= {"nai": 10.0, "nao": 140.0, "ki": 54.4, "ko": 2.5, "cai": 5e-5, "cao": 2.0}

_NAME = r"[A-Za-z_]\w*"
_NOT_CODE = re.compile(
    r"\bCOMMENT\b.*?\bENDCOMMENT\b|\bVERBATIM\b.*?\bENDVERBATIM\b|(?:\bTITLE\b|[:?])[^\n]*", re.DOTALL
)
_DECLARATION = re.compile(
    rf"(?P<name>{_NAME})\s*(?P<array>\[[^\]]*\])?\s*(?:=\s*(?P<value>[-+]?\s*(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?))?"
    r"\s*(?:FROM\s+\S+\s+TO\s+[^\s(<]+)?\s*(?:\((?P<unit>[^)]*)\))?\s*(?P<limits><[^>]*>)?"
)
_STATEMENTS = (
    "SUFFIX|POINT_PROCESS|ARTIFICIAL_CELL|USEION|READ|WRITE|VALENCE|REPRESENTS|NONSPECIFIC_CURRENT|ELECTRODE_CURRENT|"
    "RANGE|GLOBAL|POINTER|BBCOREPOINTER|EXTERNAL|THREADSAFE|RANDOM"
)
_DURING_A_RUN = ("BREAKPOINT", "NET_RECEIVE", "BEFORE", "AFTER")


@dataclass(frozen=True)
class Declared:
    value: float
    unit: str
    has_limits: bool


class Nmodl:
    def __init__(self, content: bytes) -> None:
        lines = content.decode("utf-8-sig", "replace").replace("\r\n", "\n").replace("\r", "\n")
        # Anything else can only be in a comment, and NMODL refuses some of it there.
        self.text = re.sub(r"[^\t\n -~]", " ", lines) + "\n"
        self._code = _NOT_CODE.sub(lambda found: " " * len(found[0]), self.text)
        self._blocks = _blocks(self._code)
        self.ions: dict[str, str] = {}  # the ion of each variable that is read or written
        self._listed: dict[str, list[str]] = {}
        pieces = re.split(rf"\b({_STATEMENTS})\b", self._blocks.get("NEURON", ""))
        for statement, rest in zip(pieces[1::2], pieces[2::2], strict=True):
            names = re.findall(_NAME, rest)
            self._listed.setdefault(statement, []).extend(names)
            if statement in ("READ", "WRITE") and self.listed("USEION"):
                self.ions |= dict.fromkeys(names, self.listed("USEION")[-1])

    def listed(self, *statements: str) -> list[str]:
        """The names after these words of the NEURON block."""
        return [name for statement in statements for name in self._listed.get(statement, ())]

    def declared(self, *blocks: str) -> dict[str, Declared]:
        """Arrays are left out."""
        return {
            found["name"]: Declared(
                float("".join((found["value"] or "0").split())), (found["unit"] or "").strip(), bool(found["limits"])
            )
            for block in blocks
            for found in _DECLARATION.finditer(self._blocks.get(block, ""))
            if not found["array"]
        }

    def obstacle(self) -> str | None:
        """Why it cannot be a channel."""
        if self.listed("ARTIFICIAL_CELL"):
            return "is an ARTIFICIAL_CELL, which has no membrane"
        if not self.listed("SUFFIX", "POINT_PROCESS"):
            return "has no NEURON block with a SUFFIX or a POINT_PROCESS"
        if pointers := self.listed("POINTER", "BBCOREPOINTER", "EXTERNAL"):
            return f"needs {pointers[0]} from another mechanism, by POINTER or EXTERNAL, and nothing here would set it"
        if re.search(r"\bINCLUDE\b", self._code):
            return "has an INCLUDE, which its digest would not cover; paste that text in"
        return None

    def parameters(self) -> dict[str, tuple[float, str]]:
        """Value and unit of each RANGE parameter, and of what the mechanism expects its cell to have."""
        own = {name: (each.value, each.unit) for name, each in self.declared("PARAMETER").items()}
        found = {name: own[name] for name in own if name in self.listed("RANGE") and name not in self.ions}
        for name in self.listed("READ"):
            if name not in self.listed("WRITE") and name != f"i{self.ions[name]}":
                is_voltage = name == f"e{self.ions[name]}"
                found[name] = _GIVEN.get(name, 0 if is_voltage else 1), "mV" if is_voltage else "mM"
        return found | ({"celsius": (_GIVEN["celsius"], "°C")} if re.search(r"\bcelsius\b", self._code) else {})

    def variables(self) -> dict[str, str]:
        """The unit of each state, current and assigned RANGE variable."""
        shown = self.listed("RANGE", "NONSPECIFIC_CURRENT", "ELECTRODE_CURRENT", "WRITE")
        assigned = {name: each for name, each in self.declared("ASSIGNED").items() if name in shown and name != "v"}
        return {name: each.unit for name, each in (self.declared("STATE") | assigned).items()}

    def read_during_a_run(self) -> set[str]:
        """Every name in the blocks that run after INITIAL, and in those that they solve or call."""
        names, waiting = set(_DURING_A_RUN), list(_DURING_A_RUN)
        while waiting:
            found = set(re.findall(_NAME, self._blocks.get(waiting.pop(), ""))) - names - {"INITIAL"}
            names |= found
            waiting += found
        return names

    def renamed(self, mechanism: str) -> str:
        """The text under another name, line for line, with its own share of each ion's current made visible."""
        found = re.search(rf"\b(?:SUFFIX|POINT_PROCESS)\s+({_NAME})", self._code)
        assert found is not None
        hidden = [n for n in self.listed("WRITE") if n == f"i{self.ions.get(n)}" and n not in self.listed("RANGE")]
        added = "".join(f" RANGE {name}" for name in hidden)
        return self.text[: found.start(1)] + mechanism + added + self.text[found.end(1) :]


def _blocks(code: str) -> dict[str, str]:
    """The text inside each outermost pair of braces, by its keyword or, for a procedure and the like, its name."""
    blocks: dict[str, str] = {}
    depth = opened = closed = 0
    for brace in re.finditer(r"[{}]", code):
        if brace[0] == "{" and depth == 0:
            opened = brace.end()
        depth += 1 if brace[0] == "{" else -1
        if brace[0] == "}" and depth == 0:
            heading = code[closed:opened]
            named = re.search(rf"\b(?:PROCEDURE|FUNCTION|DERIVATIVE|KINETIC|LINEAR|NONLINEAR)\s+({_NAME})", heading)
            found = named or re.search(r"\b(BEFORE|AFTER|NET_RECEIVE|\w+(?=\s*\{))", heading)
            key = found[1] if found else ""
            blocks[key] = f"{blocks.get(key, '')} {code[opened : brace.start()]}"
            closed = brace.end()
    return blocks
