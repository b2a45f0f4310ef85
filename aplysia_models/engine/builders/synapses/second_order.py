"""Second-order synapses."""

from typing import Any

from aplysia_models.circuit.synapses.second_order import (
    DecreasedConductanceSynapse,
    IncreasedConductanceSynapse,
    SecondOrderSynapse,
)
from aplysia_models.engine.dispatch import build_synapse
from aplysia_models.engine.network import Network
from aplysia_models.engine.release import release_for


@build_synapse.register
def build_increased(synapse: IncreasedConductanceSynapse, network: Network) -> None:
    add_second_order(synapse, network, gain=synapse.gain, baseline=synapse.baseline)


@build_synapse.register
def build_decreased(synapse: DecreasedConductanceSynapse, network: Network) -> None:
    add_second_order(synapse, network, gain=synapse.gain, decreased=1)


def add_second_order(synapse: SecondOrderSynapse, network: Network, **form: Any) -> Any:
    release = release_for(synapse, network)
    process = network.add(
        "AplysiaSecondOrder",
        synapse.post,
        synapse.name,
        g_max=synapse.g,
        e=synapse.e,
        tau_slow=max(synapse.tau1, synapse.tau2),
        tau_fast=min(synapse.tau1, synapse.tau2),
        fade=release.fade,
        _ref_scale=release.scale,
        _ref_stretch=release.stretch,
        **form,
    )
    release.onset(process)
    release.end(process)
    network.expose(synapse.name, process, ["g", "i", "a"])
    return process
