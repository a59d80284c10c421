"""Respell a rule so that three-valued evaluation loses nothing, or so that it is much shorter.

``(a & b) | (!a & c)`` is 1 when b and c are, but evaluated gate by gate it stays unknown while a
is. A form read off the rule's binary decision diagram has no such gap.
"""

from contextlib import suppress
from functools import lru_cache

from cbnio.core.logic.formula import Formula
from cbnio.core.logic.influence import spelled_effects
from cbnio.core.logic.rule import FALSE, TRUE, Rule, RuleBuilder
from cbnio.core.runtime import check_time

_MOST_WORK = 400_000
_WORTH_SHORTENING = 100


def sharpened(rule: Rule) -> Rule:
    """An equal rule over its regulators only. If the diagram is too large, the spelling stays."""
    check_time()
    rule = rule.reduced()
    if len(rule.formula.gates) < 2 and rule.formula.size <= len(rule.variables):
        return rule
    # Name order keeps the levels X_b1, X_b2… of one species together, and the diagram small.
    by_name = sorted(range(len(rule.variables)), key=rule.variables.__getitem__)
    return Rule(rule.variables, _sharpened(rule.formula, tuple(by_name)))


@lru_cache(maxsize=1024)
def _sharpened(formula: Formula, by_name: tuple[int, ...]) -> Formula:
    has_gaps = (True, True) in spelled_effects(formula)
    if not has_gaps and formula.size < _WORTH_SHORTENING:
        return formula
    best, size_to_beat = formula, 2_000 + formula.size if has_gaps else formula.size
    for order in dict.fromkeys((by_name, tuple(range(formula.arity)))):
        with suppress(_TooLarge):
            candidate = _Diagram(order).respelled(formula)
            if candidate.size < size_to_beat:
                best, size_to_beat = candidate, candidate.size
            if 10 * candidate.size < formula.size:
                break
    return best


class _TooLarge(Exception):
    pass


class _Diagram:
    """A reduced ordered diagram. An edge is a node's number, which ``~`` negates."""

    def __init__(self, order: tuple[int, ...]) -> None:
        self._order = order
        self._nodes = [(len(order), TRUE, TRUE)]  # level, edge if off, edge if on
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._products: dict[tuple[int, int], int] = {}

    def respelled(self, formula: Formula) -> Formula:
        root = self._edge_for(formula)
        builder = RuleBuilder()
        variables = [builder.variable(str(number)) for number in range(formula.arity)]
        literals = {TRUE: TRUE, FALSE: FALSE}
        for number in sorted(self._below(root)):
            level, low, high = self._nodes[number]
            switch, when_off, when_on = variables[self._order[level]], literals[low], literals[high]
            if self._both(low, ~high) == FALSE:
                ways = [[when_off], [switch, when_on]]
            elif self._both(high, ~low) == FALSE:
                ways = [[when_on], [~switch, when_off]]
            else:
                ways = [[switch, when_on], [~switch, when_off], [when_on, when_off]]
            literals[number] = builder.any_of([builder.all_of(way) for way in ways])
            literals[~number] = ~literals[number]
        return builder.build(literals[root]).formula

    def _below(self, root: int) -> set[int]:
        found, pending = set(), [root]
        while pending:
            edge = pending.pop()
            if (number := max(edge, ~edge)) and number not in found:
                found.add(number)
                pending += self._nodes[number][1:]
        return found

    def _edge_for(self, formula: Formula) -> int:
        slots = [TRUE] * formula.arity
        for level, variable in enumerate(self._order):
            slots[variable] = self._node(level, FALSE, TRUE)
        for is_and, operands in formula.gates:
            edges = [slots[s] if s >= 0 else ~slots[~s] for s in operands]
            slots.append(self._all(edges) if is_and else ~self._all([~edge for edge in edges]))
        return slots[formula.output] if formula.output >= 0 else ~slots[~formula.output]

    def _all(self, edges: list[int]) -> int:
        # From the lowest level up, so that each step mostly adds a node on top.
        product = TRUE
        for edge in sorted(edges, key=lambda edge: -self._nodes[max(edge, ~edge)][0]):
            product = self._both(product, edge)
        return product

    def _node(self, level: int, low: int, high: int) -> int:
        if low == high:
            return low
        node = (level, low, high) if high >= 0 else (level, ~low, ~high)
        if node not in self._numbers:
            self._numbers[node] = len(self._nodes)
            self._nodes.append(node)
        return self._numbers[node] if high >= 0 else ~self._numbers[node]

    def _both(self, one: int, other: int) -> int:
        """The AND of two edges. A task with a level joins the last two results."""
        results: list[int] = []
        tasks: list[tuple[int, int, int | None]] = [(one, other, None)]
        while tasks:
            one, other, level = tasks.pop()
            if level is not None:
                high, low = results.pop(), results.pop()
                results.append(self._node(level, low, high))
                self._products[one, other] = results[-1]
            elif FALSE in (one, other) or one == ~other:
                results.append(FALSE)
            elif one in (TRUE, other) or other == TRUE:
                results.append(other if one == TRUE else one)
            elif (one, other) in self._products:
                results.append(self._products[one, other])
            else:
                level = min(self._nodes[max(one, ~one)][0], self._nodes[max(other, ~other)][0])
                lows, highs = zip(self._split(one, level), self._split(other, level), strict=True)
                tasks += ((one, other, level), (*highs, None), (*lows, None))
                if len(self._products) > _MOST_WORK:
                    raise _TooLarge
                check_time()
        return results[0]

    def _split(self, edge: int, level: int) -> tuple[int, int]:
        own_level, low, high = self._nodes[max(edge, ~edge)]
        if own_level != level:
            return edge, edge
        return (low, high) if edge >= 0 else (~low, ~high)
