"""Stages that work in any order of updates: the fewest controls, and then the fewest stages."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from cbnio.analysis.steering.drafting.stage_search import search_stages
from cbnio.analysis.steering.proving.any_order import rounds_needed
from cbnio.analysis.steering.question import Problem
from cbnio.analysis.steering.targets import StateTarget, goal_of
from cbnio.core.levels import Species
from cbnio.core.states import Partial

_USUAL_STAGES = 3
_MOST_STAGES = 6
_CONFLICTS_FOR_FEWER = 30_000
_CONFLICTS_FOR_MORE_STAGES = 1_000
_FEWEST_CONFLICTS = 500
_MOST_CONTROLS_AT_ONCE = 500
_NEARBY_EDGES = 3


@dataclass
class Found:
    """No plan of up to ``searched`` stages has fewer controls. That is all if ``exhausted``."""

    stages: list[Partial] | None = None
    searched: int = 0
    exhausted: bool = False


def fewest_closed(problem: Problem) -> Found:
    found = Found()
    if problem.is_cycle:
        return found
    is_set = problem.constant or problem.horizon is not None
    usual = 1 if problem.constant else max(1, problem.horizon or 0) if is_set else _USUAL_STAGES

    def keep(stages: list[Partial]) -> None:
        found.stages = stages

    with problem.until_stopped():
        if problem.is_partial and len(problem.controls) > _MOST_CONTROLS_AT_ONCE:
            search_stages(_nearby(problem.within(0.3)), 1, problem.most, _FEWEST_CONFLICTS, keep)
    with problem.until_stopped():
        for count in range(1, 1 + (usual if is_set else _MOST_STAGES)):
            most = problem.most if found.stages is None else size_of(problem, found.stages) - 1
            if most is not None and most < 0:
                found.searched = max(usual, found.searched)
                break
            budget = _CONFLICTS_FOR_FEWER if count <= usual else _CONFLICTS_FOR_MORE_STAGES
            budget = max(_FEWEST_CONFLICTS, min(budget, 10 * problem.affordable_steps))
            is_proved = search_stages(problem.within(0.8), count, most, budget, keep)
            if not is_proved and found.stages is None and count == usual:
                is_proved = search_stages(problem.within(0.8), count, most, None, keep)
            if is_proved:
                found.searched = count
            elif count >= usual:
                break
    found.exhausted = found.searched >= usual
    if found.stages is not None:
        assert rounds_needed(problem, found.stages) is not None, "the stages failed their proof"
        found.stages = _simplified(problem, found.stages)
    return found


def _nearby(problem: Problem) -> Problem:
    """Only the inputs and the target's nearest ancestors may be chosen."""
    near, limits = set(goal_of(problem.target)), problem.limits
    for _ in range(_NEARBY_EDGES):
        near = near.union(*(problem.model.wiring.predecessors[node] for node in near))
    allowed = limits.required | limits.allowed & problem.with_species(near | problem.inputs)
    return replace(problem, limits=replace(limits, allowed=allowed))


def size_of(problem: Problem, stages: list[Partial]) -> int:
    return len(problem.counted({node for stage in stages for node in stage}))


def _simplified(problem: Problem, stages: list[Partial]) -> list[Partial]:
    """Leave out the holds that are not needed, and the changes from stage to stage."""
    with problem.until_stopped():
        for control in sorted(problem.controls, key=problem.is_input):
            for course in _simpler_courses(problem, control, stages):
                problem.deadline.check()
                others = ({n: v for n, v in s.items() if n not in control.nodes} for s in stages)
                simpler = [rest | hold for rest, hold in zip(others, course, strict=True)]
                if rounds_needed(problem, simpler) is not None:
                    stages = simpler
                    break
    return tidied(problem, stages)


def _simpler_courses(
    problem: Problem, control: Species, stages: list[Partial]
) -> Iterator[list[Partial]]:
    """No hold at all, or one level from the first stage for as long as possible."""
    course = [{n: stage[n] for n in control.nodes if n in stage} for stage in stages]
    if not any(course):
        return
    if not problem.is_required(control):
        yield [{}] * len(stages)
    for length in range(len(stages), 0, -1):
        for hold in filter(None, {tuple(each.items()): each for each in course}.values()):
            if (simpler := [hold] * length + [{}] * (len(stages) - length)) == course:
                return
            yield simpler


def tidied(problem: Problem, stages: list[Partial]) -> list[Partial]:
    """An input stays as it was set, and a stage that changes nothing is none."""
    tidy: list[Partial] = []
    for stage in stages:
        inputs = {n: v for last in tidy[-1:] for n, v in last.items() if n in problem.inputs}
        if tidy[-1:] != [stage := dict(sorted((inputs | stage).items()))]:
            tidy.append(stage)
    return [] if tidy == [{}] and not isinstance(problem.target, StateTarget) else tidy
