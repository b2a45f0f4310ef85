"""Vesicle pools."""

from aplysia_models.circuit.rules.vesicles import VesiclePools
from aplysia_models.engine.dispatch import LiveRule, build_rule
from aplysia_models.engine.network import Network


@build_rule.register
def build_vesicle_pools(rule: VesiclePools, network: Network) -> LiveRule:
    process = network.add("AplysiaVesicles", None, **dict(rule.items()))
    return LiveRule(process, {name: getattr(process, f"_ref_{name}") for name in rule.variables()})
