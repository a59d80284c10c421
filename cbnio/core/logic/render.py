"""Write a rule out as text."""

from typing import NamedTuple

from cbnio.core.errors import CbnioError
from cbnio.core.limits import MAX_RULE_TOKENS
from cbnio.core.logic.rule import Rule


class Spelling(NamedTuple):
    and_: str
    or_: str
    not_: str
    true: str
    false: str


SYMBOLS = Spelling(" & ", " | ", "!", "1", "0")
WORDS = Spelling(" and ", " or ", "not ", "True", "False")


def render_rule(rule: Rule, spelling: Spelling = SYMBOLS) -> str:
    """Every inner gate gets parentheses, so no reader's precedence matters.

    >>> from cbnio.core.logic.parser import parse_rule
    >>> render_rule(parse_rule("((a and b) and c) or not (a or d)"))
    '(a & b & c) | !(a | d)'
    """
    formula, names = rule.formula, rule.variables
    if formula.constant is not None:
        return spelling.true if formula.constant else spelling.false
    if len(formula.gates) > 1:
        refuse_if_too_long_to_write(rule)
    pieces = []
    pending: list[int | str] = [formula.output]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            pieces.append(item)
            continue
        if item < 0:
            pieces.append(spelling.not_)
            item = ~item
        if item < formula.arity:
            pieces.append(names[item])
            continue
        is_and, operands = formula.gates[item - formula.arity]
        if pieces:
            pieces.append("(")
            pending.append(")")
        for operand in operands[:0:-1]:
            pending += (operand, spelling.and_ if is_and else spelling.or_)
        pending.append(operands[0])
        if not pieces:
            pieces.append("")
    return "".join(pieces)


def refuse_if_too_long_to_write(rule: Rule) -> None:
    """Files cannot share a gate between two uses, so a short formula can be a huge text."""
    lengths = [1] * rule.formula.arity
    for _, operands in rule.formula.gates:
        lengths.append(2 + sum(lengths[max(s, ~s)] + 3 for s in operands))
        if lengths[-1] > MAX_RULE_TOKENS:
            raise CbnioError(
                f"the rule over {rule.variables[0]!r} and others would be written with more than "
                f"{MAX_RULE_TOKENS:,} names and operators",
                "Split its threshold function over helper nodes",
            )
