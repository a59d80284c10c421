"""The orbits of any Boolean network, by SAT, short periods first.

A path is unrolled backwards from its last state, which may not lie on an orbit already found. A
path that returns to that state is a new orbit. Every orbit has paths of every length, so when no
path is left at all, no orbit is (Dubrova and Teslenko's argument).
"""

import itertools
from collections.abc import Iterator

from cbnio.analysis.engines.circuit import circuit_of
from cbnio.analysis.engines.clauses import RuleClauses, equality
from cbnio.analysis.engines.orbit import Orbit, orbit_reached, orbit_through
from cbnio.core.logic.sat import Solver
from cbnio.core.model import Model
from cbnio.core.runtime import Deadline
from cbnio.core.states import Partial

_PROBES_PER_PERIOD = 20


def search_orbits(model: Model, where: Partial, deadline: Deadline) -> Iterator[Orbit]:
    """Ends only when all orbits that keep to ``where`` are listed. Otherwise raises `OutOfTime`."""
    with Solver(deadline) as solver:
        paths = _Paths(model, where, solver)
        for period in itertools.count(1):
            yield from paths.set_aside.pop(period, ())
            yield from paths.orbits_with(period)
            if paths.exhausted(deepest=4 * period):
                break
        for period in sorted(paths.set_aside):
            yield from paths.set_aside[period]


class _Paths:
    def __init__(self, model: Model, where: Partial, solver: Solver) -> None:
        self._circuit = circuit_of(model)
        self._where = where
        self._solver = solver
        self._clauses = RuleClauses(model, solver)
        self._frames: list[list[int]] = []
        self._found: set[str] = set()
        self.set_aside: dict[int, list[Orbit]] = {}
        """Orbits met by chance before their period's turn."""

    def orbits_with(self, period: int) -> Iterator[Orbit]:
        """All shorter orbits are ruled out by now, so a closed path has exactly this period."""
        self._unroll(period)
        closed = equality(self._solver, self._frames[0], self._frames[period])
        while self._solver.solve([closed]):
            orbit = orbit_through([self._state(back) for back in range(period, 0, -1)])
            self._rule_out(orbit)
            yield orbit
        self._solver.add([-closed])

    def exhausted(self, deepest: int) -> bool:
        """Follow a few of the remaining paths. Each ends in a new orbit, or is too short."""
        for _ in range(_PROBES_PER_PERIOD):
            if not self._solver.solve():
                return True
            orbit = orbit_reached(self._circuit, self._state(0), self._solver.deadline)
            if orbit.states[0] not in self._found:
                self._rule_out(orbit)
                if keeps_to(orbit, self._where):
                    self.set_aside.setdefault(orbit.period, []).append(orbit)
            elif len(self._frames) <= deepest:
                self._unroll(min(deepest, 2 * len(self._frames)))
            else:
                break
        return False

    def _unroll(self, steps: int) -> None:
        while len(self._frames) <= steps:
            frame = self._solver.variables(self._circuit.size)
            self._solver.extend([frame[n] if v else -frame[n]] for n, v in self._where.items())
            if self._frames:
                self._clauses.link(frame, self._frames[-1])
            self._frames.append(frame)

    def _state(self, back: int) -> bytes:
        return bytes(self._solver.values(self._frames[back]))

    def _rule_out(self, orbit: Orbit) -> None:
        self._found.add(orbit.states[0])
        last = self._frames[0]
        for state in orbit.states:
            self._solver.add([-v if bit == "1" else v for v, bit in zip(last, state, strict=True)])


def keeps_to(orbit: Orbit, where: Partial) -> bool:
    return all(int(state[node]) == value for node, value in where.items() for state in orbit.states)
