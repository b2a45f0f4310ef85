"""The circuit of the paper's Fig. 2B."""

from aplysia_models.circuit import (
    Channel,
    Circuit,
    DecreasedConductanceSynapse,
    IncreasedConductanceSynapse,
    Neuron,
)
from aplysia_models.circuit.base.part import checked
from aplysia_models.circuit.base.quantities import Flag
from aplysia_models.circuit.rules.rule import Rule
from aplysia_models.circuit.synapses.synapse import Synapse
from aplysia_models.papers.baxter2007 import parameters as p


def build(*, depression: bool = True, potentiation: bool = True) -> Circuit:
    """Four sensory neurons SN1-SN4 excite the interneurons LP1 and LP2, and all six excite the motor neuron MN.

    The options switch the two kinds of short-term plasticity at the sensory synapses.
    """
    rules: list[Rule] = []
    if checked("depression", depression, Flag):
        rules.append(p.DEPRESSION)
    if checked("potentiation", potentiation, Flag):
        rules.append(p.POTENTIATION)
    synapses: list[Synapse] = [
        IncreasedConductanceSynapse(sensory, target, *p.SENSORY, plasticity=tuple(rules))
        for sensory in p.SENSORY_CELLS
        for target in ("MN", *p.INTERNEURONS)
    ]
    for interneuron in p.INTERNEURONS:
        synapses.append(IncreasedConductanceSynapse(interneuron, "MN", *p.LP_FAST, label="fast"))
        synapses.append(DecreasedConductanceSynapse(interneuron, "MN", *p.LP_SLOW, label="slow"))
    return Circuit(map(_neuron, (*p.SENSORY_CELLS, *p.INTERNEURONS, "MN")), synapses, name="baxter2007")


def _neuron(name: str) -> Neuron:
    capacitance, leak, leak_reversal, v_init = p.CELLS[name[:2]]
    return Neuron(
        name,
        capacitance,
        v_init,
        channels=(p.SODIUM, p.POTASSIUM, Channel("leak", leak, leak_reversal)),
        spike_pulse=p.SENSORY_PULSE if name in p.SENSORY_CELLS else None,
        spike_duration=p.SPIKE_DURATION,
    )
