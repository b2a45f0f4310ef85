import numpy as np
import pytest
import support
from pytest import approx
from scipy.optimize import brentq

import aplysia_models as am
from aplysia_models import boyle2005
from aplysia_models.circuit.run import Run
from aplysia_models.papers.boyle2005 import Protocol, Tetanus, protocols

BOTH = ["appendix", "table"]


def percents(protocol, constants):
    return boyle2005.run(protocol, boyle2005.build(constants=constants))["percent"].to_numpy()


@pytest.mark.parametrize("constants", BOTH)
def test_habituation_and_recovery(constants):
    found = percents(Protocol().tap_only(10).posttest(2), constants)
    assert found[[1, 2, 9, 10, 11]] == approx([85.0, 74.5, 51.7, 78.2, 90.2], rel=0.002)


@pytest.mark.parametrize(
    ("constants", "delay", "expected"),
    [
        ("table", 500, [159.4, 107.8]),
        ("table", 90_000, [176.5, 109.8]),
        ("appendix", 500, [179.9, 151.1]),
        ("appendix", 90_000, [175.1, 106.8]),
    ],
)
def test_conditioning(constants, delay, expected):
    protocol = Protocol().paired(strength=0.5, delay=delay).posttest(5, interval=180_000)
    assert percents(protocol, constants)[[1, 5]] == approx(expected, rel=0.002)


@pytest.mark.parametrize(
    ("constants", "serotonin", "sens", "tau_5ht", "r_sens"),
    [("table", 148.7, 2.757, 8, 0.42), ("appendix", 76.7, 2.749, 9, 0.65)],
)
def test_one_full_shock(constants, serotonin, sens, tau_5ht, r_sens):
    circuit = boyle2005.build(constants=constants)
    traces = am.simulate(circuit, [am.Spikes("FIN", [0])], 60_000, record=["*.serotonin", "*.sens"]).traces
    assert traces.max().to_numpy() == approx([serotonin, sens], rel=0.001)
    # Sens peaks when the serotonin has fallen to (Sens - 1) / R_Sens: at 33.6 and 35.2 s.
    peak = 5 + tau_5ht * np.log(serotonin * r_sens / (sens - 1))
    assert traces["LE->LFS.sens"].idxmax() / 1000 == approx(peak, abs=0.1)


@pytest.mark.parametrize(("constants", "expected"), [("table", 0.039), ("appendix", 0.984)])
def test_calcium_at_the_fiftieth_spike(constants, expected):
    train = am.Spikes("LE", 20 * np.arange(50))
    traces = am.simulate(boyle2005.build(constants=constants), [train], 980, record="*.calcium").traces
    assert traces.iloc[-1, 0] == approx(expected, rel=0.01)


def exact_psp(spikes, hab, sens):
    """Amplitude, area and time to peak for the appendix's constants, from the sum of double exponentials."""
    onsets, tau, membrane = 20.0 * np.arange(spikes), 6 * sens, 78

    def voltage(t, derivative=0):
        shapes = [(-1 / each) ** derivative * np.exp((onsets - t) / each).sum() for each in (membrane, tau)]
        return 2 * hab / 1.2 * tau * membrane / (membrane - tau) * (shapes[0] - shapes[1])

    peak = brentq(voltage, onsets[-1], onsets[-1] + 200, args=(1,))
    return voltage(peak), spikes * 2 * hab * tau * 65, peak


@pytest.mark.parametrize("spikes", [1, 4, 13])
def test_the_psp_measures_match_closed_forms(spikes):
    protocol = Protocol(Tetanus(spikes)).pretest().shock_only(2, interval=5000, after=5000).posttest(3).tap_only(6)
    result = am.simulate(
        boyle2005.build(), boyle2005.stimuli(protocol), protocol.duration, record=["LFS.v", "*.hab", "*.sens"]
    )
    table = boyle2005.outcome(protocol, result).dropna(subset="percent")
    hab, sens = (np.interp(table["time_ms"] + 1, result.traces.index, result.traces.iloc[:, i]) for i in (1, 2))
    assert hab.min() < 0.6 and sens.max() > 3
    expected = np.array([exact_psp(spikes, *each) for each in zip(hab, sens, strict=True)])
    assert table["amplitude_mv"].to_numpy() == approx(expected[:, 0], rel=0.002)
    assert table["area_mv_ms"].to_numpy() == approx(expected[:, 1], rel=0.003)
    assert table["time_to_peak_ms"].to_numpy() == approx(expected[:, 2], rel=0.005)


