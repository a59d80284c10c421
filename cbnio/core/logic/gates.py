"""The flat form of a Boolean function: a list of AND and OR gates, without names.

Slots ``0 … arity-1`` are the variables and each gate takes the next slot. A *literal* is a slot
``s`` or its negation ``~s``. As ``~s`` is ``-s-1``, one list of twice the slots holds a value for
every literal. Nothing here recurses, so nesting costs nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

Gate = tuple[bool, tuple[int, ...]]
"""``(True, literals)`` is their AND, ``(False, literals)`` their OR."""


@dataclass(frozen=True)
class Gates:
    """Gates in evaluation order, and the literal that is the result."""

    arity: int
    gates: tuple[Gate, ...]
    output: int

    def evaluate(self, on: Sequence[int], off: Sequence[int], lanes: int = 1) -> tuple[int, int]:
        """Where the result is surely 1 and surely 0, given the same for each variable.

        Each bit of ``lanes`` is a separate evaluation. A bit in neither mask is unknown.
        """
        surely = [*on, *[0] * (2 * len(self.gates)), *reversed(off)]
        run_gates(self.gates, self.arity, surely, lanes)
        return surely[self.output], surely[~self.output]

    def table(self, columns: Sequence[int], lanes: int = 1) -> int:
        """The result in each lane, when every variable is known."""
        return self.evaluate(columns, [lanes ^ column for column in columns], lanes)[0]

    @property
    def constant(self) -> bool | None:
        """The value of a formula that is spelled as a constant: an empty AND, or its negation."""
        return self.output >= 0 if self.gates and not self.gates[0][1] else None

    @cached_property
    def size(self) -> int:
        return sum(len(operands) for _, operands in self.gates)


def run_gates(gates: Sequence[Gate], first_slot: int, surely: list[int], lanes: int) -> None:
    """Fill in the gates' entries of ``surely``, which says where each literal is surely true."""
    for slot, (is_and, operands) in enumerate(gates, first_slot):
        every, some = lanes, 0
        if is_and:
            for literal in operands:
                every &= surely[literal]
                some |= surely[~literal]
            surely[slot], surely[~slot] = every, some
        else:
            for literal in operands:
                every &= surely[~literal]
                some |= surely[literal]
            surely[slot], surely[~slot] = some, every
