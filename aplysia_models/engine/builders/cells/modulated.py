"""Pools, regulation and noise. Each writes into a parameter of a plain mechanism, which knows nothing of it."""

from collections.abc import Sequence
from typing import Any

from aplysia_models.circuit.cells.modulated import (
    ConductanceNoise,
    IonPool,
    Messenger,
    ModulatedChannel,
    ModulatedNeuron,
    Pool,
    Regulator,
    Transmitter,
)
from aplysia_models.engine.builders.cells.channels import build_gated_channel
from aplysia_models.engine.builders.cells.neurons import fill_membrane
from aplysia_models.engine.dispatch import build_cell, build_channel, build_rule
from aplysia_models.engine.network import Network
from aplysia_models.errors import AplysiaError

# Each draw restarts the solver at first order, and the errors of those steps all have one sign.
_NOISY_TOLERANCE = 0.01
# In the mechanism's order.
_CURVES = ("c", "c/(k+c)", "1/(1+k*c)", "exp((k+c)/width)")
_EFFECTS = ("b", "1+strength*b", "1/(1+strength*b)")


@build_cell.register
def build_modulated_neuron(cell: ModulatedNeuron, network: Network) -> None:
    network.add_section(cell.name, cell.capacitance, cell.v_init)
    for pool in cell.pools:
        name = f"{cell.name}.{pool.name}"
        process = network.add("AplysiaPool", cell.name, name, tau=pool.tau, **_pool_values(pool))
        network.shared[Pool, cell.name, pool.name] = process
        network.expose(name, process, ["c"])
    fill_membrane(cell, network)
    if cell.transmitter is not None:
        network.show(f"{cell.name}.transmitter", _transmitter(cell.transmitter, cell.name, network), cell.name)


@build_channel.register
def build_modulated_channel(channel: ModulatedChannel, cell: str, network: Network) -> None:
    name = f"{cell}.{channel.name}"
    build_gated_channel(channel, cell, network)
    process = network.point_processes[name]
    for pool in channel.feeds:
        _add_input(pool_named(pool, cell, network), process._ref_i)
    conductance = process._ref_g_max if channel.gates() else process._ref_g
    network.show(f"{name}.factor", network.one, cell)
    if channel.regulators:
        regulation = _regulate(conductance, channel.g, channel.regulators, cell, network)
        network.expose(name, regulation, ["factor"])
        conductance = regulation._ref_base
    add_noise(conductance, channel.g, channel.noise, cell, network)


def _pool_values(pool: Pool) -> dict[str, float]:
    if isinstance(pool, IonPool):
        return {"weight": -1 if pool.gain else 0, "unit": pool.gain or 1}
    if isinstance(pool, Messenger):
        return {"x_init": pool.initial}
    raise AplysiaError(f"{type(pool).__name__} cannot be simulated: it is a base class, or it has no builder.")


def pool_named(name: str, cell: str, network: Network) -> Any:
    if (Pool, cell, name) not in network.shared:
        raise AplysiaError(f"A channel of {cell} needs the pool {name!r}. Make the cell a ModulatedNeuron that has it.")
    return network.shared[Pool, cell, name]


def _add_input(process: Any, reference: Any) -> None:
    setattr(process, f"_ref_input{int(process.inputs)}", reference)
    process.inputs += 1


def _regulate(target: Any, base: float, regulators: Sequence[Regulator], cell: str, network: Network) -> Any:
    regulation = network.add("AplysiaRegulation", cell, base=base, _ref_target=target)
    for slot, regulator in enumerate(regulators):
        source = pool_named(regulator.pool, cell, network)
        if regulator.tau is not None:
            start = regulator.initial / source.unit
            lag = network.add("AplysiaPool", cell, tau=regulator.tau, unit=source.unit, x_init=start)
            _add_input(lag, source._ref_x)
            source = lag
        _add_input(regulation, source._ref_x)
        regulation.unit[slot] = source.unit
        regulation.curve[slot] = _CURVES.index(regulator.curve)
        regulation.effect[slot] = _EFFECTS.index(regulator.effect)
        for field in ("k", "width", "offset", "strength"):
            getattr(regulation, field)[slot] = getattr(regulator, field)
    return regulation


def _transmitter(transmitter: Transmitter, cell: str, network: Network) -> Any:
    """A reference to its level."""
    if transmitter.use is None:
        level = target = network.vector([1])._ref_x[0]
    else:
        store = build_rule(transmitter.use, network).process
        store._ref_upstream = network.one
        network.link(store, cell)
        network.outputs[cell].onset(store)
        network.outputs[cell].end(store)
        level, target = store._ref_level, store._ref_rest
    if transmitter.regulators:
        _regulate(target, 1, transmitter.regulators, cell, network)
    return level


def add_noise(target: Any, base: float, noise: ConductanceNoise | None, cell: str, network: Network) -> None:
    if noise is None or noise.sd == 0:
        return
    process = network.add("AplysiaNoise", cell, base=base, sd=noise.sd, interval=noise.interval, _ref_target=target)
    network.tighten(_NOISY_TOLERANCE)
    network.seed_stream(process, noise.stream)
