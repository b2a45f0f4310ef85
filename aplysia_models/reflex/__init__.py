"""A withdrawal reflex that learns: touch in, force out. Our own extension; not published, and not fitted to animals."""

from aplysia_models.papers.paper import Paper
from aplysia_models.reflex.circuit import build
from aplysia_models.reflex.claims import CLAIMS
from aplysia_models.reflex.figures import FIGURES
from aplysia_models.reflex.protocols import STANDARD, cells_at, duration_of, standard_stimulus, stimuli, touch
from aplysia_models.reflex.running import outcome, run, synapse_states, traces
from aplysia_models.training.trials import DAY, HOUR, MINUTE, Protocol, Tap, Tetanus

__all__ = [
    "DAY",
    "HOUR",
    "MINUTE",
    "Protocol",
    "Tap",
    "Tetanus",
    "build",
    "cells_at",
    "duration_of",
    "outcome",
    "run",
    "standard_stimulus",
    "stimuli",
    "synapse_states",
    "touch",
    "traces",
]

PAPER = Paper(
    name="reflex",
    title="A reflex that learns",
    citation="Our own extension. It joins Lieb & Frost (1997, J Neurophysiol), Boyle (2005, MSc thesis, University of "
    "Cape Town) and Ye, Liu & Zeng (2013, Neurophysiology).",
    summary="How does learning at synapses change behaviour? Twenty-four sensory neurons along the siphon feed Lieb "
    "and Frost's circuit through synapses that follow Boyle's rule, and the motor neuron drives a pool of motor units.",
    build=build,
    standard_stimulus=standard_stimulus,
    standard_duration=duration_of(STANDARD),
    figures=FIGURES,
    claims=CLAIMS,
    caveats=(
        "This model is not published, and not fitted to animals. Its numbers say what follows from joining three "
        "models, not what Aplysia does. The expected ranges are ours.",
        "The sensory spikes of a touch follow our stand-in for Lieb and Frost's recording.",
        "The muscle's twitches are those of a tail model, so the size and time course of the force are arbitrary.",
        "A response varies by about 5% with where the touch falls between LFS's resting spikes.",
    ),
    published=False,
)
