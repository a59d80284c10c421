"""All smallest sets of controls, each with its plan."""

from dataclasses import replace

from cbnio.analysis.steering.methods import solve
from cbnio.analysis.steering.plan import Plan
from cbnio.analysis.steering.question import Problem


def alternatives(problem: Problem, first: Plan, limit: int | None) -> tuple[list[Plan], bool]:
    """The plans, and whether it is proved that no set is missing.

    Another set of the same size lacks a first control of a known one, and has those before it. That
    splits the rest into questions that share no answer (Lawler's method).
    """
    size, index, horizon = problem.size(first), problem.model.index, first.horizon
    plans, complete = [first], first.minimality != "not-proved"
    solved = [(replace(problem, most=size), first)]
    for part, plan in solved:
        for control in part.counted(index[name] for name in plan.controls):
            if problem.deadline.expired:
                return plans, False
            limits = part.limits
            without = replace(limits, allowed=limits.allowed.difference(control.nodes))
            other = solve(branch := replace(part, limits=without))
            if other.verdict != "yes":
                complete &= other.exhausted
                if other.exhausted and other.horizon is not None and horizon is not None:
                    horizon = min(horizon, other.horizon)
            elif problem.size(other) < size:
                return alternatives(problem, replace(other, minimality="not-proved"), limit)
            elif len(plans) == limit:
                return plans, False
            else:
                plans.append(replace(other, minimality=first.minimality, horizon=first.horizon))
                solved.append((branch, other))
            assert part.most is not None
            required = limits.required.union(control.nodes)
            part = replace(part, limits=replace(limits, required=required), most=part.most - 1)
    return [replace(plan, horizon=horizon) for plan in plans], complete
