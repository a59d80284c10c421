import random

import networkx
import pytest

import cbnio
from tests.support.oracle import Network, random_strongly_connected


def test_the_derived_graph_loses_the_controls_in_edges(two_cycles):
    derived = cbnio.derived_graph(two_cycles, ["v4", "v7"])
    assert set(two_cycles.graph.edges) - set(derived.edges) == {("v3", "v4"), ("v2", "v7")}


def test_control_expressions_of_the_papers_example(two_cycles):
    expressions = cbnio.control_expressions(two_cycles, ["v4", "v7"])
    assert expressions["v3"] == (("v4", 5), ("v7", 4))
    assert expressions["v7"] == (("v7", 0),)
    with pytest.raises(cbnio.CbnioError, match="has no control"):
        cbnio.control_expressions(two_cycles, ["v4"])


@pytest.mark.parametrize("period", [1, 2, 3, 4, 6])
def test_one_induced_step_is_a_loop_number_of_steps(period):
    rng = random.Random(period)
    for _ in range(10):
        rules = random_strongly_connected(rng, period, 4)
        model = cbnio.Model.from_rules(rules)
        parts = cbnio.irreducible_components(model)
        assert len(parts) == cbnio.check(model).loop_number
        assert sorted(node for part in parts for node in part.nodes) == sorted(rules)
        lanes = 2**64 - 1
        start = {node: rng.getrandbits(64) | rng.getrandbits(64) for node in rules}
        run = Network(rules).run(start, {}, lanes)
        later = [next(run) for _ in range(len(parts) + 1)][-1]
        for part in parts:
            assert networkx.is_strongly_connected(part.graph)
            assert networkx.is_aperiodic(part.graph)
            induced = Network({node: part.rule_text(node) for node in part.nodes})
            assert all(induced.value(node, start, lanes) == later[node] for node in part.nodes)


def test_components_need_a_strongly_connected_conjunctive_model():
    with pytest.raises(cbnio.CbnioError, match="not strongly connected"):
        cbnio.irreducible_components(cbnio.Model.from_rules({"a": "b"}))
