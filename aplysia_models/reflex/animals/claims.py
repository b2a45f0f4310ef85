"""Results from real Aplysia, known to us from abstracts and from Boyle's (2005) review.

The `fitted` rows set the mechanistic rule's constants. The others set nothing.
"""

from functools import partial
from math import inf

from aplysia_models.papers.paper import Basis, Claim, Tables, cell_of
from aplysia_models.reflex.animals.experiments import MEASURES

_BYRNE = "Gingrich and Byrne presumably fitted their model to this."
_NOTES = {
    **dict.fromkeys(("depression_1s", "depression_10s", "depression_100s", "recovery_by_interval"), _BYRNE),
    "habituation_site": "Follows from the wiring: the two places share no sensory neuron.",
    "habituation_early": "It holds because only the first burst is left by then. The fall does not slow as it goes on, "
    "as the animal's does.",
    "burst_depression": "Each spike spends half of the releasable pool, which refills over seconds. The result is "
    "from the tail's synapse; we left Gingrich and Byrne's constants as they are.",
    "habituation_strength": "Both touches empty the pools, and end at the same duration; the weak one starts from "
    "less. Nothing in the model lets a strong touch sensitize as well.",
    "sensitization_designed": "A narrow pass, which other constants that fit as well can lose: the withdrawal's "
    "duration saturates as the synapse grows.",
    "contingency": "Extra shocks spend the facilitator's reserve, but the first paired shock, which does most of "
    "the conditioning, comes before any of them.",
}


def _row(name: str, animal: str, low: float, high: float, basis: Basis, statement: str, source: str) -> Claim:
    figure = next(figure for figure, measures in MEASURES.items() if name in measures)
    ours, boyles = (partial(_measured, rule, name) for rule in ("mechanistic", "boyle"))
    note = f"{source}. {_NOTES.get(name, '')}".strip()
    return Claim(f"animal.{name}", statement, animal, low, high, figure, ours, basis, note, boyles)


def _measured(rule: str, name: str, data: Tables) -> float:
    return cell_of(data["rows"], (rule, name), "measured")


