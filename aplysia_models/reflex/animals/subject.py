"""A reflex circuit treated as an experimenter treats an animal."""

import functools

import pandas as pd

from aplysia_models.circuit import Circuit, SpikeSource
from aplysia_models.circuit.stimuli.spikes import Spikes
from aplysia_models.circuit.stimuli.stimulus import Stimulus
from aplysia_models.engine.simulation import simulate
from aplysia_models.reflex.running import withdrawals
from aplysia_models.reflex.sessions import passive_motor_neuron
from aplysia_models.results.measures import measure_psp
from aplysia_models.training.outcomes import PSP_WINDOW, windows
from aplysia_models.training.rests import Playback
from aplysia_models.training.stimuli import stimuli_for
from aplysia_models.training.trials import Protocol, Tetanus

SPIKE = Protocol(Tetanus(1))
RELATIVE = {"peak_force_gf": "force_percent", "withdrawal_ms": "duration_percent"}


class Animal:
    """Each protocol is given to a naive animal, once. Percentages are of a naive standard touch, or spike."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self._known: dict[tuple[Protocol, int], pd.DataFrame] = {}

    def responses(self, protocol: Protocol, last: int = 1) -> pd.DataFrame:
        """The withdrawals of the protocol's last trials."""
        table, naive = self._withdrawals(protocol, last), self._withdrawals(Protocol().pretest(), 1).iloc[0]
        return table.assign(**{name: 100 * table[column] / naive[column] for column, name in RELATIVE.items()})

    def durations(self, protocol: Protocol, last: int) -> list[float]:
        return list(self.responses(protocol, last)["duration_percent"])

    def test(self, training: Protocol, after: float) -> float:
        """The duration of the withdrawal from one more touch."""
        return self.durations(training.posttest(after=after), 1)[0]

    def epsps(self, protocol: Protocol, measure: str = "amplitude") -> list[float]:
        """The EPSP of each trial, from LE1 alone in an LFS that cannot fire."""
        naive, *each = (*self._epsps(SPIKE.pretest(), measure), *self._epsps(protocol, measure))
        return [100 * size / naive for size in each]

    def releases(self, protocol: Protocol) -> list[float]:
        """What each spike of LE1 releases."""
        efficacies = Playback(self.pair, _at_le1(protocol)).spikes["efficacy"]
        return list(100 * efficacies / efficacies.iloc[0])

    def _withdrawals(self, protocol: Protocol, last: int) -> pd.DataFrame:
        if (protocol, last) not in self._known:
            count = len(protocol.trials)
            self._known[protocol, last] = withdrawals(protocol, self.circuit, range(count - last + 1, count + 1))
        return self._known[protocol, last]

    def _epsps(self, protocol: Protocol, measure: str) -> list[float]:
        voltage = simulate(self.pair, _at_le1(protocol), protocol.duration).traces["LFS.v"]
        spans = windows(protocol, protocol.duration, PSP_WINDOW)
        return [getattr(measure_psp(voltage, *span), measure) for span in spans.values()]

    @functools.cached_property
    def pair(self) -> Circuit:
        """LE1 and a passive LFS, as in a dish."""
        synapses = [each for each in self.circuit.synapses.values() if (each.pre, each.post) == ("LE1", "LFS")]
        return Circuit([SpikeSource("LE1"), SpikeSource("FIN"), passive_motor_neuron(self.circuit, "LFS")], synapses)


def _at_le1(protocol: Protocol) -> list[Stimulus]:
    return stimuli_for(protocol, lambda trial: [Spikes("LE1", trial.spike_times())])
