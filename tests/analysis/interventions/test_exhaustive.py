"""All three schemes against brute force."""

import itertools
import random

import networkx
import pytest

import cbnio
from cbnio import Model
from cbnio.analysis.interventions import candidates, judges, search
from tests.support.levels import LevelNetwork
from tests.support.oracle import (
    Network,
    StateSpace,
    asynchronous_attractors,
    random_network,
    random_rule,
    random_subset,
)

SCHEMES = ["synchronous", "asynchronous", "any"]


def minimal_sets(options, required, max_size, works):
    """`options` are each name's values."""
    found = []
    for size in range(max_size + 1):
        for names in itertools.combinations(options, size):
            for values in itertools.product(*map(options.get, names)):
                held = dict(zip(names, values, strict=True))
                is_new = required <= set(names) and not any(
                    f.items() <= held.items() for f in found
                )
                found += [held] if is_new and works(held) else []
    return found


def forces(rules, target, held, update):
    space = StateSpace(rules | {node: str(value) for node, value in held.items()})
    if update == "any":
        # The values that spread are those that stay the same over a shrinking box of states.
        box = [state for state in space.states if space.matches(state, held)]
        for _ in rules:
            shown = [set(column) for column in zip(*map(space.next.get, box), strict=True)]
            box = [s for s in box if all(map(set.__contains__, shown, s))]
        attractors = [box]
    else:
        attractors = space.orbits if update == "synchronous" else asynchronous_attractors(space)
    states = (dict(zip(space.nodes, map(int, s), strict=True)) for a in attractors for s in a)
    return all(Network({"target": target}).value("target", state) for state in states)


def as_sets(interventions):
    return {frozenset(each.items()) for each in interventions}


@pytest.mark.parametrize("update", SCHEMES)
def test_lists_equal_brute_force(update, monkeypatch):
    rng, verdicts = random.Random(update), []
    for round_ in range(120):
        monkeypatch.setattr(candidates, "_LARGEST_TABLE", rng.choice([0, 10, 1000]))
        monkeypatch.setattr(search, "_MOST_LANES", rng.choice([1, 1000]))
        rules = random_network(rng, rng.randint(2, 5))
        named = rng.sample(list(rules), 2)
        target = random_rule(rng, named, rng.randint(1, 3))
        fixed = {node: rng.randint(0, 1) for node in random_subset(rng, rules, 0.1)}
        free = [node for node in rules if node not in fixed]
        only = rng.choice([None, None, "on", "off"])
        required = set(random_subset(rng, free, 0.08)[:1])
        banned = {n: rng.randint(0, 1) for n in random_subset(rng, free, 0.15) if n not in required}
        offered = free if round_ % 2 else None
        options = {
            node: [v for v in {"on": [1], "off": [0], None: [0, 1]}[only] if banned.get(node) != v]
            for node in free
            if offered is not None or node in required or node not in target
        }
        found = cbnio.intervene(
            Model.from_rules(rules).fixed(fixed),
            target,
            update=update,
            only=only,
            require=required,
            forbid=banned,
            candidates=offered,
        )

        def works(held, update=update, rules=rules, target=target, fixed=fixed):
            return forces(rules, target, fixed | held, update)

        assert found.complete
        assert as_sets(found.interventions) == as_sets(minimal_sets(options, required, 3, works))
        assert list(map(len, found.interventions)) == sorted(map(len, found.interventions))
        for held, schemes in zip(found.interventions, found.holds_under, strict=True):
            assert ("any" in schemes) == works(dict(held), "any")
            assert all(works(dict(held), scheme) for scheme in schemes)
        verdicts.append(found.verdict)
        if found.verdict == "no":
            example = found.counterexample
            mutant = rules | {node: str(v) for node, v in (fixed | dict(example.held)).items()}
            space = StateSpace(mutant)
            known = space.orbits if example.update == SCHEMES[0] else asynchronous_attractors(space)
            assert frozenset(example.orbit.states) in known
            values = (dict(zip(rules, map(int, s), strict=True)) for s in example.orbit.states)
            assert not all(Network({"t": target}).value("t", state) for state in values)
    assert min(verdicts.count("yes"), verdicts.count("no")) > 10


@pytest.mark.parametrize("update", SCHEMES[:2])
def test_a_species_is_one_change_at_any_of_its_levels(update):
    rng = random.Random(update)
    for _ in range(25):
        network, level = LevelNetwork(rng, 4), rng.randint(1, 2)

        def works(held, network=network, level=level):
            step = network.moves if update == "asynchronous" else lambda *a: [network.next(*a)]
            graph = networkx.DiGraph({s: step(s, held) for s in network.matching(held)})
            return all(s[0] >= level for a in networkx.attracting_components(graph) for s in a)

        options = {name: range(top + 1) for name, top in network.tops.items() if name != "s0"}
        found = cbnio.intervene(network.read(), f"s0>={level}", update=update, max_size=2)
        assert as_sets(found.interventions) == as_sets(minimal_sets(options, set(), 2, works))


def test_an_attractor_outside_every_minimal_trap_space_counts():
    # The only minimal trap space is 111, but 000, 100 and 010 reach nothing else.
    model = Model.from_rules({"a": "!a & !b | c", "b": "!a & !b | c", "c": "a & b"})
    found = cbnio.intervene(model, "c", update="asynchronous", max_size=0)
    assert (found.verdict, found.counterexample.orbit.states) == ("no", ("000", "010", "100"))
    assert cbnio.intervene(model, "c", update="asynchronous").interventions == ({"a": 1, "b": 1},)


def test_many_inputs_with_a_cyclic_attractor_each(monkeypatch):
    monkeypatch.setattr(judges, "_MOST_ATTRACTORS_ONE_BY_ONE", 0)
    rules = {f"i{n}": f"i{n}" for n in range(12)} | {"x": "!x"}
    inputs = " | ".join(f"i{n}" for n in range(12))
    model = Model.from_rules(rules | {"y": f"y | x & ({inputs})"})
    found = cbnio.intervene(model, "y", update="asynchronous", max_size=1)
    assert found.interventions == tuple({f"i{n}": 1} for n in range(12))
    model = Model.from_rules(rules | {"y": f"y | x & ({inputs}) | !x & !i0"})
    assert cbnio.intervene(model, "y", update="asynchronous").interventions == ({},)


def test_a_long_orbit_is_followed_to_its_end():
    rules = {"b0": "!b0", "full": " & ".join(f"b{bit}" for bit in range(7))}
    for bit in range(1, 7):
        carry = " & ".join(f"b{lower}" for lower in range(bit))
        rules[f"b{bit}"] = f"(b{bit} & !({carry})) | (!b{bit} & {carry})"
    found = cbnio.intervene(Model.from_rules(rules), "full=0", max_size=0)
    assert found.counterexample.orbit.period == 128
