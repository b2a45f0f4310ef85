"""What we expect of the reflex with Boyle's rule. An effect counts from 10%."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from aplysia_models.papers.paper import Claim, Measure, Tables, cell_of


def force(condition: str, trial: int) -> Measure:
    return lambda data: cell_of(data["trials"], (condition, trial), "force_percent")


def gain(more: Measure, less: Measure) -> Measure:
    return lambda data: more(data) - less(data)


def habituated_at(place: float) -> Measure:
    return lambda data: cell_of(data["tests"], ("habituation", place), "force_percent")


def least_sensitized(data: Tables) -> float:
    return float(data["tests"].groupby(level="condition")["duration_percent"].min()["sensitization"])


def advantage_of_pairing(data: Tables) -> float:
    last = data["trials"].groupby(level="condition")["duration_percent"].last()
    return float(last["paired"] - last["unpaired"])


def change(sites: str, column: str, pick: Callable[[list[float]], float]) -> Measure:
    states = ("habituated", "sensitized")
    return lambda data: pick([abs(cell_of(data["responses"], (sites, state), column) - 100) for state in states])


# fmt: off
_EXPECTED = (
    Claim("learning.habituation", "Peak force at the tenth touch (% of first)",
          "falls", 0, 90, "learning", force("recovery", 10)),
    Claim("learning.recovery",
          "Peak force at the third test, 290 s after training, minus at the tenth touch (% of first)",
          "recovers", 10, inf, "learning", gain(force("recovery", 13), force("recovery", 10))),
    Claim("learning.dishabituation", "Peak force 40 s after training, with a shock minus without (% of first)",
          "restored", 10, inf, "learning", gain(force("dishabituation", 12), force("recovery", 11))),
    Claim("learning.sensitization", "Peak force 35 s after a shock to a rested reflex (% of first)",
          "rises", 110, inf, "learning", force("sensitization", 3)),
    Claim("places.trained", "Peak force at the habituated place (% of first)",
          "falls", 0, 90, "places", habituated_at(0)),
    Claim("places.distant", "Peak force at the far end from the habituated place (% of first)",
          "unchanged", 90, 110, "places", habituated_at(1),
          note="Follows from the wiring: the two places share no sensory neuron."),
    Claim("places.sensitization", "Shortest withdrawal over all places after a shock (% of first)",
          "longer everywhere", 110, inf, "places", least_sensitized),
    Claim("conditioning.differential", "Last withdrawal's duration, paired minus unpaired place (% of first)",
          "paired longer", 10, inf, "conditioning", advantage_of_pairing),
    Claim("sites.motor_size", "Smaller change in peak force when only the motor neuron's inputs learn (%)",
          "changes", 10, inf, "sites", change("motor", "force_percent", min)),
    Claim("sites.motor_duration", "Larger change in duration when only the motor neuron's inputs learn (%)",
          "hardly changes", 0, 10, "sites", change("motor", "duration_percent", max)),
    Claim("sites.interneuron_duration", "Smaller change in duration when only the interneurons' inputs learn (%)",
          "changes", 10, inf, "sites", change("interneurons", "duration_percent", min)),
)
# fmt: on

# Every touch is made from lieb1997's stand-in for the sensory spikes.
CLAIMS = tuple(replace(claim, basis="surrogate") for claim in _EXPECTED)
