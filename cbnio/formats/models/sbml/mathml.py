"""Read the MathML of a function term, and turn it into logic."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any

from cbnio.core.errors import CbnioError
from cbnio.core.logic.rule import FALSE, TRUE, by_halves
from cbnio.formats.files.safexml import Element, line_of, local_name
from cbnio.formats.models.sbml.quantities import Arithmetic, Quantity, constant, negated

Condition = tuple[tuple[str, Any], ...]
"""The elements in document order, as ``("ci", variable)``, ``("cn", value)`` or ``(name, number of
children)``. It is empty for a term that states nothing. Rules of one shape have equal conditions.
"""

_Value = int | Quantity
"""A literal or a number. Either serves as the other, as in SBML Level 3 Version 2."""

_RELATIONS: dict[str, Callable[[Arithmetic, Quantity, Quantity], int]] = {
    "eq": Arithmetic.equal,
    "neq": lambda arithmetic, left, right: ~arithmetic.equal(left, right),
    "geq": lambda arithmetic, left, right: arithmetic.exceeds(left, right, False),
    "gt": lambda arithmetic, left, right: arithmetic.exceeds(left, right, True),
    "leq": lambda arithmetic, left, right: ~arithmetic.exceeds(left, right, True),
    "lt": lambda arithmetic, left, right: ~arithmetic.exceeds(left, right, False),
}
_OPERATORS = ("and", "or", "not", "xor", "implies", *_RELATIONS, "plus", "minus", "times")
_KNOWN = frozenset({"apply", "true", "false", *_OPERATORS})
_OPERAND_COUNTS = {"not": (1,), "implies": (2,), "neq": (2,), "minus": (1, 2)}
_LONGEST_NUMBER = 30


def read_condition(
    term: Element, variables: dict[str, int], numbers: Mapping[str, int]
) -> Condition:
    """A name that is not one of ``numbers`` is a variable, and new ones join ``variables``."""
    roots = [root for math in term if local_name(math.tag) == "math" for root in math]
    if len(roots) > 1:
        remedy = "Join them with <and/> or <or/>"
        raise CbnioError("the term has several conditions", remedy, line=line_of(term))
    tokens: list[tuple[str, Any]] = []
    for element in roots[0].iter() if roots else ():
        name = local_name(element.tag)
        if name == "ci":
            text = (element.text or "").strip()
            if text in numbers:
                tokens.append(("cn", numbers[text]))
            else:
                tokens.append((name, variables.setdefault(text, len(variables))))
        elif name in _KNOWN:
            tokens.append((name, len(element)))
        elif name == "cn" and (value := _number(element.text)) is not None:
            tokens.append((name, value))
        else:
            raise _unreadable(element, line_of(element) or line_of(term))
    return () if tokens == [("apply", 0)] else tuple(tokens)


@lru_cache(maxsize=256)
def _number(text: str | None) -> int | Fraction | None:
    """Exact, so that 0.1 + 0.2 equals 0.3."""
    text = (text or "").strip()
    try:
        if len(text) > _LONGEST_NUMBER or len(text.lower().partition("e")[2]) > 3:
            return None
        value = Fraction(text)
    except (ValueError, ZeroDivisionError):
        return None
    return value.numerator if value.denominator == 1 else value


def _unreadable(element: Element, line: int) -> CbnioError:
    name = local_name(element.tag)
    if name == "cn":
        cause = f"{(element.text or '').strip()[:40]!r} is not a level"
        return CbnioError(cause, "Put a whole number in <cn>", line=line)
    remedy = f"Write the condition with {', '.join(_OPERATORS)}"
    return CbnioError(f"cbnio cannot read the MathML element <{name}>", remedy, line=line)


def levels_tested(condition: Condition) -> Iterator[tuple[int, int]]:
    """Variables that are compared with a number, each with the level that the test asks for."""
    for (relation, _), left, right in zip(condition, condition[1:], condition[2:], strict=False):
        if relation in ("eq", "geq", "gt") and (left[0], right[0]) == ("ci", "cn"):
            yield left[1], int(right[1]) + (relation == "gt")
        elif relation in ("eq", "leq", "lt") and (left[0], right[0]) == ("cn", "ci"):
            yield right[1], int(left[1]) + (relation == "lt")


def to_literal(condition: Condition, levels: Sequence[Quantity], arithmetic: Arithmetic) -> int:
    """The literal that is true when the condition holds. ``levels`` has one for each variable."""
    values: list[_Value | str] = []
    for name, detail in reversed(condition):
        if name == "ci":
            values.append(levels[detail])
        elif name == "cn":
            values.append(constant(detail))
        elif name == "apply" and detail:
            head, *operands = reversed(values[-detail:])
            values[-detail:] = [_applied(head, _without_operators(operands), arithmetic)]
        elif name == "apply" or detail:
            cause = f"<{name}> holds other elements" if detail else "an <apply> is empty"
            raise _misshapen(cause)
        else:
            values.append(TRUE if name == "true" else FALSE if name == "false" else name)
    if len(values) != 1:
        raise _misshapen("a <ci> or <cn> holds other elements")
    return _truth(_without_operators(values)[0], arithmetic)


def _without_operators(values: list[_Value | str]) -> list[_Value]:
    operands = [value for value in values if not isinstance(value, str)]
    if len(operands) < len(values):
        raise _misshapen("an operator stands where a value should")
    return operands


def _misshapen(cause: str) -> CbnioError:
    remedy = "Start each <apply> with one operator, such as <and/>, and follow it with its operands"
    return CbnioError(f"in the condition, {cause}", remedy)


def _applied(operator: _Value | str, operands: list[_Value], arithmetic: Arithmetic) -> _Value:
    if not isinstance(operator, str):
        if operands:
            raise _misshapen("an <apply> has no operator")
        return operator  # some exporters use <apply> as parentheses
    count = len(operands)
    if count not in _OPERAND_COUNTS.get(operator, (count,)) or (
        count < 2 and operator in _RELATIONS
    ):
        raise _misshapen(f"<{operator}/> has the wrong number of operands ({count})")
    if operator in _RELATIONS:
        holds = _RELATIONS[operator]
        pairs = pairwise(map(_quantity, operands))
        return arithmetic.builder.all_of([holds(arithmetic, *pair) for pair in pairs])
    if operator in ("plus", "minus", "times"):
        return _calculated(operator, list(map(_quantity, operands)), arithmetic)
    return _connected(operator, [_truth(value, arithmetic) for value in operands], arithmetic)


def _calculated(operator: str, numbers: list[Quantity], arithmetic: Arithmetic) -> Quantity:
    if operator == "times":
        return by_halves(arithmetic.product, numbers or [constant(1)])
    if operator == "minus":
        numbers[-1] = negated(numbers[-1])
    return by_halves(arithmetic.sum, numbers or [constant(0)])


def _connected(operator: str, literals: list[int], arithmetic: Arithmetic) -> int:
    builder = arithmetic.builder
    if operator == "not":
        return ~literals[0]
    if operator == "implies":
        return builder.any_of([~literals[0], literals[1]])
    if operator == "xor":
        return by_halves(builder.differ, literals or [FALSE])
    return builder.gate(operator == "and", literals)


def _quantity(value: _Value) -> Quantity:
    return ((0, TRUE), (1, value)) if isinstance(value, int) else value


def _truth(value: _Value, arithmetic: Arithmetic) -> int:
    return value if isinstance(value, int) else ~arithmetic.equal(value, constant(0))
