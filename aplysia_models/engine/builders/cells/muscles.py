"""Motor units and their pools."""

from collections.abc import Sequence

from aplysia_models.circuit.cells.muscles import MotorUnit, MotorUnitPool
from aplysia_models.circuit.cells.neurons import Muscle
from aplysia_models.engine.dispatch import build_muscle
from aplysia_models.engine.network import Network


@build_muscle.register
def build_motor_unit(muscle: MotorUnit, network: Network) -> None:
    _build_twitches(muscle, [(muscle.peak, muscle.t_peak)], network)


@build_muscle.register
def build_pool(muscle: MotorUnitPool, network: Network) -> None:
    _build_twitches(muscle, muscle.twitches(), network)


def _build_twitches(muscle: Muscle, twitches: Sequence[tuple[float, float]], network: Network) -> None:
    process = network.add("AplysiaTwitch", None, muscle.name, count=len(twitches))
    for unit, (peak, t_peak) in enumerate(twitches):
        process.peak[unit], process.t_peak[unit] = peak, t_peak
    network.outputs[muscle.cell].onset(process)
    network.show(f"{muscle.name}.force", process._ref_tension, process)  # NMODL reserves the name force
