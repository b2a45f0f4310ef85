"""Ye, Liu & Zeng's standard run, and what a pool of motor units adds to a run."""

from timing import seconds, show

import aplysia_models as am
from aplysia_models import ye2013
from aplysia_models.circuit import SpikeSource
from aplysia_models.circuit.cells.muscles import MotorUnitPool


def standard() -> am.Result:
    return am.simulate(ye2013.build(), ye2013.standard_stimulus(), ye2013.PAPER.standard_duration)


def half_hour(units: int) -> am.Result:
    circuit = am.Circuit([SpikeSource("MN")], muscles=[MotorUnitPool("tail", "MN", units)])
    return am.simulate(circuit, [am.Spikes("MN", range(0, 1_800_000, 1000))], 1_800_000)


if __name__ == "__main__":
    show("ye2013, 15 s, defaults", f"{seconds(standard):.2f} s")
    for units in (20, 500):
        took = seconds(lambda units=units: half_hour(units), 3)
        show(f"a pool of {units} motor units, 30 minutes at 1 Hz", f"{took:.2f} s")
