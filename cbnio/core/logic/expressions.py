"""Rules to and from boolean.py expressions, the type that users pass and get."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from cbnio.core.errors import CbnioError, listing
from cbnio.core.logic.render import render_rule
from cbnio.core.logic.rule import FALSE, TRUE, Rule, RuleBuilder

Expression = Any
"""A ``boolean.Expression``. The package has no type information."""


@cache
def _default_algebra() -> Any:
    import boolean

    return boolean.BooleanAlgebra()


def to_expression(rule: Rule, algebra: Any = None) -> Expression:
    algebra = algebra or _default_algebra()
    formula = rule.formula
    if formula.constant is not None:
        return algebra.TRUE if formula.constant else algebra.FALSE
    slots = [algebra.Symbol(name) for name in rule.variables]

    def expression(literal: int) -> Expression:
        return slots[literal] if literal >= 0 else algebra.NOT(slots[~literal])

    for is_and, operands in formula.gates:
        slots.append((algebra.AND if is_and else algebra.OR)(*map(expression, operands)))
    return expression(formula.output)


def from_expression(expression: Expression) -> Rule:
    from boolean import boolean

    builder = RuleBuilder()
    # Keyed by identity, because hashing an expression recurses.
    literals: dict[int, int] = {}
    pending = [(expression, False)]
    while pending:
        part, operands_done = pending.pop()
        if id(part) in literals:
            continue
        if isinstance(part, boolean.Symbol):
            literals[id(part)] = builder.variable(str(part.obj))
        elif isinstance(part, boolean.BaseElement):
            literals[id(part)] = TRUE if part else FALSE
        elif not isinstance(part, boolean.AND | boolean.OR | boolean.NOT):
            raise CbnioError(
                f"a {type(part).__name__} is not a rule", "Give text or a boolean.py expression"
            )
        elif not operands_done:
            pending += [(part, True), *((operand, False) for operand in reversed(part.args))]
        elif isinstance(part, boolean.NOT):
            literals[id(part)] = ~literals[id(part.args[0])]
        else:
            operands = [literals[id(operand)] for operand in part.args]
            literals[id(part)] = builder.gate(isinstance(part, boolean.AND), operands)
    return builder.build(literals[id(expression)])


class Expressions(Mapping[str, Expression]):
    """A model's rules, each made into an expression when it is asked for."""

    def __init__(self, logic: Mapping[str, Rule]) -> None:
        self._logic = logic

    def __getitem__(self, node: str) -> Expression:
        return to_expression(self._logic[node])

    def __iter__(self) -> Iterator[str]:
        return iter(self._logic)

    def __len__(self) -> int:
        return len(self._logic)

    def __repr__(self) -> str:
        shown = (f"{node!r}: {render_rule(rule)[:200]}" for node, rule in self._logic.items())
        return f"{{{listing(shown, 30)}}}"
