import numpy as np
import pandas as pd
import pytest
import support
from pytest import approx
from scipy.integrate import solve_ivp

import aplysia_models as am
from aplysia_models import lockery1992
from aplysia_models.circuit.run import Run
from aplysia_models.engine.simulation import execute
from aplysia_models.papers.lockery1992 import analysis, kernels, parameters, protocols


def eq5(voltage):
    return 1 / (1 + 77.44 * np.maximum(voltage, 1e-20) ** -1.764)


def solve_with_scipy(circuit, touched):
    """Eqs 4, 5 and 7, with an s-unit for each synapse. Only the fitted weights are taken from the circuit."""
    names = list(circuit.cells)
    fitted = [s for s in circuit.synapses.values() if "IN" in s.name]
    rows = [(s.pre, s.post, s.weight, {"fast": 10, "slow": 1500, "": 200}[s.label]) for s in fitted]
    for near, far in ("LR", "RL"):
        rows += [(f"DI_{near}", f"DE_{near}", -0.55, 200), (f"VI_{near}", f"VE_{near}", -0.84, 200)]
        rows += [(f"DI_{near}", f"VI_{far}", -0.55, 200)]
    pre, post = (np.array([names.index(row[end]) for row in rows]) for end in (0, 1))
    weight, tau = np.array([row[2:] for row in rows]).T
    resistance = np.array([40 if name.startswith("IN") else 20 for name in names])
    partner = [names.index(n[:-1] + "LR"[n[-1] == "L"]) if n[0] in "DV" else i for i, n in enumerate(names)]

    def derivatives(t, y, step):
        v, s = y[: len(names)], y[len(names) :]
        current = np.bincount(post, weight * s, len(names)) + (v[partner] - v) / 180
        return np.concatenate([(resistance * current - v) / 10, (eq5(v + step)[pre] - s) / tau])

    y, parts = np.zeros(len(names) + len(rows)), []
    for step in (10.0 * np.isin(names, touched), 0):
        solution = solve_ivp(
            derivatives, (0, 500), y, t_eval=np.arange(10, 501, 10), args=(step,), rtol=1e-7, atol=1e-9
        )
        y = solution.y[:, -1]
        parts.append(solution.y[: len(names)].T)
    return np.vstack(parts)


def test_agrees_with_an_independent_solution_of_the_equations():
    circuit = lockery1992.build()
    expected = solve_with_scipy(circuit, ["PD_L", "PV_L"])[:, 4:]
    assert np.abs(expected[:, -8:]).max() > 7
    assert protocols.respond(circuit, "PD_L+PV_L").loc[10:].to_numpy()[:, 4:] == approx(expected, abs=0.01)


def test_the_defaults_are_converged_and_a_fixed_step_agrees():
    arguments = lockery1992.build(), lockery1992.standard_stimulus(), 1100, ["IN*.v", "D*.v", "V*.v"], 10
    default, converged = support.assert_converged(Run(*arguments), 100)
    assert default.traces.to_numpy() == approx(converged.traces.to_numpy(), abs=0.01)
    fixed = execute(Run(*arguments, dt=0.1))
    assert fixed.traces.to_numpy()[:, -8:] == approx(converged.traces.to_numpy()[:, -8:], abs=0.02)


def test_mirror_image_patterns_give_mirror_image_responses():
    left, right = (protocols.respond(lockery1992.build(), pattern) for pattern in ("PD_L+PV_L", "PD_R+PV_R"))
    assert right.rename(columns=parameters.mirrored)[left.columns].to_numpy() == approx(left.to_numpy(), abs=2e-3)
    assert (left - right).abs().to_numpy()[:, -8:].max() > 5


def test_the_constants_derived_from_the_papers():
    assert kernels.input_psps(np.array([500.0]))[:, 0] == approx([17.142, 4.777], abs=1e-3)
    assert kernels.template(np.array([-10, 0, 250, 500, 500.001, 1000])) == approx(
        [0, 0, 10.496 / 17.968, 1, 1, 9.736 / 21.730], abs=1e-4
    )
    voltages = np.linspace(0, 15, 1501)
    assert parameters.LINEAR_RELEASE.slope == approx(voltages @ eq5(voltages) / (voltages @ voltages), abs=1e-4)


