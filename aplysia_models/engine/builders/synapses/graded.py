"""Graded synapses."""

from aplysia_models.circuit.synapses.graded import GradedSynapse
from aplysia_models.engine.dispatch import build_synapse
from aplysia_models.engine.network import Network


@build_synapse.register
def build_graded(synapse: GradedSynapse, network: Network) -> None:
    # s does not depend on the target or the weight, so synapses that agree in the rest share one state.
    key = ("s-unit", synapse.pre, synapse.tau, synapse.release)
    if key not in network.shared:
        values = dict(synapse.release.items())
        values["v_threshold"] = values.pop("threshold")  # a reserved word in NMODL
        network.shared[key] = network.add("AplysiaSUnit", synapse.pre, tau=synapse.tau, **values)._ref_s
    name, s = synapse.name, network.shared[key]
    process = network.add("AplysiaGraded", synapse.post, name, weight=synapse.weight, _ref_s=s)
    network.link(synapse.pre, synapse.post)
    network.show(f"{name}.s", s, synapse.pre)
    network.expose(name, process, ["i"])
