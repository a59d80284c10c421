"""Read the MathML of a function term, and turn it into logic."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

from cbnio.core.errors import CbnioError
from cbnio.core.logic.rule import FALSE, TRUE, by_halves
from cbnio.formats.files.safexml import Element, line_of, local_name
from cbnio.formats.models.sbml.quantities import Arithmetic, Quantity, constant, negated

Condition = tuple[tuple[str, Any], ...]
"""The elements in document order, as ``("ci", variable)``, ``("cn", value)`` or ``(name, number of
children)``. It is empty for a term that states nothing. Rules of one shape have equal conditions.
"""

Tree = tuple[str, Any, tuple["Tree", ...]]
"""One such element, with its children."""

_Value = int | Quantity
"""A literal or a number. Either serves as the other, as in SBML Level 3 Version 2."""


class _Piece(NamedTuple):
    value: _Value
    condition: int


RELATIONS: dict[str, Callable[[Arithmetic, Quantity, Quantity], int]] = {
    "eq": Arithmetic.equal,
    "neq": lambda arithmetic, left, right: ~arithmetic.equal(left, right),
    "geq": lambda arithmetic, left, right: arithmetic.exceeds(left, right, False),
    "gt": lambda arithmetic, left, right: arithmetic.exceeds(left, right, True),
    "leq": lambda arithmetic, left, right: ~arithmetic.exceeds(left, right, True),
    "lt": lambda arithmetic, left, right: ~arithmetic.exceeds(left, right, False),
}
CONNECTIVES = ("and", "or", "not", "xor", "implies")
_OF_ONE: dict[str, Callable[[Any], Any]] = {"abs": abs, "floor": math.floor, "ceiling": math.ceil}
_OF_TWO: dict[str, Callable[[Any, Any], Any]] = {"min": min, "max": max, "divide": Fraction}
_OPERATORS = (*CONNECTIVES, *RELATIONS, "plus", "minus", "times", *_OF_TWO, *_OF_ONE)
_KNOWN = frozenset({"apply", "true", "false", "piecewise", "piece", "otherwise", *_OPERATORS})
_OPERAND_COUNTS = {
    **dict.fromkeys(("not", *_OF_ONE), (1,)),
    **dict.fromkeys(("implies", "neq", "divide"), (2,)),
    "minus": (1, 2),
}
_FEWEST_OPERANDS = {**dict.fromkeys(RELATIONS, 2), "min": 1, "max": 1}
_LONGEST_NUMBER = 30


def read_condition(term: Element, variables: dict[str, int]) -> Condition:
    """Each name is a variable, and new ones join ``variables``."""
    roots: list[Element] = []
    for part in term:
        if local_name(part.tag) == "math":
            _refuse_text(part.text, part, term)
            roots += part
        elif local_name(part.tag) in (*_KNOWN, "ci", "cn"):
            raise CbnioError("the condition is not in <math>", "Put it there", line=line_of(part))
    if len(roots) > 1:
        remedy = "Join them with <and/> or <or/>"
        raise CbnioError("the term has several conditions", remedy, line=line_of(term))
    _refuse_text(term.text, term, term)
    tokens = read_tokens(roots[0], variables, term) if roots else ()
    return () if tokens == (("apply", 0),) else tokens


def read_tokens(root: Element, variables: dict[str, int], owner: Element) -> Condition:
    tokens: list[tuple[str, Any]] = []
    for element in root.iter():
        name = local_name(element.tag)
        if (text := element.tail) and not text.isspace():
            _refuse_text(text, element, owner)
        if name in _KNOWN:
            tokens.append((name, len(element)))
            if (text := element.text) and not text.isspace():
                _refuse_text(text, element, owner)
        elif name == "ci" and not len(element):
            tokens.append(
                (name, variables.setdefault((element.text or "").strip(), len(variables)))
            )
        elif name == "cn" and (value := _number_in(element)) is not None:
            tokens.append((name, value))
        elif name == "semantics" and unwrapped(element) is not element:
            tokens.append(("apply", 1))
        elif name != "sep" or local_name(next(element.iterancestors()).tag) != "cn":
            raise _unreadable(element, line_of(element) or line_of(owner))
    return tuple(tokens)


def unwrapped(element: Element) -> Element:
    """What a ``<semantics>`` describes. The descriptions are taken out of it."""
    if local_name(element.tag) != "semantics":
        return element
    for child in element[1:]:
        if local_name(child.tag) in ("annotation", "annotation-xml"):
            element.remove(child)
    return element[0] if len(element) == 1 else element


def _refuse_text(text: str | None, near: Element, owner: Element) -> None:
    if text and not text.isspace():
        raise CbnioError(
            f"the condition holds the plain text {' '.join(text.split())[:40]!r}",
            "Write it in MathML, with each name in <ci> and each number in <cn>",
            line=line_of(near) or line_of(owner),
        )


def _number_in(element: Element) -> int | Fraction | None:
    text = (element.text or "").strip()
    if element.get("base", "10").strip() != "10":
        return None
    if len(element):
        joint = {"rational": "/", "e-notation": "e"}.get(element.get("type", ""))
        if not joint or [local_name(child.tag) for child in element] != ["sep"]:
            return None
        text, element[0].tail = f"{text}{joint}{(element[0].tail or '').strip()}", None
    return number(text)


@lru_cache(maxsize=256)
def number(text: str | None) -> int | Fraction | None:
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
    name, text = local_name(element.tag), (element.text or "").strip()[:40]
    if name == "cn":
        remedy = "Put a whole number in <cn>, in base 10"
        return CbnioError(f"{text!r} is not a level", remedy, line=line)
    if name == "ci":
        return CbnioError("a <ci> holds other elements", "Put one id in it", line=line)
    if name == "csymbol":
        if element.get("definitionURL", "").endswith(("/time", "/delay", "/rateOf")):
            cause = "the condition depends on time, and a rule may use only the present levels"
            return CbnioError(cause, "Use an input species in its place", line=line)
        cause = f"the condition uses the unknown function or symbol {text!r}"
        return CbnioError(cause, "Write its logic out", line=line)
    remedy = f"Write the condition with {', '.join(_OPERATORS)} and piecewise"
    return CbnioError(f"cbnio cannot read the MathML element <{name}>", remedy, line=line)


def as_tree(condition: Condition, names: Sequence[object]) -> Tree:
    """With a name in place of each variable."""
    trees: list[Tree] = []
    for kind, detail in reversed(condition):
        children = () if kind in ("ci", "cn") else tuple([trees.pop() for _ in range(detail)])
        trees.append((kind, names[detail] if kind == "ci" else detail, children))
    return trees[0]


def to_literal(condition: Condition, levels: Sequence[Quantity], arithmetic: Arithmetic) -> int:
    """The literal that is true when the condition holds. ``levels`` has one for each variable."""
    values: list[_Value | _Piece | str] = []
    for name, detail in reversed(condition):
        if name == "ci":
            values.append(levels[detail])
        elif name == "cn":
            values.append(constant(detail))
        elif name == "apply" and detail:
            head, *operands = reversed(values[-detail:])
            operator = head if isinstance(head, str) else _only_values([head])[0]
            values[-detail:] = [_applied(operator, _only_values(operands), arithmetic)]
        elif (name, detail) in (("piece", 2), ("otherwise", 1)):
            value, *holds = _only_values(values[-detail:][::-1])
            values[-detail:] = [_Piece(value, _truth(holds[0], arithmetic) if holds else TRUE)]
        elif name == "piecewise" and detail:
            values[-detail:] = [_chosen(values[-detail:], arithmetic)]
        elif name == "apply" or detail:
            cause = f"<{name}> holds other elements" if detail else "an <apply> is empty"
            raise _misshapen(cause)
        else:
            values.append(TRUE if name == "true" else FALSE if name == "false" else name)
    return _truth(_only_values(values)[0], arithmetic)


def _only_values(values: list[_Value | _Piece | str]) -> list[_Value]:
    operands = [value for value in values if not isinstance(value, str | _Piece)]
    if len(operands) < len(values):
        raise _misshapen("an operator stands where a value should")
    return operands


def _chosen(last_first: list[_Value | _Piece | str], arithmetic: Arithmetic) -> Quantity:
    """The value of the first piece that holds."""
    pieces = [piece for piece in last_first if isinstance(piece, _Piece)]
    if len(pieces) < len(last_first):
        raise _misshapen("<piecewise> holds more than its pieces")
    builder = arithmetic.builder
    covered = builder.build(builder.any_of(piece.condition for piece in pieces)).formula
    if covered.essential or not covered.table([0] * covered.arity):
        raise CbnioError("<piecewise> has no value when no piece holds", "Add an <otherwise>")
    result = _quantity(pieces[0].value)
    for piece in pieces[1:]:
        result = arithmetic.choice(piece.condition, _quantity(piece.value), result)
    return result


def _misshapen(cause: str) -> CbnioError:
    remedy = "Start each <apply> with one operator, such as <and/>, and follow it with its operands"
    return CbnioError(f"in the condition, {cause}", remedy)


def _applied(operator: _Value | str, operands: list[_Value], arithmetic: Arithmetic) -> _Value:
    if not isinstance(operator, str):
        if operands:
            raise _misshapen("an <apply> has no operator")
        return operator  # some exporters use <apply> as parentheses
    count = len(operands)
    too_few = count < _FEWEST_OPERANDS.get(operator, 0)
    if too_few or count not in _OPERAND_COUNTS.get(operator, (count,)):
        raise _misshapen(f"<{operator}/> has the wrong number of operands ({count})")
    if operator in RELATIONS:
        return arithmetic.builder.all_of(
            [_related(operator, *pair, arithmetic) for pair in pairwise(operands)]
        )
    if operator in CONNECTIVES:
        return _connected(operator, [_truth(value, arithmetic) for value in operands], arithmetic)
    if operator not in _OPERATORS:
        raise _misshapen(f"<{operator}> is empty")
    return _calculated(operator, list(map(_quantity, operands)), arithmetic)


def _related(relation: str, left: _Value, right: _Value, arithmetic: Arithmetic) -> int:
    if relation in ("eq", "neq") and isinstance(left, int) and isinstance(right, int):
        # In this form the writers know it for an exclusive or, and keep chains of them short.
        return arithmetic.builder.differ(left, right if relation == "neq" else ~right)
    return RELATIONS[relation](arithmetic, _quantity(left), _quantity(right))


def _calculated(operator: str, numbers: list[Quantity], arithmetic: Arithmetic) -> Quantity:
    if function := _OF_ONE.get(operator):
        return arithmetic.combined(lambda value, _: function(value), numbers[0], constant(0))
    if operator == "divide" and any(value == 0 for value, _ in numbers[1]):
        raise CbnioError("the condition may divide by 0", "Multiply both sides instead")
    if operator in _OF_TWO:
        return by_halves(partial(arithmetic.combined, _OF_TWO[operator]), numbers)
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
