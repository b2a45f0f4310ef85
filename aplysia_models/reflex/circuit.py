"""Lieb & Frost's circuit, with Boyle's rule on its sensory synapses and Ye's muscle on its output."""

import dataclasses
from typing import Literal

from aplysia_models.circuit import Circuit, SpikeSource
from aplysia_models.circuit.base.part import checked
from aplysia_models.circuit.synapses.synapse import SpikeSynapse, Synapse
from aplysia_models.papers.boyle2005.circuit import learning_rule
from aplysia_models.papers.boyle2005.parameters import Constants
from aplysia_models.papers.lieb1997.circuit import circuit_for
from aplysia_models.reflex import parameters as p

Sites = Literal["motor", "interneurons", "both"]


def build(*, sites: Sites = "both", constants: Constants = "appendix") -> Circuit:
    """LE1-LE24 drive L29, L30, L34 and LFS, which drives the muscle `siphon`. A spike of FIN is a tail shock.

    sites: whose inputs from the sensory neurons learn: the motor neuron's, the interneurons', or both.
    constants: which of boyle2005's two sets the rule has.
    """
    sites = checked("sites", sites, Sites)
    rule = learning_rule(constants, sensitization="scales")
    network = circuit_for(p.SENSORY_CELLS)
    synapses = [
        dataclasses.replace(synapse, plasticity=(rule,))
        if isinstance(synapse, SpikeSynapse) and _learns(synapse, sites)
        else synapse
        for synapse in network.synapses.values()
    ]
    cells = [*network.cells.values(), SpikeSource("FIN")]
    return Circuit(cells, synapses, [p.SIPHON], name="reflex (our own extension, not published)")


def _learns(synapse: Synapse, sites: Sites) -> bool:
    return synapse.pre in p.SENSORY_CELLS and sites in ("both", "motor" if synapse.post == "LFS" else "interneurons")
