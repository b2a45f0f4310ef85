"""Electrical synapses."""

from aplysia_models.circuit.coupling import ElectricalSynapse
from aplysia_models.engine.dispatch import build_synapse
from aplysia_models.engine.network import Network


@build_synapse.register
def build_coupling(synapse: ElectricalSynapse, network: Network) -> None:
    v_pre, v_post = (network.variables[f"{cell}.v"] for cell in (synapse.pre, synapse.post))
    g_reverse = synapse.g if synapse.g_reverse is None else synapse.g_reverse
    forward = network.add("AplysiaCoupling", synapse.post, synapse.name, g=synapse.g, _ref_v_other=v_pre)
    network.add("AplysiaCoupling", synapse.pre, f"{synapse.name}.reverse", g=g_reverse, _ref_v_other=v_post)
    network.expose(synapse.name, forward, ["i"])
