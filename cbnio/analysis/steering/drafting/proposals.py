"""Propose constant holds in order of size, and learn from each that fails (R8)."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from cbnio.analysis.steering.question import Problem
from cbnio.core.levels import Species
from cbnio.core.logic.sat import Solver
from cbnio.core.states import Partial


class Failure(NamedTuple):
    """Holds fail if they keep ``needed`` and, on the nodes in ``watched``, only hold ``steady``."""

    needed: Partial
    steady: Partial
    watched: Collection[int]


class Proposals:
    """Iterate over it. Each proposal must be ruled out before the next is asked for.

    An input is always held if one of its levels fits the start, as that only leaves out starts.
    """

    def __init__(self, problem: Problem, solver: Solver) -> None:
        self._problem, self._solver = problem, solver
        self._ways: dict[Species, list[tuple[Partial, int]]] = {}
        self._counted = []
        for control in problem.controls:
            levels = problem.levels(control)
            ways = [-way for way in solver.variables(len(levels))]
            self._ways[control] = list(zip(map(control.at, levels), ways, strict=True))
            solver.extend([-way, -other] for n, way in enumerate(ways) for other in ways[:n])
            fits = not set(levels).isdisjoint(control.levels_with(problem.start.example))
            if problem.is_required(control) or (problem.is_input(control) and fits):
                solver.add(ways)
            elif not problem.is_input(control):
                self._counted.append(-solver.variable())
                solver.extend([-way, self._counted[-1]] for way in ways)

    def __iter__(self) -> Iterator[Partial]:
        solver, most = self._solver, self._problem.most
        for size in range(1 + (len(self._counted) if most is None else most)):
            if not solver.solve():
                return
            limit = solver.at_most(self._counted, size)[size]
            while solver.solve([limit]):
                ways = (each for ways in self._ways.values() for each in ways)
                yield {n: v for hold, way in ways if solver.holds(way) for n, v in hold.items()}

    def rule_out(self, failure: Failure) -> None:
        needed, steady, watched = failure
        clause = []
        for control, ways in self._ways.items():
            for hold, way in ways:
                if not needed.keys().isdisjoint(control.nodes):
                    clause += [-way] * (hold.items() <= needed.items())
                elif any(n in watched and steady.get(n) != v for n, v in hold.items()):
                    clause.append(way)
        self._solver.add(clause)
