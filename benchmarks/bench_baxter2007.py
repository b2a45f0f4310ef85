"""The 5 s protocol of Baxter & Byrne's deposit, with building and traces."""

from timing import seconds, show

import aplysia_models as am
from aplysia_models import baxter2007
from aplysia_models.papers.baxter2007.protocols import deposit_stimulus


def deposit(dt: float | None = None) -> am.Result:
    return am.simulate(baxter2007.build(), deposit_stimulus(), 5000, dt=dt)


if __name__ == "__main__":
    default, published = seconds(deposit, 11), seconds(lambda: deposit(0.005), 3)
    show("baxter2007, 5 s, defaults", f"{default:.3f} s", "0.2 s or less")
    show("baxter2007, 5 s, the published 5 µs step", f"{published:.2f} s")
    show("  defaults against the published step", f"{published / default:.1f} times", "12 or more")
