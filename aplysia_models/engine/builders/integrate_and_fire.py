"""The decaying threshold, undershoots and two-state synapses."""

from typing import Any

from aplysia_models.circuit.integrate_and_fire import DecayingThreshold, TwoStateSynapse, Undershoot
from aplysia_models.engine.dispatch import build_channel, build_synapse, build_threshold
from aplysia_models.engine.network import Network
from aplysia_models.engine.release import release_for
from aplysia_models.errors import AplysiaError


@build_threshold.register
def build_decaying_threshold(threshold: DecayingThreshold, cell: str, network: Network) -> None:
    name = f"{cell}.threshold"
    process = network.add(
        "AplysiaThreshold",
        cell,
        name,
        steady=threshold.voltage,
        reset=threshold.reset,
        tau=threshold.tau,
        refractory=network.circuit.cells[cell].spike_duration,
    )
    network.variables[name] = process._ref_level
    network.fires_from(cell, process)


@build_channel.register
def build_undershoot(channel: Undershoot, cell: str, network: Network) -> None:
    name = f"{cell}.{channel.name}"
    if cell not in network.outputs:
        raise AplysiaError(f"{name} needs the spikes of {cell}, which has no threshold.")
    network.outputs[cell].onset(_add_conductance(channel, cell, name, network.one, network.one, network))


@build_synapse.register
def build_two_state(synapse: TwoStateSynapse, network: Network) -> None:
    release = release_for(synapse, network)
    release.onset(_add_conductance(synapse, synapse.post, synapse.name, release.scale, release.stretch, network))


def _add_conductance(
    part: Undershoot | TwoStateSynapse, cell: str, name: str, scale: Any, stretch: Any, network: Network
) -> Any:
    process = network.add(
        "AplysiaTwoState",
        cell,
        name,
        g_max=part.g,
        e=part.e,
        tau_open=part.tau_open,
        tau_close=part.tau_close,
        _ref_scale=scale,
        _ref_stretch=stretch,
    )
    network.expose(name, process, ["g", "i"])
    return process
