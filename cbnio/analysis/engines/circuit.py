"""One synchronous step of a whole model, with three values (R4)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from cbnio.analysis.engines.diagram import sharpened
from cbnio.core.logic.gates import Gate, run_gates
from cbnio.core.model import Model

Rows = Mapping[int, Sequence[int]]
"""A schedule by node number."""


class Knowledge(NamedTuple):
    """For each node, the lanes in which it is surely 1, and those in which it is surely 0."""

    on: list[int]
    off: list[int]

    @classmethod
    def of(cls, size: int, values: Iterable[tuple[int, int]] = ()) -> "Knowledge":
        knowledge = cls([0] * size, [0] * size)
        knowledge.assign(values)
        return knowledge

    def assign(self, values: Iterable[tuple[int, int]]) -> None:
        for node, value in values:
            self.on[node], self.off[node] = value, 1 - value

    def lanes_with(self, values: Iterable[tuple[int, int]], lanes: int = 1) -> int:
        """The lanes in which all these values are guaranteed."""
        for node, value in values:
            lanes &= self.on[node] if value else self.off[node]
            if not lanes:
                break
        return lanes

    def known(self) -> dict[int, int]:
        """The values that are guaranteed, when there is one lane."""
        return {node: on for node, (on, off) in enumerate(zip(*self, strict=True)) if on or off}


class Circuit:
    """All rules of a model as one list of gates. Get it from `circuit_of`."""

    def __init__(self, model: Model) -> None:
        self.size = len(model.nodes)
        self._fixed = model.fixed_values
        self.rules = []
        """For each node, its regulators' numbers and its formula over them."""
        self._gates: list[Gate] = []
        self._outputs = []
        for rule in map(sharpened, model.dynamics.values()):
            regulators = [model.index[name] for name in rule.variables]
            self.rules.append((regulators, rule.formula))
            first = self.size + len(self._gates)
            slots = [*regulators, *range(first, first + len(rule.formula.gates))]
            literals = slots + [~slot for slot in reversed(slots)]
            for is_and, operands in rule.formula.gates:
                self._gates.append((is_and, tuple(map(literals.__getitem__, operands))))
            self._outputs.append(literals[rule.formula.output])
        self._negated_outputs = [~literal for literal in self._outputs]
        self._blank = [0] * (2 * len(self._gates))
        self.work = self.size + sum(len(operands) for _, operands in self._gates)
        """Roughly what one step costs."""

    def step(self, now: Knowledge, lanes: int = 1) -> Knowledge:
        surely = now.on + self._blank + now.off[::-1]
        run_gates(self._gates, self.size, surely, lanes)
        entry = surely.__getitem__
        return Knowledge(list(map(entry, self._outputs)), list(map(entry, self._negated_outputs)))

    def successor(self, state: bytes) -> bytes:
        """The step of a state that is fully known."""
        return bytes(self.step(Knowledge(list(state), [1 - value for value in state])).on)

    def run(self, rows: Rows, initial: Iterable[tuple[int, int]] = ()) -> Iterator[Knowledge]:
        """What is guaranteed at t = 0, 1, 2…, without end. Controls are released after ``rows``."""
        now = Knowledge.of(self.size, (*self._fixed.items(), *initial))
        for column in zip(*rows.values(), strict=True):
            now.assign(zip(rows, column, strict=True))
            yield now
            now = self.step(now)
        while True:
            yield now
            now = self.step(now)


_circuits: WeakKeyDictionary[Model, Circuit] = WeakKeyDictionary()


def circuit_of(model: Model) -> Circuit:
    if model not in _circuits:
        _circuits[model] = Circuit(model)
    return _circuits[model]
