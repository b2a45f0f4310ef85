"""A synapse that injects a current, whatever the voltage."""

from aplysia_models.circuit.base.quantities import Current, Duration
from aplysia_models.circuit.synapses.synapse import Effect, SpikeSynapse


class CurrentSynapse(SpikeSynapse):
    """Each presynaptic spike adds `amplitude` to a current that decays with `tau`. Positive depolarises.

    Release is instantaneous, so a rule counts with its level at the spike's onset.
    """

    amplitude: Current
    tau: Duration

    @property
    def effect(self) -> Effect:
        return "excitatory" if self.amplitude >= 0 else "inhibitory"

    def variables(self) -> dict[str, str]:
        return {name: unit for name, unit in super().variables().items() if name != "g"}
