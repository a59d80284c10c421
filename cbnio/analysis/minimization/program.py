"""A problem as an integer program, whose cycles and paths are added as they turn up."""

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction

from cbnio.analysis.minimization.highs import Highs
from cbnio.analysis.minimization.problem import Problem
from cbnio.analysis.minimization.separation import uncut
from cbnio.core.runtime import Deadline

# Beyond these sizes the solver spends seconds on steps that cannot be interrupted.
_MOST_NODES = 20_000
_MOST_WALK_STEPS = 1_000_000
_LARGEST_COST = 10**6
_MOST_FRACTIONAL_ROUNDS = 50
_SOLUTIONS_CUT_OFF = 4


class TooLarge(Exception):
    """The problem is not handed to the solver."""


class Program:
    """Variable v is 1 if node v is a control.

    Attributes:
        bound: No valid set that meets the demands weighs less.
        is_solved: `cheapest_below` gave a valid set, so no set is cheaper.
    """

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        if len(problem) > _MOST_NODES or len(problem) * (problem.max_time or 0) > _MOST_WALK_STEPS:
            raise TooLarge
        self._problem, self._deadline = problem, deadline
        self.bound = 0
        self.is_solved = False
        allowed = [node in problem.allowed for node in range(len(problem))]
        weights = [
            int(w) if is_allowed else 0
            for w, is_allowed in zip(problem.weights, allowed, strict=True)
        ]
        self._step = math.gcd(*weights) or 1
        self._unit = max(Fraction(self._step), Fraction(max(weights), _LARGEST_COST))
        # Half the least difference between two sets, unless that is lost in rounding.
        self._margin = max(float(self._step / self._unit) / 2, 1e-4)
        extra = sum(1 + len(problem.needy.intersection(group)) for group in problem.groups)
        costs = [float(weight / self._unit) for weight in weights] + [0.0] * extra
        self._solver = Highs(costs, [*map(float, allowed), *[1.0] * extra], deadline)
        self._add_separation()
        self._add_obstacles(_pairs(problem))

    def demand(self, one_of: Iterable[int] = (), or_not_all_of: Collection[int] = ()) -> None:
        terms = dict.fromkeys(sorted(one_of), 1) | dict.fromkeys(sorted(or_not_all_of), -1)
        self._solver.add_row(terms, 1 - len(or_not_all_of))

    def tighten(self, goal: float = math.inf) -> None:
        """Add what fractional solutions violate, which is cheap, or until `bound` meets a goal."""
        for _ in range(_MOST_FRACTIONAL_ROUNDS):
            values = self._solver.relax()
            self._raise_bound(self._solver.bound)
            if values is None or self.bound >= goal or not self._cut_off(values):
                return

    def cheapest_below(self, weight: int) -> set[int] | None:
        """The best set under the rows so far. If it is not valid, rows are added against it."""
        ceiling = float(weight / self._unit) - self._margin
        try:
            values = self._solver.solve(ceiling, float(self.bound / self._unit) + self._margin)
        finally:
            self._raise_bound(min(self._solver.bound, ceiling))
        if values is None:
            return None
        for solution in self._solver.solutions[-_SOLUTIONS_CUT_OFF:]:
            if solution != values:
                self._cut_off(solution)
        if not self._cut_off(values):
            self.is_solved = True
        return self._controls(values)

    def any_valid(self, most: int | None) -> set[int] | None:
        """Some valid set that meets the demands and weighs at most this much."""
        ceiling = math.inf if most is None else float(most / self._unit) + self._margin
        while (values := self._solver.solve(ceiling, min(ceiling, 1e19))) is not None:
            if not self._cut_off(values):
                return self._controls(values)
        return None

    def latest(self) -> set[int] | None:
        """The last set that the solver came across. It may leave cycles and long paths."""
        return self._controls(self._solver.solutions[-1]) if self._solver.solutions else None

    def _controls(self, values: Sequence[float]) -> set[int]:
        return {node for node in range(len(self._problem)) if values[node] > 0.5}

    def _raise_bound(self, cost: float) -> None:
        safe = Fraction(max(0.0, cost - 1e-5 - 1e-9 * abs(cost)))
        self.bound = max(self.bound, math.ceil(safe * self._unit / self._step) * self._step)

    def _cut_off(self, values: Sequence[float]) -> bool:
        values = [max(0.0, value) for value in values[: len(self._problem)]]
        obstacles = uncut(self._problem, values, self._deadline)
        self._add_obstacles(obstacles)
        return bool(obstacles)

    def _add_obstacles(self, obstacles: Iterable[Iterable[int]]) -> None:
        for obstacle in obstacles:
            self._deadline.check()
            self.demand(one_of=obstacle)

    def _add_separation(self) -> None:
        """A group may be reserved for one needy member, and then all the others are controls."""
        problem = self._problem
        columns = itertools.count(len(problem))
        reservations: dict[int, list[int]] = {node: [] for node in sorted(problem.needy)}
        for group in problem.groups:
            self._deadline.check()
            reserved = next(columns)
            reserved_for = {node: next(columns) for node in group if node in problem.needy}
            self._solver.add_row({reserved: -1} | dict.fromkeys(reserved_for.values(), 1), 0, 0)
            for node in group:
                terms = {node: 1, reserved: -1}
                if node in reserved_for:
                    terms[reserved_for[node]] = 1
                    reservations[node].append(reserved_for[node])
                self._solver.add_row(terms, 0)
        for node, own in reservations.items():
            self._solver.add_row(dict.fromkeys([node, *own], 1), 1, 1)


def _pairs(problem: Problem) -> Iterator[tuple[int, int]]:
    """The cycles of two nodes."""
    for node, sources in enumerate(problem.wiring.predecessors):
        targets = set(problem.wiring.successors[node])
        yield from ((node, source) for source in sources if source > node and source in targets)
