"""Ye W, Liu SQ, Zeng YJ (2013) Neurophysiology: the tail-withdrawal circuit with a muscle."""

from aplysia_models.papers.paper import Paper
from aplysia_models.papers.ye2013.circuit import build
from aplysia_models.papers.ye2013.claims import CLAIMS
from aplysia_models.papers.ye2013.figures import FIGURES
from aplysia_models.papers.ye2013.protocols import RESPONSE_TIME, square_wave, standard_stimulus

__all__ = ["build", "square_wave", "standard_stimulus"]

PAPER = Paper(
    name="ye2013",
    title="The tail-withdrawal circuit with a muscle",
    citation="Ye W, Liu SQ, Zeng YJ (2013) Peculiarities of the tail-withdrawal reflex circuit in Aplysia: a model "
    "study. Neurophysiology 45(6).",
    summary="How do the strength of a stimulus, the number of sensory neurons and the slow synapse shape the force "
    "of a withdrawal? The model has seven Hodgkin-Huxley cells: four sensory neurons (SN), two interneurons (LP) and "
    "a motor neuron (MN), whose spikes each start a twitch in the tail muscle.",
    build=build,
    standard_stimulus=standard_stimulus,
    standard_duration=RESPONSE_TIME,
    figures=FIGURES,
    claims=CLAIMS,
    caveats=(
        "The model as printed does not give the paper's results. The measured values are of our calibrated variant, "
        "and most of them were used in its fit; only those marked predicted test it.",
        "The calibration keeps the channels' kinetics and proportions in Table 1, and all of Table 2. It makes SN's "
        "capacitance negligible, SN 4.6 times as sensitive to current, the synapses stronger, and the slow one "
        "saturate. It is one reading that gives most of the paper's numbers, not the authors' code, and its SN is "
        "not a realistic cell.",
        "We had the paper's text and tables but not its figures, so the timing of the square wave is ours.",
    ),
    alternative="As printed",
)
