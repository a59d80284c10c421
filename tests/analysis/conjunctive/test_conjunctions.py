import itertools
import math
import random

import networkx
import pytest

import cbnio
from tests.support.environment import MODELS, corpus_files, expected_rows
from tests.support.oracle import Network, random_conjunctive, random_rule


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        ("!(!a | !b)", None),
        ("(a & c) | (a & !c)", None),
        ("1", None),
        ("a | !a", None),
        ("0", "always off"),
        ("a & !a", "always off"),
        ("CyclinE & !p21", "inhibited by p21"),
        ("Akt1 | MEK1", "either Akt1 or MEK1 suffices"),
        ("a | b | c", "any one of a, b, c suffices"),
        ("a & (b | c)", "either b or c suffices, together with a"),
        ("(a & b) | (c & d)", "either (a and b) or (c and d) suffices"),
        (
            "(a & b) | (!a & !b)",
            "activated or inhibited by a, b, depending on the other regulators",
        ),
    ],
)
def test_reasons(rule, reason):
    report = cbnio.check(cbnio.Model.from_rules({"x": rule}))
    assert [violation.reason for violation in report.violations] == ([reason] if reason else [])


def test_classification_and_witnesses_equal_truth_tables():
    rng, names = random.Random(0), list("abcd")
    points = [dict(zip(names, bits, strict=True)) for bits in itertools.product((0, 1), repeat=4)]
    for _ in range(600):
        rules = {"x": random_rule(rng, names, rng.randint(0, 8))}
        network, model = Network(rules), cbnio.Model.from_rules(rules)
        signs = {}
        for name in names:
            moves = {
                network.value("x", p | {name: 1}) - network.value("x", p | {name: 0})
                for p in points
            } - {0}
            if moves:
                signs[name] = (
                    "dual" if len(moves) == 2 else "positive" if 1 in moves else "negative"
                )
        assert {a: sign for a, _, sign in model.graph.in_edges("x", data="sign")} == signs, rules
        report = cbnio.check(model)
        is_and = all(network.value("x", p) == all(p[name] for name in signs) for p in points)
        assert report.conjunctive == is_and, rules
        for violation in report.violations:
            witness = violation.witness
            assert network.value("x", witness) == violation.value != all(witness[n] for n in signs)


def test_wide_rules_are_judged_by_their_logic():
    names = [f"g{number}" for number in range(90)]
    every, none = " & ".join(names), " & ".join(f"!{name}" for name in names)
    model = cbnio.Model.from_rules(
        {"x": f"({every} & spare) | ({every} & !spare)", "y": f"({every}) | ({none})"}
    )
    (violation,) = cbnio.check(model).violations
    assert set(model.graph.predecessors("x")) == set(names)
    assert (violation.node, set(violation.witness.values())) == ("y", {0})


def test_components_and_loop_number_equal_networkx():
    rng = random.Random(1)
    for _ in range(300):
        model = cbnio.Model.from_rules(random_conjunctive(rng, rng.randint(1, 7)))
        report, graph = cbnio.check(model), model.graph
        components = set(map(frozenset, networkx.strongly_connected_components(graph)))
        assert set(map(frozenset, report.components)) == components
        divisor = math.gcd(*map(len, networkx.simple_cycles(graph)))
        assert report.loop_number == (divisor if len(components) == 1 and divisor else None)


def test_the_example_models():
    assert cbnio.check(cbnio.read(MODELS / "three_cycles.bnet")).loop_number == 4
    graph = cbnio.read(MODELS / "three_cycles.bnet").graph
    assert sorted(map(len, networkx.simple_cycles(graph))) == [4, 8, 12]
    assert cbnio.check(cbnio.read(MODELS / "water.txt")).conjunctive
    first = cbnio.check(cbnio.read(MODELS / "dna_damage.bnet")).violations[0]
    assert (first.node, first.line) == ("Damage", 5)


@pytest.mark.parametrize("path", corpus_files("bnet/*"))
def test_published_models(corpus, path):
    report = cbnio.check(cbnio.read(path))
    expected = expected_rows()[path.stem]
    found = (len(report.nodes), len(report.inputs), report.edges, len(report.violations))
    assert found == tuple(expected[key] for key in ("nodes", "inputs", "edges", "violations"))
