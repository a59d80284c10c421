"""OR networks and flipped ones get the exact answers of conjunctive ones, in their own polarity."""

import itertools
import random

import pytest

import cbnio
from cbnio import Model
from tests.support.oracle import (
    StateSpace,
    flipped,
    random_conjunctive,
    random_network,
    random_strongly_connected,
    random_subset,
)


def random_flip(rng, rules):
    return flipped(rules, random_subset(rng, rules, rng.choice([0.5, 1])))


def subsets(nodes):
    return (s for size in range(len(nodes) + 1) for s in itertools.combinations(nodes, size))


def controls_everything(space, controls):
    reached = [space.reachable(start, list(controls)) for start in space.states]
    return {
        "orbit": all(orbit & states for orbit in space.orbits for states in reached),
        "state": all(len(states) == len(space.states) for states in reached),
    }


def test_a_flip_is_found_exactly_when_there_is_one():
    rng, found = random.Random(0), 0
    for _ in range(150):
        size = rng.randint(1, 4)
        rules = rng.choice(
            [random_network(rng, size), random_flip(rng, random_conjunctive(rng, size))]
        )
        working = [
            nodes
            for nodes in subsets(list(rules))
            if cbnio.check(Model.from_rules(flipped(rules, nodes))).conjunctive
        ]
        report = cbnio.check(Model.from_rules(rules))
        assert report.flipped in (working or [None])
        assert report.conjunctive == (report.flipped == ())
        found += bool(report.flipped)
    assert 30 < found < 120


def test_verdicts_minima_and_states_equal_exhaustive_search():
    rng = random.Random(1)
    for _ in range(40):
        rules = random_flip(rng, random_conjunctive(rng, rng.randint(1, 4)))
        model, space = Model.from_rules(rules), StateSpace(rules)
        truth = {
            controls: controls_everything(space, controls) for controls in subsets(space.nodes)
        }
        for goal in ("orbit", "state"):
            smallest = cbnio.minimize(model, goal)
            assert smallest.exact
            assert smallest.cost == min(len(c) for c in truth if truth[c][goal])
        for controls, expected in truth.items():
            result = cbnio.controllability(model, controls)
            for goal, answer in (("orbit", result.orbit), ("state", result.state)):
                assert answer.verdict == ("yes" if expected[goal] else "no")
                if lost := answer.unreachable_state:
                    assert any(lost not in space.reachable(s, controls) for s in space.states)
            if expected["state"]:
                target = rng.choice(space.states)
                plan = cbnio.steer(model, controls, state=target)
                assert plan.method in ("algorithm-2", "constant")
                assert space.possible(plan.schedule, plan.arrival) == {target}


@pytest.mark.parametrize("period", [1, 2, 3, 4])
def test_necklaces_and_the_laws_for_orbits(period):
    rng = random.Random(period)
    for _ in range(3):
        rules = random_flip(rng, random_strongly_connected(rng, period, 2))
        model, space = Model.from_rules(rules), StateSpace(rules)
        found, controls = cbnio.orbits(model).orbits, cbnio.minimize(model).controls
        assert {frozenset(orbit.states) for orbit in found} == space.orbits
        for orbit in found:
            assert "".join(state[0] for state in orbit.states) == orbit.necklace[: orbit.period]
            for law in ("replay", "pulse"):
                plan = cbnio.steer(model, controls, orbit=orbit.necklace, law=law)
                assert space.possible(plan.schedule, plan.arrival) <= set(orbit.states)
        start = rng.choice(space.states)
        assert (
            set(cbnio.steer(model, controls, orbit_of=start).orbit.states) == space.ends_in[start]
        )
        where = {space.nodes[-1]: 1}
        kept = {o for o in space.orbits if all(space.matches(state, where) for state in o)}
        assert {frozenset(orbit.states) for orbit in cbnio.orbits(model, where).orbits} == kept
        for part in cbnio.irreducible_components(model):
            places = [space.nodes.index(node) for node in part.nodes]
            induced = StateSpace({node: part.rule_text(node) for node in part.nodes})
            later = start
            for _ in found[0].necklace:
                later = space.next[later]
            before, after = ("".join(state[n] for n in places) for state in (start, later))
            assert induced.next[before] == after


def test_check_keeps_its_verdict_and_its_status(cli):
    outcome = cli("check", "-", "--json", stdin="targets, factors\na, a | b\nb, a\n")
    assert (outcome.status, outcome.json["conjunctive"]) == (1, False)
    assert outcome.json["flipped"] == ["a", "b"]


def test_the_published_model_that_is_conjunctive_when_flipped(corpus):
    model = cbnio.read(corpus / "bnet" / "265.bnet")
    assert cbnio.check(model).flipped
    assert cbnio.minimize(model, "state").exact