# fmt: off
CLAIMS = (
    _row("depression_1s", "36", 30, 42, "constructed",
         "Tenth EPSP of single spikes 1 s apart (% of first)",
         "Byrne 1982, J Neurophysiol"),
    _row("depression_10s", "about 50", 42, 58, "constructed",
         "Tenth EPSP of single spikes 10 s apart (% of first)",
         "Byrne 1982, J Neurophysiol"),
    _row("depression_100s", "65", 57, 73, "constructed",
         "Tenth EPSP of single spikes 100 s apart (% of first)",
         "Byrne 1982, J Neurophysiol"),
    _row("recovery_by_interval", "faster after short intervals", 2, inf, "constructed",
         "EPSP 100 s after ten spikes 3 s apart, minus after ten 30 s apart (points)",
         "Byrne 1982, J Neurophysiol"),
    _row("burst_depression", "20", 12, 28, "predicted",
         "Tenth release at 10 Hz (% of first)",
         "Phares et al. 2003, J Neurosci (tail synapse)"),
    _row("post_tetanic", "about 125", 112, 138, "predicted",
         "EPSP 125 s after 2 s at 20 Hz (% of rested)",
         "Eliot et al. 1994"),
    _row("serotonin_epsp", "275", 245, 305, "fitted",
         "EPSP's area 30 s after a shock (% of rested)",
         "Fitzgerald et al. 1990"),
    _row("habituation_depth", "5-45", 5, 45, "fitted",
         "Duration of the tenth withdrawal, 30 s apart (%)",
         "Pinsker et al. 1970, Science, and others"),
    _row("habituation_early", "most", 0.6, 1.1, "surrogate",
         "Share of the fall in duration over twenty touches that is complete by the tenth",
         "Pinsker et al. 1970, Science"),
    _row("recovery_15min", "75-85", 70, 90, "surrogate",
         "Duration 15 min after ten touches (%)",
         "Pinsker et al. 1970, Science"),
    _row("recovery_2h", "full", 90, 110, "surrogate",
         "Duration 2 h after ten touches (%)",
         "Pinsker et al. 1970, Science"),
    _row("habituation_rate", "deeper if frequent", 0, 0.97, "surrogate",
         "Tenth peak force, touches 30 s apart over 100 s apart",
         "Thompson & Spencer 1966, Psychol Rev (animals in general)"),
    _row("habituation_strength", "weak habituates more", 0, 0.9, "surrogate",
         "Tenth duration as a share of the first, touches of 1 over 10 g/mm²",
         "Pinsker et al. 1970, Science"),
    _row("habituation_site", "unaffected", 90, 110, "constructed",
         "Duration at place 1 after ten touches at place 0 (%)",
         "Carew et al. 1971"),
    _row("habituation_savings", "less", 0, 0.95, "fitted",
         "Summed duration of a block of ten touches, over that of one 90 min before",
         "Carew et al. 1972, Science"),
    _row("habituation_3_weeks", "still habituated", 0, 0.85, "fitted",
         "Summed duration of a block 3 weeks after four daily blocks, over the first's",
         "Carew et al. 1972, Science"),
    _row("habituation_massed", "spacing is needed", 0, 0.9, "surrogate",
         "Summed duration of a block a week after 40 touches, spaced over massed",
         "Carew et al. 1972, Science"),
    _row("dishabituation", "restored", 15, inf, "surrogate",
         "Duration 2 min after ten touches, with a shock at 30 s minus without (points)",
         "Pinsker et al. 1970, Science"),
    _row("shock_withdraws", "massive", 1, inf, "fitted",
         "Peak force from a shock alone, over a touch's",
         "Carew et al. 1981, J Neurosci"),
    _row("sensitization_brief", "enhanced", 125, inf, "surrogate",
         "Duration 90 s after one shock (%)",
         "Sutton et al. 2002 (tail reflex)"),
    _row("sensitization_fades", "gone", 90, 110, "fitted",
         "Duration 1 h after one shock (%)",
         "Sutton et al. 2002; Boyle 2005"),
    _row("sensitization_spaced", "enhanced", 120, inf, "fitted",
         "Duration 24 h after five shocks 15 min apart (%)",
         "Sutton et al. 2002 (tail reflex)"),
    _row("sensitization_massed", "spaced lasts longer", -inf, 0.4, "surrogate",
         "Rise in duration 24 h after five shocks, 5 s apart over 15 min apart",
         "Sutton et al. 2002 (tail reflex)"),
    _row("sensitization_one_day", "about 200", 160, 240, "fitted",
         "Duration 24 h after four trains of four shocks, 30 min apart (%)",
         "Frost et al. 1985, PNAS"),
    _row("sensitization_4_days", "still enhanced", 110, inf, "fitted",
         "Duration 4 days after those trains (%)",
         "Frost et al. 1985, PNAS"),
    _row("sensitization_3_weeks", "still enhanced", 110, inf, "surrogate",
         "Duration 3 weeks after four days of those trains (%)",
         "Pinsker et al. 1973; Frost et al. 1985"),
    _row("sensitization_designed", "greater", 1.1, inf, "surrogate",
         "Rise in duration 5 days after five shocks, gaps of 10, 10, 5 and 30 min over 20 min",
         "Zhang et al. 2012, Nat Neurosci"),
    _row("conditioning", "greater", 25, inf, "fitted",
         "Duration 15 min after five trials, paired minus unpaired (points)",
         "Carew et al. 1981, J Neurosci"),
    _row("conditioning_one_trial", "present", 5, inf, "surrogate",
         "Duration 15 min after one trial, paired minus unpaired place (points)",
         "Carew et al. 1983, Science"),
    _row("conditioning_grows", "grows", 1.2, inf, "surrogate",
         "That difference after five trials, over after one",
         "Carew et al. 1983, Science"),
    _row("conditioning_24h", "retained", 25, inf, "fitted",
         "Duration 24 h after fifteen trials, paired minus unpaired (points)",
         "Carew et al. 1981 and 1983"),
    _row("conditioning_backward", "none", -inf, 0.3, "fitted",
         "Largest effect of pairing at 0, -0.5 and -1.5 s, over that at 0.5 s",
         "Hawkins et al. 1986, J Neurosci"),
    _row("conditioning_window", "none", -inf, 0.3, "fitted",
         "Largest effect of pairing at 2, 5 and 10 s, over that at 0.5 s",
         "Hawkins et al. 1986, J Neurosci"),
    _row("contingency", "abolished", -inf, 0.4, "surrogate",
         "Effect of pairing with an extra, unpaired shock in each trial, over without",
         "Hawkins et al. 1986, J Neurosci"),
)
# fmt: on
