"""How long until every state with some given values is on an orbit?"""

from cbnio.analysis.engines.circuit import circuit_of
from cbnio.analysis.engines.clauses import RuleClauses
from cbnio.analysis.engines.orbit import orbit_reached
from cbnio.core.logic.sat import Solver
from cbnio.core.model import Model
from cbnio.core.runtime import Deadline
from cbnio.core.states import Partial, bit_string

_MOST_STEPS = 150
_MOST_CONFLICTS = 10_000


def settling_time(model: Model, known: Partial, deadline: Deadline) -> int | None:
    """The fewest steps that suffice for all of them, or ``None`` if that is too hard to prove.

    Ask for a start that, after the steps so far, repeats with none of the periods seen so far.
    Each one found adds steps or a period. When none is left, the steps suffice.
    """
    circuit = circuit_of(model)
    with Solver(deadline) as solver:
        clauses = RuleClauses(model, solver)
        frames = [solver.variables(circuit.size)]
        solver.extend([frames[0][n] if value else -frames[0][n]] for n, value in known.items())
        steps, periods = 0, set[int]()
        changed: dict[tuple[int, int], int] = {}
        while True:
            spans = [(steps, steps + period) for period in sorted(periods)]
            for start, end in spans:
                if end > _MOST_STEPS:
                    return None
                while len(frames) <= end:
                    frames.append(solver.variables(circuit.size))
                    clauses.link(frames[-2], frames[-1])
                if (start, end) not in changed:
                    changed[start, end] = _difference(solver, frames[start], frames[end])
            unsettled = solver.solve([changed[span] for span in spans], _MOST_CONFLICTS)
            if not unsettled:
                return None if unsettled is None else steps
            transient, period = _course(model, bytes(solver.values(frames[0])), deadline)
            steps = max(steps, transient)
            periods.add(period)


def _course(model: Model, state: bytes, deadline: Deadline) -> tuple[int, int]:
    """The steps from a state to its orbit, and that orbit's period."""
    circuit = circuit_of(model)
    orbit = set(orbit_reached(circuit, state, deadline).states)
    steps = 0
    while bit_string(state) not in orbit:
        state, steps = circuit.successor(state), steps + 1
    return steps, len(orbit)


def _difference(solver: Solver, one: list[int], other: list[int]) -> int:
    """A literal that, if it holds, makes two lists of variables differ."""
    differs, *places = solver.variables(len(one) + 1)
    for place, a, b in zip(places, one, other, strict=True):
        solver.extend([[-place, a, b], [-place, -a, -b]])
    solver.add([-differs, *places])
    return differs
