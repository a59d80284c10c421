"""The plan that proved stages stand for, with their synchronous schedule if they have one."""

from collections.abc import Sequence
from dataclasses import replace

from cbnio.analysis.steering.plan import EVERY_ORDER, Plan
from cbnio.analysis.steering.proving.any_order import played, rounds_needed
from cbnio.analysis.steering.proving.two_valued import on_an_orbit
from cbnio.analysis.steering.question import Problem
from cbnio.analysis.steering.targets import Draft, OrbitTarget, Proved, StateTarget, goal_of
from cbnio.core.frozen import FrozenMap
from cbnio.core.states import Partial


def staged_plan(problem: Problem, stages: Sequence[Partial]) -> Plan:
    """Stages that R6 does not prove must have been proved by R9."""
    model, target = problem.model, problem.target
    nodes = sorted(problem.limits.required.union(*stages))
    orbit = target.orbit if isinstance(target, OrbitTarget) else None
    lasts = not isinstance(target, StateTarget)
    rounds = rounds_needed(problem, stages)
    if rounds is None:
        plan = problem.unsolved("yes", "", nodes)
        plan = replace(
            plan, holds_under=("asynchronous",), orbit=orbit, period=orbit.period if orbit else None
        )
        how = "with probability 1"
    else:
        draft = _draft(problem, nodes, stages, rounds)
        proved = Proved(draft, draft.steps + rounds[-1] * lasts, orbit, bool(orbit) or not lasts)
        plan = problem.solved(nodes, on_an_orbit(problem, proved))
        plan = replace(plan, holds_under=EVERY_ORDER)
        if problem.update == "synchronous":
            return plan
        how = "in any order of updates"
    controls = model.grouped(nodes)
    levels = (
        FrozenMap((c.name, sum(map(s.__getitem__, c.nodes))) for c in controls if c.nodes[0] in s)
        for s in stages
    )
    return replace(
        plan,
        reason=f"from {problem.starts}, the target is reached {how}" + " and lasts" * lasts,
        method="constant" if len(stages) < 2 else "stages",
        stages=tuple(levels),
        rounds=None if rounds is None else tuple(rounds),
    )


def _draft(
    problem: Problem, nodes: Sequence[int], stages: Sequence[Partial], rounds: Sequence[int]
) -> Draft:
    """A released control gets the value that its rule is sure to give, or else keeps its last."""
    controls = problem.model.grouped(nodes)
    levels = [problem.levels(control)[0] for control in controls]
    rows = {node: bytearray() for node in nodes}
    count = 0
    for known in played(problem, stages, rounds) if stages else [problem.start.values]:
        count += 1
        for place, control in enumerate(controls):
            possible = control.levels_with(known) or control.levels
            levels[place] = min(max(levels[place], possible[0]), possible[-1])
            for node, value in control.at(levels[place]).items():
                rows[node].append(known.get(node, value))
    packed = {node: bytes(row) for node, row in rows.items()}
    return Draft(packed, count - 1, goal_of(problem.target), "constant")
