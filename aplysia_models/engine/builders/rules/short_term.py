"""Depression and potentiation."""

from aplysia_models.circuit.rules.short_term import Depression, Potentiation
from aplysia_models.engine.dispatch import LiveRule, build_rule
from aplysia_models.engine.network import Network


@build_rule.register
def build_short_term(rule: Depression | Potentiation, network: Network) -> LiveRule:
    rate = (-1 if isinstance(rule, Depression) else 1) / rule.tau_spike
    process = network.add("AplysiaShortTerm", None, rate=rate, tau_recovery=rule.tau_recovery)
    return LiveRule(process, {rule.name: process._ref_level}, hears_spike_ends=True, fade=-rate)
