"""Short spellings for rules that come from tables and arithmetic."""

from cbnio.core.logic.implicants import Implicants, any_implicant
from cbnio.core.logic.influence import spelled_effects
from cbnio.core.logic.rule import Rule

_WIDEST = 20
_MOST_TABLE_BITS = 2**29
_MOST_CUBES = 2_000


class _TooLong(Exception):
    pass


def trimmed(rule: Rule) -> Rule:
    """The rule without the variables that its formula never reads."""
    effects = zip(rule.variables, spelled_effects(rule.formula), strict=True)
    return rule.given({name: 0 for name, effect in effects if not any(effect)})


def shortened(rule: Rule) -> Rule:
    """An OR of prime implicants if the rule is narrow and that is no longer, or else the rule.

    Besides being readable, this gives a value from partial knowledge where a table's rows do not.

    >>> from cbnio.core.logic.parser import parse_rule
    >>> from cbnio.core.logic.render import render_rule
    >>> render_rule(shortened(parse_rule("a & b | a & !b | !a & b")))
    'a | b'
    """
    rule = trimmed(rule)
    formula, arity = rule.formula, rule.formula.arity
    if len(formula.gates) < 2 or arity > _WIDEST or len(formula.gates) << arity > _MOST_TABLE_BITS:
        return rule
    columns: list[int] = []
    for rows in (1 << variable for variable in range(arity)):
        columns = [(1 << rows) - 1 << rows, *(column << rows | column for column in columns)]
    table = formula.table(columns, (1 << (1 << arity)) - 1)
    cubes: Implicants = []
    try:
        _cover(table, table, rule.variables, {}, cubes)
    except _TooLong:
        return rule
    lengths = [1] * arity
    for _, operands in formula.gates:
        lengths.append(sum(lengths[max(s, ~s)] for s in operands))
    return any_implicant(cubes) if sum(map(len, cubes)) <= lengths[-1] else rule


def _cover(
    must: int, may: int, names: tuple[str, ...], given: dict[str, int], cubes: Implicants
) -> int:
    """Add cubes that cover ``must`` within ``may``, and give their table (Minato and Morreale)."""
    if not must:
        return 0
    if may.bit_count() == 1 << len(names):
        cubes.append(given)
        if len(cubes) > _MOST_CUBES:
            raise _TooLong
        return may
    name, rest = names[0], names[1:]
    half = 1 << len(rest)
    must_on, must_off = must >> half, must & (1 << half) - 1
    may_on, may_off = may >> half, may & (1 << half) - 1
    on = _cover(must_on & ~may_off, may_on, rest, {**given, name: 1}, cubes)
    off = _cover(must_off & ~may_on, may_off, rest, {**given, name: 0}, cubes)
    both = _cover(must_on & ~on | must_off & ~off, may_on & may_off, rest, given, cubes)
    return (on | both) << half | off | both