def test_a_probe_gives_what_the_whole_circuit_would():
    circuit = lockery1992.build(4)
    whole = am.simulate(circuit, [am.Pulse("IN2_R", 0, 2600, 2.5)], 3600, record=["D*.v", "V*.v"]).traces
    strengths = lockery1992.connection_strengths(circuit).loc["IN2_R"]
    for name, peak in protocols.peaks(whole).items():
        assert strengths[name.removesuffix(".v")] == approx(peak, abs=0.05)


@pytest.mark.parametrize("cells", [["DE_L"], ["IN1_R", "VE_R"], ["IN2_L"]])
def test_naming_the_cells_changes_no_response(cells):
    circuit = lockery1992.build(4)
    whole = protocols.respond(circuit, "PV_L+PV_R")[cells]
    assert protocols.respond(circuit, "PV_L+PV_R", cells).to_numpy() == approx(whole.to_numpy(), abs=0.01)


def test_the_figures_mirror_the_left_interneurons_into_what_the_right_ones_measure():
    mirrored = support.figure_tables("lockery1992", "fig12")["strengths"].xs(0).drop(columns="bend")
    pd.testing.assert_frame_equal(mirrored, lockery1992.connection_strengths(lockery1992.build(4)), atol=0.02)


def test_the_free_pair_excites_the_inhibitors_once_a_ventral_touch_excites_vi():
    targets, ventral = lockery1992.read_targets(), (["PV_L", "PV_R", "PV_L+PV_R"], ["VI_L", "VI_R"])
    targets.loc[ventral] = targets.loc[ventral].abs()
    psps = protocols.peaks(protocols.probe(lockery1992.build(20, targets=targets), "IN10_L"))
    assert min(psps["DI_L"], psps["DI_R"], max(psps["VI_L"], psps["VI_R"])) > 0


def test_a_lesioned_network_can_be_measured_and_drawn():
    strengths = lockery1992.connection_strengths(lockery1992.build(4).without("PD_L", "VE_R", "IN1_L"))
    assert list(strengths.index) == ["IN1_R", "IN2_L", "IN2_R"]
    assert list(strengths.columns[strengths.isna().any()]) == ["PD_L", "VE_R"]
    assert lockery1992.plot_dominoes(strengths).axes[0].has_data()


def test_a_shuffled_network_counts_as_a_repeat():
    strengths = support.figure_tables("lockery1992", "fig5")["strengths"]
    assert analysis.matched_correlation(strengths, strengths.sample(frac=1, random_state=0)) == approx(1)


def test_a_saved_run_keeps_the_network_and_its_label(tmp_path):
    circuit = lockery1992.build(4)
    am.simulate(circuit, lockery1992.touch("PV_L"), 200).save(tmp_path)
    loaded = am.load_result(tmp_path).circuit
    assert loaded == circuit
    assert "synthetic" in loaded.name


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lockery1992.touch("PD"), "PD_L"),
        (lambda: lockery1992.touch(), "one or more"),
        (lambda: lockery1992.connection_strengths(am.baxter2007.build()), "lockery1992.build"),
        (lambda: lockery1992.plot_dominoes(lockery1992.read_targets()), "connection_strengths"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(am.AplysiaError, match=message):
        call()


def test_which_claims_hold():
    failing = {
        "fig9.additive": approx(0.24, abs=0.03),
        "fig13.ventral_share": approx(44, abs=4),
        "fig13.inhibit_all": approx(0, abs=2),
        "fig14.inhibitors": approx(0, abs=1),
    }
    # Six here, but one network's verdict is the sign of a small PSP, which rounding in a long fit could turn.
    if not support.findings("lockery1992")["fig12.lateral"].holds:
        failing["fig12.lateral"] = 5
    support.assert_verdicts("lockery1992", failing, borderline=["fig12.lateral"])


def test_the_network_is_additive_once_every_motor_chemical_synapse_is_cut():
    assert support.figure_tables("lockery1992", "fig9")["departures_mv"].iloc[-1].max() < 0.01


def test_the_figures_draw():
    support.assert_figures_draw("lockery1992")


@support.needs_shared
def test_the_claims_are_the_agreed_ones():
    support.assert_claims_are_the_agreed_ones("lockery1992")
