"""Settle many candidates at once: each is a lane, that is, one bit of every node's integer.

Nothing here is complete, but all that it says is proved.
"""

from collections.abc import Iterable, Sequence

import numpy
from numpy.typing import NDArray

from cbnio.analysis.engines.circuit import Knowledge, circuit_of
from cbnio.analysis.engines.lanes import packed, unpacked
from cbnio.analysis.interventions.candidates import Change, Sets
from cbnio.analysis.interventions.question import Question
from cbnio.core.logic.gates import Gates, run_gates
from cbnio.core.runtime import Deadline

_STEPS_TO_SETTLE = 16
_LONGEST_RUN = 256
_LANES_WORTH_WAITING_FOR = 50


class Screen:
    """``sets`` are the candidates, and a method's result has a bit for each."""

    def __init__(
        self, question: Question, changes: Sequence[Change], sets: Sets, deadline: Deadline
    ) -> None:
        self.sets, self._question, self._deadline = sets, question, deadline
        self._circuit = circuit_of(question.network)
        self.lanes = (1 << len(sets)) - 1
        table = numpy.zeros((len(changes), len(sets)), numpy.uint8)
        for column in sets.T:
            table[column, numpy.arange(len(sets))] = 1
        self._having = packed(table.T)
        self._held = Knowledge.of(self._circuit.size)
        for change, lanes in zip(changes, self._having, strict=True):
            for node, value in change.values.items():
                (self._held.on if value else self._held.off)[node] |= lanes
        self._free = [self.lanes ^ (on | off) for on, off in zip(*self._held, strict=True)]

    def flags(self, lanes: int) -> NDArray[numpy.bool_]:
        return unpacked([lanes], len(self.sets))[:, 0].astype(numpy.bool_)

    def containing(self, subsets: Iterable[Sequence[int]]) -> int:
        found = 0
        for subset in subsets:
            lanes = self.lanes
            for change in subset:
                lanes &= self._having[change]
            found |= lanes
        return found

    def proved_in_any_order(self) -> int:
        """The values that spread from the held ones give the target (R6)."""
        now = self._held
        while (after := self._step(now)) != now:
            now = after
        on, off = ([rail[node] for node in self._question.regulators] for rail in now)
        return self._question.formula.evaluate(on, off, self.lanes)[0]

    def with_bad_orbit(self, state: bytes) -> int:
        """The synchronous run from this state ends on an orbit that breaks the target."""
        now = marker = self._start(state)
        travelling, refuted, broken = self.lanes, 0, 0
        patience = len(self.sets) // _LANES_WORTH_WAITING_FOR
        for step in range(1, _LONGEST_RUN):
            before, now = now, self._successor(now)
            target = [now[node] for node in self._question.regulators]
            bad = self.lanes ^ self._question.formula.table(target, self.lanes)
            broken |= bad
            if step >= _STEPS_TO_SETTLE or now == before:
                rests, returned = self._equal(now, before), self._equal(now, marker)
                refuted |= rests & bad | returned & broken
                travelling &= ~(rests | returned)
                if travelling.bit_count() <= patience:
                    break
            if step.bit_count() == 1:
                marker, broken = now, 0
        return refuted

    def with_bad_trap(self, state: bytes) -> int:
        """No attractor in the trap space that a run from this state enters can keep the target."""
        on = self._start(state)
        for _ in range(_STEPS_TO_SETTLE):
            on = self._successor(on)
        now = Knowledge(on, [self.lanes ^ lanes for lanes in on])
        while True:
            rails = zip(now, self._step(now), strict=True)
            closed = Knowledge(*(list(map(int.__and__, *pair)) for pair in rails))
            if closed == now:
                return self._contradicted(now)
            now = closed

    def _contradicted(self, trap: Knowledge) -> int:
        """Suppose that the target always holds on an attractor in the trap, and see what follows.

        A node that is not held keeps a value there just when its rule always gives that value.
        """
        on, off = list(trap.on), list(trap.off)
        rules = self._circuit.rules
        target = self._question.regulators, self._question.formula
        clash, before = 0, None
        while before != (before := (list(on), list(off))):
            self._deadline.check()
            clash |= _propagated(*target, self.lanes, 0, on, off, self.lanes)[1]
            for node in (*range(len(rules)), *reversed(range(len(rules)))):
                free = self._free[node]
                given = on[node] & free, off[node] & free
                is_on, is_off = _propagated(*rules[node], *given, on, off, self.lanes)
                on[node] |= is_on & free
                off[node] |= is_off & free
                clash |= on[node] & off[node]
            for rail in (on, off):
                rail[:] = [lanes | clash for lanes in rail]
        return clash

    def _start(self, state: bytes) -> list[int]:
        values = zip(state, self._free, self._held.on, strict=True)
        return [free | on if value else on for value, free, on in values]

    def _successor(self, now: list[int]) -> list[int]:
        self._deadline.check()
        nodes = zip(self._circuit.rules, self._free, self._held.on, strict=True)
        return [
            formula.table([now[n] for n in regulators], self.lanes) & free | on
            for (regulators, formula), free, on in nodes
        ]

    def _step(self, now: Knowledge) -> Knowledge:
        self._deadline.check()
        rails = zip(self._circuit.step(now, self.lanes), self._held, strict=True)
        return Knowledge(
            *(
                [own & free | held for own, held, free in zip(*pair, self._free, strict=True)]
                for pair in rails
            )
        )

    def _equal(self, one: list[int], other: list[int]) -> int:
        differ = 0
        for lanes in map(int.__xor__, one, other):
            differ |= lanes
        return self.lanes ^ differ


def _propagated(
    regulators: Sequence[int],
    formula: Gates,
    true: int,
    false: int,
    on: list[int],
    off: list[int],
    lanes: int,
) -> tuple[int, int]:
    """Evaluate a formula, and add to the rails what it needs to be ``true`` or ``false``."""
    blank = [0] * (2 * len(formula.gates))
    surely = [*(on[n] for n in regulators), *blank, *(off[n] for n in reversed(regulators))]
    run_gates(formula.gates, formula.arity, surely, lanes)
    result = surely[formula.output], surely[~formula.output]
    needed = [0] * len(surely)
    needed[formula.output], needed[~formula.output] = true & ~result[0], false & ~result[1]
    for slot in reversed(range(formula.arity, formula.arity + len(formula.gates))):
        conjunction = slot if formula.gates[slot - formula.arity][0] else ~slot
        operands = formula.gate_of(conjunction)[1]
        if needed[conjunction]:
            for operand in operands:
                needed[operand] |= needed[conjunction]
        if failing := needed[~conjunction]:
            one_open = two_open = 0
            for operand in operands:
                is_open = lanes ^ surely[operand]
                one_open, two_open = one_open | is_open, two_open | one_open & is_open
            for operand in operands:
                needed[~operand] |= failing & ~(two_open | surely[operand])
    for variable, node in enumerate(regulators):
        on[node] |= needed[variable]
        off[node] |= needed[~variable]
    return result
