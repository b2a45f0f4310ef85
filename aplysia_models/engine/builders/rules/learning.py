"""The rule for habituation, sensitization and conditioning."""

from aplysia_models.circuit.rules.learning import Learning
from aplysia_models.engine.builders.cells.sources import send_shocks
from aplysia_models.engine.dispatch import LiveRule, build_rule
from aplysia_models.engine.network import Network


@build_rule.register
def build_learning(rule: Learning, network: Network) -> LiveRule:
    constants = {name: value for name, value in rule.items() if name not in ("modulator", "sensitization")}
    scales = rule.sensitization == "scales"
    process = network.add("AplysiaLearning", None, sens_scales=scales, _ref_strength=network.one, **constants)
    if rule.modulator is not None:
        send_shocks(rule.modulator, process, network)
    variables = {name: getattr(process, f"_ref_{name}") for name in rule.variables()}
    return LiveRule(process, variables, stretch=None if scales else process._ref_sens)