def test_the_defaults_are_converged():
    protocol = Protocol().paired().tap_only(4).shock_only(after=5000).posttest()
    results = support.assert_converged(Run(boyle2005.build(), boyle2005.stimuli(protocol), protocol.duration), 5000)
    default, converged = (boyle2005.outcome(protocol, result).iloc[:, -4:].dropna().to_numpy() for result in results)
    assert default == approx(converged, rel=0.003)


def test_repeated_shocks_sensitize_far_beyond_one():
    """The thesis's own fault. Only the decay of Sens limits it: 1 + R_Sens × inflow × T_5HT for unbroken inflow."""
    shocks = am.Spikes("FIN", 5000 * np.arange(480))
    sens = am.simulate(boyle2005.build(), [shocks], 2_399_000, record="*.sens").traces.iloc[-1, 0]
    assert sens == approx(1 + 0.65 * 20 * 9, rel=0.002)


def test_the_standard_stimulus_habituates_and_dishabituates():
    result = am.simulate(boyle2005.build(), boyle2005.standard_stimulus(), boyle2005.PAPER.standard_duration)
    assert result.spike_times("FIN").tolist() == [280_000]
    percent = boyle2005.outcome(protocols.STANDARD, result)["percent"]
    assert percent.loc[[10, 12, 14]].tolist() == approx([51.7, 93.0, 100.1], abs=0.2)


def test_unknown_constants_are_refused():
    with pytest.raises(am.AplysiaError, match="'appendix' or 'table'"):
        boyle2005.build(constants="tabel")


def test_the_first_model_fails_as_the_thesis_says():
    lowest = support.figure_tables("boyle2005", "fig10_7")["states"]["hab"].groupby("condition").min()
    exact = {f"{s} s": 1 - 0.2 * np.exp(-s * np.arange(10) / 20).sum() for s in (1, 10, 100)}
    assert lowest.to_dict() == approx(exact, abs=0.001)
    assert lowest["1 s"] < 0


def test_the_short_tetanus_leaves_the_calcium_of_the_caption():
    states = support.figure_tables("boyle2005", "fig10_14")["states"]
    assert states["calcium"].loc["appendix", "short tetanus", 0] == approx(0.6, abs=0.02)


def test_conditioning_needs_the_tap_first_and_fades_with_the_delay():
    curve = support.figure_tables("boyle2005", "delay")["curve"]["percent_at_900_s"].loc["appendix"].loc[10]
    assert curve.idxmax() in (0.4, 0.5)
    assert curve.loc[[-10, -0.5, 0, 60]].tolist() == approx([105.3] * 4, abs=1)
    assert curve.loc[0.5:30].is_monotonic_decreasing


def test_which_claims_hold():
    support.assert_verdicts("boyle2005", failing={"fig10_10.serotonin": approx(76.7, abs=0.1)})


def test_which_claims_fail_with_the_tables_constants():
    found = support.findings("boyle2005").values()
    failing = {f.claim.id: f.alternative for f in found if f.alternative and not f.claim.holds(f.alternative)}
    assert failing == approx(
        {"fig10_13.calcium": 0.0203, "fig11_2.dishabituation": 121.7, "fig11_6.pairing": 0.80, "fig11_7.timing": 1.19},
        rel=0.02,
    )


def test_the_figures_draw():
    support.assert_figures_draw("boyle2005")


@support.needs_shared
def test_the_claims_are_the_agreed_ones():
    support.assert_claims_are_the_agreed_ones("boyle2005")
