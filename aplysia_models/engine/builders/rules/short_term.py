"""Depression and potentiation."""

from aplysia_models.circuit.rules.short_term import Depression, Potentiation, ShortTermRule
from aplysia_models.engine.dials import Settings
from aplysia_models.engine.dispatch import LiveRule, build_rule
from aplysia_models.engine.network import Network


@build_rule.register
def build_short_term(rule: Depression | Potentiation, network: Network) -> LiveRule:
    process = network.add("AplysiaShortTerm", None)
    return LiveRule(process, {rule.name: process._ref_level}, hears_spike_ends=True, settings_of=_settings)


def build_in_closed_form(rule: ShortTermRule, network: Network) -> LiveRule:
    """Far cheaper, but it can be neither recorded nor changed."""
    process = network.keep(network.h.AplysiaShortTermEvents())
    process.rate, process.tau_recovery = rate_of(rule), rule.tau_recovery
    return LiveRule(process, {}, hears_spike_ends=True)


def rate_of(rule: ShortTermRule) -> float:
    """How fast its level grows during a spike, per ms."""
    return (-1 if isinstance(rule, Depression) else 1) / rule.tau_spike


def _settings(rule: ShortTermRule) -> Settings:
    return {"rate": rate_of(rule), "tau_recovery": rule.tau_recovery}
