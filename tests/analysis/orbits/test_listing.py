import itertools
import random

import pytest

import cbnio
from tests.support.environment import MODELS, expected_rows, run_r
from tests.support.oracle import (
    StateSpace,
    random_conjunctive,
    random_network,
    random_strongly_connected,
    random_subset,
)


def ring(size):
    return cbnio.Model.from_rules({f"n{n}": f"n{(n - 1) % size}" for n in range(size)})


def check_listing(found, space, expected):
    assert found.complete
    assert found.count == len(found.orbits) == len(expected)
    assert {frozenset(orbit.states) for orbit in found.orbits} == expected
    periods = [orbit.period for orbit in found.orbits]
    assert periods == sorted(periods)
    for orbit in found.orbits:
        assert [space.next[state] for state in orbit.states] == [*orbit.states[1:], orbit.states[0]]


@pytest.mark.parametrize("generate", [random_conjunctive, random_network])
def test_orbits_equal_exhaustive_search(generate):
    rng = random.Random(0)
    for _ in range(200):
        rules = generate(rng, rng.randint(1, 7))
        model, space = cbnio.Model.from_rules(rules), StateSpace(rules)
        check_listing(cbnio.orbits(model), space, space.orbits)
        where = {node: rng.randint(0, 1) for node in random_subset(rng, rules, 0.25)}
        kept = {o for o in space.orbits if all(space.matches(state, where) for state in o)}
        check_listing(cbnio.orbits(model, where), space, kept)


@pytest.mark.parametrize("period", [1, 2, 3, 4, 6])
def test_a_necklace_is_what_every_node_shows(period):
    rng = random.Random(period)
    for _ in range(4):
        rules = random_strongly_connected(rng, period, 2)
        space, found = StateSpace(rules), cbnio.orbits(cbnio.Model.from_rules(rules))
        check_listing(found, space, space.orbits)
        for orbit in found.orbits:
            for column in zip(*orbit.states, strict=True):
                shown = "".join(column) * (len(orbit.necklace) // orbit.period)
                assert orbit.necklace == min(shown[n:] + shown[:n] for n in range(len(shown)))
            assert {state for state in space.states if state in orbit.states} == set(orbit.states)


def test_counts_come_from_the_formula():
    counts = [cbnio.orbits(ring(size), limit=0).count for size in range(1, 13)]
    assert counts == [2, 3, 4, 6, 8, 14, 20, 36, 60, 108, 188, 352]
    found = cbnio.orbits(ring(60))
    assert (found.count, found.complete) == (19215358428046176, False)
    assert [o.period for o in itertools.islice(cbnio.iter_orbits(ring(60)), 5)] == [1, 1, 2, 3, 3]


def test_complete_is_true_only_when_proved():
    inputs = cbnio.Model.from_rules({f"i{n}": f"i{n}" for n in range(3)})
    assert [cbnio.orbits(inputs, limit=n).complete for n in (7, 8, 9)] == [False, True, True]
    assert not cbnio.orbits(inputs, time_limit=0).complete


def test_a_long_orbit_is_found_without_unrolling_it():
    rules = {"b0": "!b0"}
    for bit in range(1, 12):
        carry = " & ".join(f"b{lower}" for lower in range(bit))
        rules[f"b{bit}"] = f"(b{bit} & !({carry})) | (!b{bit} & {carry})"
    found = cbnio.orbits(cbnio.Model.from_rules(rules))
    assert ([orbit.period for orbit in found.orbits], found.complete) == ([4096], True)


@pytest.mark.parametrize("largest", [14, pytest.param(20, marks=pytest.mark.slow)])
@pytest.mark.parametrize("mutated", [False, True])
def test_orbits_and_basins_equal_boolnets_on_small_published_models(corpus, mutated, largest):
    small = [name for name, row in expected_rows().items() if row["nodes"] <= largest]
    paths = [corpus / "bnet" / f"{name}.bnet" for name in small] + [MODELS / "dna_damage.bnet"]
    script = f"""
    for (path in args) {{
      net <- suppressWarnings(loadNetwork(path))
      net$fixed[] <- -1
      if ({str(mutated).upper()}) net <- fixGenes(net, net$genes[c(2, 4)], c(0, 1))
      found <- getAttractors(net)
      cat("model", net$genes, "\\n")
      for (orbit in found$attractors) {{
        bits <- sapply(orbit$involvedStates, function(code)
          paste(as.integer(intToBits(code))[seq_along(net$genes)], collapse = ""))
        cat(orbit$basinSize, bits, "\\n")
      }}
    }}
    """
    blocks = run_r(script, *paths).split("model ")[1:]
    assert len(blocks) == len(paths) > (40 if largest == 20 else 20)
    for path, block in zip(paths, blocks, strict=True):
        genes, *orbits = map(str.split, block.splitlines())
        fixed = {genes[1]: 0, genes[3]: 1} if mutated else {}
        found = cbnio.orbits(path, fix=fixed, basins=True)
        order = [genes.index(node) for node in found.nodes]
        expected = {
            frozenset("".join(s[n] for n in order) for s in orbit): float(basin)
            for basin, *orbit in orbits
        }
        assert found.complete, path
        states = 2 ** (len(genes) - len(fixed))
        assert {frozenset(o.states): o.basin * states for o in found.orbits} == expected, path
