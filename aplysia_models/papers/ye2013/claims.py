"""The paper's results, and how each is read from a figure's tables, for either variant."""

from collections.abc import Callable
from functools import partial
from math import inf, nan

import pandas as pd

from aplysia_models.papers.paper import Basis, Claim, Tables, cell_of
from aplysia_models.papers.ye2013 import protocols

Measure = Callable[[str, Tables], float]  # of a variant


def rows_of(variant: str, table: pd.DataFrame) -> pd.DataFrame:
    return table[table["variant"] == variant]


def output(value: float, column: str) -> Measure:
    return lambda variant, data: cell_of(data["output"], (variant, value), column)


def adaptation(variant: str, data: Tables) -> float:
    rates = rows_of(variant, data["rates"])["rate_hz"]
    return float(rates.iloc[-1] / rates.iloc[0]) if len(rates) else nan


def bifurcation(variant: str, data: Tables) -> float:
    """The last current with the most minima, telling them apart to 0.01 mV."""
    distinct = rows_of(variant, data["minima"]).round({"minimum_mv": 2}).groupby("current_na")["minimum_mv"].nunique()
    return float(distinct.index[distinct == distinct.max()].max())


def first_bursts(variant: str, data: Tables) -> pd.DataFrame:
    counts = rows_of(variant, data["counts"])
    return counts[counts["burst"] == 1].set_index("current_na")


def burst_spikes(current: float) -> Measure:
    return lambda variant, data: cell_of(first_bursts(variant, data), current, "MN")


def peak_current(variant: str, data: Tables) -> float:
    return protocols.peak_current(first_bursts(variant, data)["MN"])


def mismatch(variant: str, data: Tables) -> float:
    counts = rows_of(variant, data["counts"])
    return protocols.largest_mismatch(counts[counts["current_na"] < protocols.ONE_FOR_ONE_BELOW])


def recruitment(variant: str, data: Tables) -> float:
    return output(4, "LP1")(variant, data) - output(1, "LP1")(variant, data)


def plateau(variant: str, data: Tables) -> float:
    longer, shorter = (output(alpha, "duration_ms")(variant, data) for alpha in (10_000, 5000))
    return longer / shorter if shorter else nan


def claim(
    name: str, statement: str, paper: str, low: float, high: float, measure: Measure, basis: Basis, note: str = ""
) -> Claim:
    calibrated, printed = partial(measure, "calibrated"), partial(measure, "printed")
    return Claim(name, statement, paper, low, high, name.partition(".")[0], calibrated, basis, note, printed)


_CELL = "Used to fit SN's capacitance and its sensitivity to current."
_TIMING = "Used to set the timing of the square wave, which the paper's text omits."
_FORCE = (
    "The calibrated SN packs its spikes closer together than the paper's forces imply, so twitches add up too well. "
    "No contraction time gives all three burst forces. A changed sodium inactivation does, but moves the current of "
    "most spikes to 1.3 nA or more."
)
_TWITCH = "Used to fit the contraction time, which stops at 80 ms, the least that the paper allows; 69 ms would fit."
_SLOW = (
    "Counts spikes after the stimulus has ended, as the paper's caption says. The gain was fitted at alpha_DC = 7 "
    "alone, though we knew that a single gain comes close to these durations."
)

# fmt: off
CLAIMS = (
    claim("fig2.adaptation", "Last over first SN rate in a burst at 1 nA",
          "falls", 0, 0.9, adaptation, "predicted"),
    claim("fig2.bifurcation", "Current at which the number of distinct SN voltage minima starts to fall (nA)",
          "1.08", 0.972, 1.188, bifurcation, "fitted", "Follows from the current of most spikes, which is fitted."),
    claim("fig3.spikes_100pa", "MN spikes in a burst at 0.1 nA",
          "1", 0.9, 1.1, burst_spikes(0.1), "fitted", _CELL),
    claim("fig3.spikes_400pa", "MN spikes in a burst at 0.4 nA",
          "3", 2.7, 3.3, burst_spikes(0.4), "fitted", _CELL),
    claim("fig3.spikes_700pa", "MN spikes in a burst at 0.7 nA",
          "6", 5, 7, burst_spikes(0.7), "fitted", _CELL),
    claim("fig3.spikes_1000pa", "MN spikes in a burst at 1.0 nA",
          "11", 9.9, 12.1, burst_spikes(1.0), "fitted", _CELL),
    claim("fig3.peak_current", "Current giving the most spikes in a burst (nA)",
          "1.1", 0.99, 1.21, peak_current, "fitted", _CELL),
    claim("fig3.one_for_one", "Largest difference between SN, LP and MN burst counts below 1.25 nA",
          "0", 0, 0, mismatch, "fitted", "Used to fit alpha_IC of the sensory synapses, which the paper's text omits."),
    claim("fig3.pause", "Silence between stimulus end and the long response at 0.1 nA (ms)",
          "1500", 1350.0, 1650.0, output(0.1, "pause_ms"), "fitted", _TIMING),
    claim("fig3.long_response", "Length of the long response at 0.1 nA (ms)",
          "4500", 4050.0, 4950.0, output(0.1, "duration_ms"), "fitted", "Used to fit the gain of the slow synapse."),
    claim("fig4.recruitment", "LP spikes with four SNs stimulated minus those with one",
          "more", 1, inf, recruitment, "predicted"),
    claim("fig5.force_1", "Peak force for the 1-spike burst (gram-force)",
          "0.72", 0.648, 0.792, output(0.1, "peak_force_gf"), "fitted", "Sets the peak of the twitch."),
    claim("fig5.force_3", "Peak force for the 3-spike burst (gram-force)",
          "1.39", 1.251, 1.529, output(0.4, "peak_force_gf"), "predicted", _FORCE),
    claim("fig5.force_6", "Peak force for the 6-spike burst (gram-force)",
          "2.39", 2.151, 2.629, output(0.7, "peak_force_gf"), "predicted", _FORCE),
    claim("fig5.force_11", "Peak force for the 11-spike burst (gram-force)",
          "3.68", 3.312, 4.048, output(1.0, "peak_force_gf"), "fitted", _TWITCH),
    claim("fig5.end", "Time of the last MN spike at 0.1 nA (ms)",
          "9000", 8100.0, 9900.0, output(0.1, "last_spike_ms"), "fitted", _TIMING),
    claim("fig6.alpha_8", "Length of the long response for alpha_DC = 8 (ms)",
          "7264.9", 6538.41, 7991.39, output(8, "duration_ms"), "predicted", _SLOW),
    claim("fig6.alpha_100", "Length of the long response for alpha_DC = 100 (ms)",
          "28911.8", 26020.62, 31802.98, output(100, "duration_ms"), "predicted", _SLOW),
    claim("fig6.alpha_1000", "Length of the long response for alpha_DC = 1000 (ms)",
          "44914.4", 40422.96, 49405.84, output(1000, "duration_ms"), "predicted", _SLOW),
    claim("fig6.plateau", "Length of the long response for alpha_DC = 10000 over that for 5000",
          "levels off", 1, 1.1, plateau, "predicted"),
)
# fmt: on
