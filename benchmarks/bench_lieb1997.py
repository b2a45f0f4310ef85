"""One trial of Lieb & Frost's circuit, and a long session with 24 plastic sensory neurons; building included."""

from timing import peak_megabytes, seconds, show

import aplysia_models as am
from aplysia_models import lieb1997
from aplysia_models.circuit import Depression
from aplysia_models.papers.lieb1997.circuit import circuit_for
from aplysia_models.papers.lieb1997.protocols import TRIAL, touch

SESSION = 30 * 60_000.0  # ms


def trial(expanded: bool = False) -> am.Result:
    return am.simulate(lieb1997.build(expanded=expanded), lieb1997.standard_stimulus(), TRIAL)


def session() -> am.Result:
    """A touch every minute, on each third of the sensory neurons in turn."""
    cells = [f"LE{number}" for number in range(1, 25)]
    circuit = circuit_for(cells, plasticity=lambda sensory, target: [Depression(100, 60_000)])
    touches = [spikes for minute in range(30) for spikes in touch(20_000 + 60_000 * minute, cells[minute % 3 :: 3])]
    return am.simulate(circuit, touches, SESSION)


if __name__ == "__main__":
    for what, work, length, repeats, goal in (
        ("70 s trial", trial, TRIAL, 5, "100 or more"),
        ("70 s trial, expanded", lambda: trial(expanded=True), TRIAL, 3, ""),
        ("30 min, 24 depressing sensory neurons", session, SESSION, 1, "100 or more"),
    ):
        show(f"lieb1997, {what}", f"{length / 1000 / seconds(work, repeats):.0f} × real time", goal)
    show("  peak memory", f"{peak_megabytes():.0f} MB")
