"""The paper's results, and how each is read from a figure's tables."""

from math import inf

from aplysia_models.papers.paper import Claim, Measure, Tables, cell_of


def output(condition: str, column: str) -> Measure:
    return lambda data: cell_of(data["output"], condition, column)


def difference(column: str, first: str, second: str) -> Measure:
    return lambda data: output(first, column)(data) - output(second, column)(data)


def spike_width(data: Tables) -> float:
    return float(data["widths"]["width_ms"].iloc[0])


def deepest_depression(data: Tables) -> float:
    return 100 * (1 - float(data["plasticity"]["SN1->MN.dep"].loc["10 Hz"].min()))


def greatest_potentiation(data: Tables) -> float:
    return 100 * (float(data["plasticity"]["SN1->MN.pot"].loc["20 Hz"].max()) - 1)


def last_epsp_over(number: int, condition: str) -> Measure:
    def measure(data: Tables) -> float:
        amplitudes = data["epsps"].loc[data["epsps"]["condition"] == condition, "amplitude_mv"]
        return float(amplitudes.iloc[-1] / amplitudes.iloc[number - 1])

    return measure


def resistance_ratio(data: Tables) -> float:
    during, rest = (cell_of(data["resistance"], row, "resistance_mohm") for row in ("slow EPSP", "rest"))
    return during / rest


def longest_monosynaptic(data: Tables) -> float:
    return float(data["output"].groupby("condition")["duration_s"].max()["no interneurons"])


def spikes_at_20_hz(data: Tables, condition: str) -> float:
    return cell_of(data["output"].set_index(["condition", "rate_hz"]), (condition, 20), "mn_spikes")


def share_left_by_depression(data: Tables) -> float:
    return spikes_at_20_hz(data, "DEP") / spikes_at_20_hz(data, "no plasticity")


def share_restored(data: Tables) -> float:
    none, depressed, both = (spikes_at_20_hz(data, name) for name in ("no plasticity", "DEP", "DEP and POT"))
    return (both - depressed) / (none - depressed)


def least_advantage(data: Tables) -> float:
    return float((data["kinetics"]["mn_spikes_5hz"] - data["kinetics"]["mn_spikes_20hz"]).min())


_LAG_SENSITIVE = "Depends on the fitted lags: other lags that fit Fig. 4A put this outside the range."
_STAGGER_FIT = "Used to choose the lags between the sensory neurons, which the paper's text omits."
_REFINED = (
    "Failed with the best lags of a first search against Figs 4A and 5. We then refined that search, against the "
    "same figures, so this is no independent test."
)

