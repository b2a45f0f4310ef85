"""One trial of Lieb & Frost's circuit, with building and traces."""

from timing import seconds, show

import aplysia_models as am
from aplysia_models import lieb1997
from aplysia_models.papers.lieb1997.protocols import TRIAL


def trial(expanded: bool = False) -> am.Result:
    return am.simulate(lieb1997.build(expanded=expanded), lieb1997.standard_stimulus(), TRIAL)


if __name__ == "__main__":
    show("lieb1997, 70 s, times real time", f"{TRIAL / 1000 / seconds(trial):.0f}", "100 or more")
    show("  expanded", f"{TRIAL / 1000 / seconds(lambda: trial(expanded=True)):.0f}")
