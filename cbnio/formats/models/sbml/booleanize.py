"""The Boolean rules of one species, by bioLQM's convention (van Ham's mapping).

A species with levels 0…m has m nodes, and the k-th says that the level is at least k. The function
terms give a target level, toward which the level moves by one step in each update.
"""

from typing import NamedTuple

from cbnio.core.errors import CbnioError
from cbnio.core.logic.rule import FALSE, Rule, RuleBuilder
from cbnio.formats.models.sbml.mathml import Condition, to_literal
from cbnio.formats.models.sbml.quantities import Arithmetic, at_least


class Shape(NamedTuple):
    """A species' logic without names, so that equal shapes are worked out once."""

    max_levels: tuple[int, ...]
    """One for each variable of the conditions."""
    itself: int | None
    """The variable that is the species, if that is multi-valued."""
    default: int
    terms: tuple[tuple[int, Condition], ...]


class Logic(NamedTuple):
    rules: list[Rule]
    """One for each of the species' nodes. Variables are numerals that count the shape's nodes."""
    overlapping: bool
    """Whether terms with different results can hold at once. The highest result then counts."""


class TermError(Exception):
    def __init__(self, term: int, error: CbnioError) -> None:
        self.term, self.error = term, error


def booleanize(shape: Shape) -> Logic:
    builder = RuleBuilder()
    arithmetic = Arithmetic(builder)
    levels, count = [], 0
    for max_level in shape.max_levels:
        bits = [builder.variable(str(count + bit)) for bit in range(max_level)]
        levels.append(arithmetic.level(bits))
        count += max_level
    conditions: dict[float, list[int]] = {}
    for number, (level, condition) in enumerate(shape.terms):
        try:
            conditions.setdefault(level, []).append(to_literal(condition, levels, arithmetic))
        except CbnioError as error:
            raise TermError(number, error) from None
    target = arithmetic.highest(conditions, shape.default)
    if shape.itself is None:
        results = [at_least(target, 1)]
    else:
        now = levels[shape.itself]
        rises = [
            builder.all_of([at_least(now, k - 1), at_least(target, k)]) for k in range(1, len(now))
        ]
        results = [builder.any_of([rise, at_least(now, k + 1)]) for k, rise in enumerate(rises, 1)]
    rules = [builder.build(result) for result in results]
    if any(max_level > 1 for max_level in shape.max_levels):
        rules = list(map(_without_unused_variables, rules))
    return Logic(rules, len(conditions) > 1 and _overlap(conditions, builder))


def _without_unused_variables(rule: Rule) -> Rule:
    formula = rule.formula
    used = {max(s, ~s) for _, operands in formula.gates for s in operands}
    used.add(max(formula.output, ~formula.output))
    builder = RuleBuilder()
    literals = [builder.variable(v) if n in used else FALSE for n, v in enumerate(rule.variables)]
    return builder.build(builder.apply(formula, literals))


def _overlap(conditions: dict[float, list[int]], builder: RuleBuilder) -> bool:
    earlier, clashes = FALSE, []
    for literals in conditions.values():
        holds = builder.any_of(literals)
        clashes.append(builder.all_of([earlier, holds]))
        earlier = builder.any_of([earlier, holds])
    formula = builder.build(builder.any_of(clashes)).formula
    return bool(formula.essential or formula.table([0] * formula.arity))