# fmt: off
CLAIMS = (
    Claim("methods.spike_width", "Width of an SN spike at 0 mV (ms)",
          "3", 2.7, 3.3, "methods", spike_width,
          note="The first spike of the burst in the authors' deposit. Spikes narrow only in fast firing: the median is "
               "2.9 ms in that burst and 3.0 ms at 20 Hz, but 4.3 ms at 10 Hz and 5.1 ms at 5 Hz. The 3 ms may be "
               "the deposit's fixed window of release, which we use too."),
    Claim("methods.depression", "Deepest fall of DEP during 1 s at 10 Hz (%)",
          "75", 67.5, 82.5, "methods", deepest_depression,
          note="The lowest value, just after a spike. Just before the last spike the fall is 63%."),
    Claim("methods.potentiation", "Rise of POT after 1 s at 20 Hz (%)",
          "50", 45.0, 55.0, "methods", greatest_potentiation,
          note="The printed constants cannot give 50%: each spike multiplies POT by exp(3/100), and little decays in "
               "1 s. POT passes 1.5 at the 15th spike, so the text may describe the 15 Hz train of Fig. 1A. The "
               "deposit has the same constants, and we left them."),
    Claim("fig1.constant", "Last EPSP over third, 15 Hz, no plasticity",
          "constant", 0.9, 1.1, "fig1a", last_epsp_over(3, "no plasticity"),
          note="The first two EPSPs are larger, since later ones ride on those before: last over first is 0.6."),
    Claim("fig1.depressed", "Last EPSP over first, 15 Hz, with plasticity",
          "falls", 0, 0.5, "fig1a", last_epsp_over(1, "DEP and POT")),
    Claim("fig1.resistance", "MN input resistance during the slow EPSP over that at rest",
          "rises", 1.02, inf, "fig1b", resistance_ratio),
    Claim("fig2.monosynaptic", "MN spikes for 1 s at 10 Hz without the interneurons",
          "fewer than 10", 1, 9, "fig2", output("monosynaptic", "mn_spikes")),
    Claim("fig2.polysynaptic", "MN spikes for 1 s at 10 Hz with the interneurons",
          "more than 10", 11, inf, "fig2", output("whole circuit", "mn_spikes")),
    Claim("fig3.never_outlasts", "Longest MN response over 2-20 Hz without the interneurons (s)",
          "at most 1", 0, 1, "fig3", longest_monosynaptic),
    Claim("fig3.depression_reduces", "MN spikes at 20 Hz: DEP only over no plasticity",
          "reduced", 0, 0.9, "fig3", share_left_by_depression),
    Claim("fig3.potentiation_restores", "Share of the MN spikes lost to DEP at 20 Hz that POT restores",
          "partial", 0.1, 0.9, "fig3", share_restored),
    Claim("fig4.slow_count", "MN spikes for 5 inputs at 5 Hz",
          "16", 14.4, 17.6, "fig4", output("5 Hz", "mn_spikes"), "fitted", _STAGGER_FIT),
    Claim("fig4.slow_duration", "Length of the response to 5 inputs at 5 Hz (s)",
          "3.0", 2.7, 3.3, "fig4", output("5 Hz", "duration_s"), "fitted", _STAGGER_FIT),
    Claim("fig4.fast_count", "MN spikes for 5 inputs at 20 Hz",
          "11", 9.9, 12.1, "fig4", output("20 Hz", "mn_spikes")),
    Claim("fig4.fast_duration", "Length of the response to 5 inputs at 20 Hz (s)",
          "2.3", 2.07, 2.53, "fig4", output("20 Hz", "duration_s"), note=_LAG_SENSITIVE),
    Claim("fig4.extra_spike", "LP spikes at 5 Hz minus those at 20 Hz",
          "1", 1, 1, "fig4", difference("lp_spikes", "5 Hz", "20 Hz")),
    Claim("fig4.robust", "Least MN spike advantage of 5 Hz over 20 Hz with plasticity kinetics halved or doubled",
          "retained", 1, inf, "fig4", least_advantage),
    Claim("fig5.sync_count", "MN spikes for synchronous input at 5 Hz",
          "18", 16.2, 19.8, "fig5", output("synchronous", "mn_spikes")),
    Claim("fig5.sync_duration", "Length of the response to synchronous input (s)",
          "3.4", 3.06, 3.74, "fig5", output("synchronous", "duration_s")),
    Claim("fig5.extra_spike", "LP spikes for synchronous minus asynchronous input",
          "1", 1, 1, "fig5", difference("lp_spikes", "synchronous", "asynchronous"), "fitted", _STAGGER_FIT),
    Claim("text.pairs", "MN spikes for four 20 Hz pairs minus those for tonic 8 Hz",
          "0", -1, 1, "text", difference("mn_spikes", "four 20 Hz pairs", "tonic 8 Hz"), "fitted", _REFINED),
    Claim("fig7.shock_count", "MN spikes for the simulated tail shock",
          "34", 30.6, 37.4, "fig7", output("tail shock", "mn_spikes"), "fitted", _REFINED),
    Claim("fig7.shock_duration", "Length of the tail-shock response (s)",
          "5", 4.5, 5.5, "fig7", output("tail shock", "duration_s"), "fitted", _REFINED),
    Claim("fig7.tonic_count", "MN spikes for 3 s at 6 Hz",
          "42", 37.8, 46.2, "fig7", output("tonic 6 Hz", "mn_spikes"), note=_LAG_SENSITIVE),
    Claim("fig7.tonic_duration", "Length of the response to 3 s at 6 Hz (s)",
          "6.3", 5.67, 6.93, "fig7", output("tonic 6 Hz", "duration_s"), note=_LAG_SENSITIVE),
    Claim("fig7.tonic_wins", "MN spikes for tonic input minus those for the tail shock",
          "greater", 1, inf, "fig7", difference("mn_spikes", "tonic 6 Hz", "tail shock")),
)
# fmt: on
