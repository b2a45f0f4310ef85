import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aplysia_models as am
from aplysia_models.circuit import DecreasedConductanceSynapse, ElectricalSynapse, IncreasedConductanceSynapse, Neuron
from aplysia_models.circuit.diagram.graph import graph_of
from aplysia_models.circuit.diagram.layout import places_of

BAXTER = am.baxter2007.build()
SLOW = "slow excitatory (decreased conductance)"


def synapse(pre, post, e=0):
    return IncreasedConductanceSynapse(pre, post, 1, e, 1, 1)


def circuit_of(names, synapses):
    return am.Circuit([Neuron(name, 1, 0) for name in names], synapses)


def labels(circuit):
    return [node.label for node in graph_of(circuit, True)[0]]


def connections(circuit):
    nodes, edges = graph_of(circuit, True)
    return {(nodes[source].label, nodes[target].label, kind.value) for source, target, kind in edges}


def test_the_tail_circuit_is_three_nodes_with_its_slow_synapse():
    figure = BAXTER.plot()
    x = {text.get_text(): text.get_position()[0] for text in figure.axes[0].texts}
    assert sorted(x, key=x.get) == ["SN ×4", "LP ×2", "MN"]
    assert len(figure.axes[0].patches) == 4
    assert [text.get_text() for text in figure.legends[0].texts] == ["excitatory", SLOW]
    assert {("LP ×2", "MN", "excitatory"), ("LP ×2", "MN", SLOW)} < connections(BAXTER)


def test_grouping_can_be_turned_off():
    (axes,) = BAXTER.plot(grouped=False).axes
    x = {text.get_text(): text.get_position()[0] for text in axes.texts}
    assert x["SN1"] == x["SN4"] < x["LP1"] == x["LP2"] < x["MN"]
    assert len(axes.patches) == len(BAXTER.synapses)


def test_a_number_that_is_a_cells_own_name_makes_no_population():
    assert labels(am.lieb1997.build().without("L30")) == ["LE ×8", "L29", "L34", "LFS"]
    assert labels(am.lieb1997.build(expanded=True)) == ["LE ×8", "L29 ×5", "L30 ×3", "L34 ×2", "LFS"]


def test_lesions_show():
    assert labels(BAXTER.without("SN1")) == ["SN ×3", "LP ×2", "MN"]
    cut = BAXTER.without("SN2->MN")
    assert labels(cut) == ["SN1, SN3, SN4", "SN2", "LP ×2", "MN"]
    assert {target for source, target, _ in connections(cut) if source == "SN2"} == {"LP ×2"}


def test_a_small_circuit_of_numbered_cells_is_not_folded_away():
    assert labels(circuit_of(["N1", "N2"], [synapse("N1", "N2", -80), synapse("N2", "N1", -80)])) == ["N1", "N2"]


def test_connections_within_a_population_are_a_loop():
    names = [f"E{number}" for number in range(20)]
    circuit = circuit_of(names, [synapse(name, names[index - 1]) for index, name in enumerate(names)])
    assert connections(circuit) == {("E ×20", "E ×20", "excitatory")}
    assert len(circuit.plot().axes[0].patches) == 1


def test_members_that_act_with_opposite_signs_are_said_to():
    circuit = circuit_of(["IN1_L", "IN1_R", "M"], [synapse("IN1_L", "M"), synapse("IN1_R", "M", -80)])
    assert connections(circuit) == {("IN ×2", "M", "excitatory and inhibitory")}


@pytest.mark.parametrize(("e", "tau", "kind"), [(-80, 500, SLOW), (0, 5, "inhibitory (decreased conductance)")])
def test_a_decreased_conductance_has_its_sign_and_speed(e, tau, kind):
    assert connections(circuit_of("AB", [DecreasedConductanceSynapse("A", "B", 1, e, tau, tau)])) == {("A", "B", kind)}


NAMES = ["A", "B", "C1", "C2", "C3", "D_1", "D_2"]
PAIRS = st.sets(st.tuples(st.sampled_from(NAMES), st.sampled_from(NAMES)), max_size=20)


@settings(max_examples=40)
@given(PAIRS, PAIRS, st.booleans())
def test_any_wiring_counts_every_cell_and_gives_each_node_a_place_of_its_own(chemical, electrical, grouped):
    couplings = [ElectricalSynapse(a, b, 1) for a, b in sorted(electrical) if a < b]
    nodes, edges = graph_of(circuit_of(NAMES, [*(synapse(*pair) for pair in sorted(chemical)), *couplings]), grouped)
    assert sum(node.size for node in nodes) == len(NAMES)
    assert len(np.unique(places_of(nodes, edges)[0].round(6), axis=0)) == len(nodes)


def test_the_first_drawing_of_a_diagram_has_its_arrowheads():
    """They hide under the labels unless those are placed first, as a second drawing finds them."""
    figure = BAXTER.plot()
    figure.set_layout_engine("none")
    pictures = []
    for _ in range(2):
        figure.canvas.draw()
        pictures.append(bytes(figure.canvas.buffer_rgba()))
    plt.close(figure)
    assert len(set(pictures)) == 1
