import itertools
import random

import pytest

import cbnio
from tests.support.oracle import Network, StateSpace, random_network, random_rule, random_subset


def test_known_values_hold_for_every_initial_state():
    rng = random.Random(0)
    for _ in range(150):
        rules = random_network(rng, rng.randint(1, 5))
        space = StateSpace(rules)
        schedule = {node: rng.choices((0, 1), k=3) for node in random_subset(rng, rules)}
        trajectory = cbnio.simulate(cbnio.Model.from_rules(rules), schedule, steps=5)
        for time in range(6):
            known = {node: row[time] for node, row in trajectory.items() if row[time] is not None}
            assert all(space.matches(state, known) for state in space.possible(schedule, time))


def test_one_step_knows_all_that_can_be_known_however_the_rule_is_spelled():
    rng, names = random.Random(1), list("abcde")
    for _ in range(300):
        rules = {"x": random_rule(rng, names, rng.randint(2, 14))} | {n: n for n in names}
        given = {name: rng.randint(0, 1) for name in random_subset(rng, names, 0.6)}
        points = (
            dict(zip(names, bits, strict=True)) for bits in itertools.product((0, 1), repeat=5)
        )
        values = {Network(rules).value("x", point | given) for point in points}
        found = cbnio.simulate(cbnio.Model.from_rules(rules), initial=given, steps=1)["x"][1]
        assert found == (values.pop() if len(values) == 1 else None), (rules, given)


def test_row_zero_overwrites_the_initial_state_and_controls_are_released():
    model = cbnio.Model.from_rules({"a": "!a"})
    assert cbnio.simulate(model, {"a": [1, 1]}, "0", steps=3)["a"] == (1, 1, 0, 1)


def test_a_free_run_ends_when_a_state_comes_back():
    assert cbnio.simulate(cbnio.Model.from_rules({"a": "!a"}), initial="0")["a"] == (0, 1, 0)


@pytest.mark.parametrize(
    ("schedule", "message"),
    [({"v9": [1]}, "no node 'v9'"), ({"v1": [1], "v2": [1, 0]}, "2 values"), ({"v1": [2]}, "is 2")],
)
def test_bad_schedules(two_cycles, schedule, message):
    with pytest.raises(cbnio.CbnioError, match=message):
        cbnio.simulate(two_cycles, schedule)
