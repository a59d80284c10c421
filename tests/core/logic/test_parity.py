import random

import pytest

from cbnio import CbnioError
from cbnio.core.logic.parity import balanced
from cbnio.core.logic.parser import parse_rule
from cbnio.core.logic.render import render_rule
from cbnio.core.logic.rule import RuleBuilder


def table(rule, names):
    rows = range(2 ** len(names))
    columns = [sum((row >> names.index(v) & 1) << row for row in rows) for v in rule.variables]
    return rule.formula.table(columns, 2 ** len(rows) - 1)


def test_balancing_keeps_the_function():
    chance = random.Random(1)
    for _ in range(150):
        builder = RuleBuilder()
        literals = list(map(builder.variable, "abcde"))
        for _ in range(chance.randint(1, 12)):
            one, other = literals[-1], chance.choice(literals)
            one, other = (chance.choice([x, ~x]) for x in (one, other))
            kind = chance.randrange(5)
            gate = builder.differ(one, other) if kind > 1 else builder.gate(kind, [one, other])
            literals.append(gate)
        rule = builder.build(literals[-1])
        assert table(balanced(rule), "abcde") == table(rule, "abcde")


def chain(length):
    builder = RuleBuilder()
    result = builder.variable("x0")
    for number in range(1, length):
        result = ~builder.differ(result, builder.variable(f"x{number}"))
    return builder.build(result)


def test_a_chain_is_written_as_a_balanced_tree():
    rule = chain(12)
    text = render_rule(rule)
    assert table(parse_rule(text), rule.variables) == table(rule, rule.variables)
    assert render_rule(chain(64)).count("x") == 64**2


def test_a_chain_too_long_for_text_is_refused_for_its_cause():
    with pytest.raises(CbnioError, match=r"has no exclusive or\. Write SBML"):
        render_rule(chain(1200))
