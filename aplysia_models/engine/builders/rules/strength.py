"""The strength of a shock."""

from aplysia_models.circuit.rules.strength import ShockStrength
from aplysia_models.engine.builders.cells.sources import strength_of
from aplysia_models.engine.dispatch import LiveRule, build_rule
from aplysia_models.engine.network import Network


@build_rule.register
def build_shock_strength(rule: ShockStrength, network: Network) -> LiveRule:
    strength = network.one if rule.modulator is None else strength_of(rule.modulator, network)
    process = network.add("AplysiaStrength", None, _ref_strength=strength)
    return LiveRule(process, {"efficacy": process._ref_scale})
