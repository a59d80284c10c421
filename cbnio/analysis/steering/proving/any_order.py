"""Prove stages for every order of updates, by the values that are closed in each (R6).

They say nothing of the way round a cycle, so no cycle is proved here.
"""

import itertools
from collections.abc import Iterator, Sequence

from cbnio.analysis.engines.circuit import Rows
from cbnio.analysis.engines.closure import closed_part, spreading
from cbnio.analysis.steering.question import Problem
from cbnio.analysis.steering.targets import StateTarget, goal_of
from cbnio.core.states import Partial

_MOST_CHANGES = 200


def _rounds(problem: Problem, known: Partial, held: Partial) -> Iterator[Partial]:
    """What is certain after 0, 1, 2… rounds of a stage. One dictionary grows, and ends settled."""
    values = closed_part(problem.model, known | held, held)
    yield values
    for new in spreading(problem.model, values):
        if problem.cone.isdisjoint(new):
            return
        values |= new
        yield values


def rounds_needed(problem: Problem, stages: Sequence[Partial]) -> list[int] | None:
    """For each stage and, if the target is to last, for the release. ``None`` if R6 fails."""
    goal, known, needed = goal_of(problem.target).items(), problem.start.values, []
    *earlier, last = stages if isinstance(problem.target, StateTarget) else (*stages, {})
    for held in earlier:
        *settling, known = _rounds(problem, known, held)
        needed.append(len(settling))
    for count, values in enumerate(_rounds(problem, known, last)):
        if goal <= values.items() and not problem.is_cycle:
            return [*needed, count]
    return None


def played(problem: Problem, stages: Sequence[Partial], rounds: Sequence[int]) -> Iterator[Partial]:
    """What is certain at t = 0, 1, 2…, if a stage of k rounds takes k + 1 time points."""
    known = problem.start.values
    for held, count in zip(stages, rounds, strict=False):
        for known in itertools.islice(_rounds(problem, known, held), count + 1):  # noqa: B020
            yield known


def holds_in_any_order(problem: Problem, rows: Rows, steps: int) -> bool:
    """Whether a schedule works if each step is a round in which every node updates."""
    if problem.is_cycle:
        return False
    known = problem.start.values
    changes = _changes(rows, steps)
    if len(changes) > _MOST_CHANGES or len(changes) > max(1, problem.affordable_steps // 10):
        return False
    for begin, end in itertools.pairwise([*changes, steps]):
        held = {node: row[begin] for node, row in rows.items()}
        *_, known = itertools.islice(_rounds(problem, known, held), end - begin + 1)
    if not isinstance(problem.target, StateTarget):
        *_, known = _rounds(problem, known, {})
    return goal_of(problem.target).items() <= known.items()


def _changes(rows: Rows, steps: int) -> list[int]:
    """The times at which a new set of values begins, or enough of them to be too many."""
    times = {0}
    for row in set(map(bytes, rows.values())):
        time = 0
        while (
            len(times) <= _MOST_CHANGES and (time := row.find(1 - row[time], time, steps + 1)) > 0
        ):
            times.add(time)
    return sorted(times)
