"""The synapse whose plasticity acts after the filter."""

import dataclasses

from aplysia_models.circuit.rules.short_term import Depression, ShortTermRule
from aplysia_models.circuit.synapses.scaled import ScaledConductanceSynapse
from aplysia_models.engine.dispatch import build_synapse
from aplysia_models.engine.network import Network
from aplysia_models.engine.release import release_for


@build_synapse.register
def build_scaled(synapse: ScaledConductanceSynapse, network: Network) -> None:
    """The conductance needs the rules' levels at every step, so its own mechanism carries them."""
    process = network.add(
        "AplysiaScaled",
        synapse.post,
        synapse.name,
        g_max=synapse.g,
        e=synapse.e,
        tau_slow=max(synapse.tau1, synapse.tau2),
        tau_fast=min(synapse.tau1, synapse.tau2),
        window=network.circuit.cells[synapse.pre].spike_duration,
    )
    for rule in synapse.plasticity:
        assert isinstance(rule, ShortTermRule)
        setattr(process, f"{rule.name}_rate", (-1 if isinstance(rule, Depression) else 1) / rule.tau_spike)
        setattr(process, f"{rule.name}_recovery", rule.tau_recovery)
    release = release_for(dataclasses.replace(synapse, plasticity=()), network)
    release.onset(process)
    release.end(process)
    network.expose(synapse.name, process, synapse.variables())
