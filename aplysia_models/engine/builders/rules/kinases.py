"""The kinase cascades."""

from aplysia_models.circuit.rules.kinases import KinaseCascade
from aplysia_models.engine.builders.cells.sources import send_shocks
from aplysia_models.engine.dispatch import LiveRule, build_rule
from aplysia_models.engine.network import Network


@build_rule.register
def build_kinase_cascade(rule: KinaseCascade, network: Network) -> LiveRule:
    constants = {name: value for name, value in rule.items() if name != "modulator"}
    process = network.add("AplysiaKinases", None, _ref_strength=network.one, **constants)
    if rule.modulator is not None:
        send_shocks(rule.modulator, process, network)
        network.shared.setdefault((KinaseCascade, rule.modulator), []).append(process)
    return LiveRule(process, {name: getattr(process, f"_ref_{name}") for name in rule.variables()})
