"""The plan for a given set of controls: by a law where one applies, and otherwise by search."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from cbnio.analysis.conjunctive.flips import beyond_theory
from cbnio.analysis.conjunctive.theorems import controllability
from cbnio.analysis.steering.drafting import laws
from cbnio.analysis.steering.drafting.pruning import reaches_goal
from cbnio.analysis.steering.drafting.sat_search import Found, search
from cbnio.analysis.steering.plan import Plan
from cbnio.analysis.steering.proving.obstacles import obstacle
from cbnio.analysis.steering.proving.three_valued import (
    Proved,
    prove_by_steps,
    prove_by_sweep,
    prove_pulse,
)
from cbnio.analysis.steering.question import Problem
from cbnio.analysis.steering.targets import Draft, StateTarget
from cbnio.core.errors import counted
from cbnio.core.runtime import OutOfTime
from cbnio.core.wiring import Wiring

OUT_OF_TIME = "the search ran out of time or grew too large (see --time-limit and --horizon)"
_CONFLICTS_WITH_A_DRAFT_IN_HAND = 10_000


def plan_for(problem: Problem, controls: Sequence[int], draft: Draft | None = None) -> Plan:
    """``draft`` is one that is known to work. The plan then takes no longer than it does."""
    model, target = problem.model, problem.target
    chosen = set(controls)
    derived = model.wiring.derived(chosen)
    depths = derived.depths(chosen)
    in_hand = None
    if derived.is_acyclic:
        in_hand = _by_law(problem, controls, derived, max(depths))
        if (
            in_hand is None
            and isinstance(target, StateTarget)
            and chosen.issuperset(beyond_theory(model))
        ):
            return problem.unsolved("no", _no_schedule_of(max(depths)), controls)
    elif draft is None and (reason := obstacle(model, chosen, target)):
        return problem.unsolved("no", reason, controls)
    if in_hand and draft and in_hand.arrival > draft.steps:
        in_hand = None
    if in_hand and not problem.shortest and _is_final(problem, in_hand):
        return problem.solved(controls, in_hand)

    # The nodes that no cycle leads to forget the initial state, so for them the search is exact.
    concerned = target.values if isinstance(target, StateTarget) else range(len(model.nodes))
    exact = set(derived.order).issuperset(concerned)
    horizon = max(depths[n] for n in concerned) if exact else problem.horizon_beside(controls)
    if draft:
        horizon = min(horizon, draft.steps) if exact else draft.steps
    plan = _by_search(problem, controls, horizon, exact, in_hand, draft)
    return plan if exact else replace(plan, horizon=horizon)


def pulse_plan(problem: Problem, controls: Sequence[int]) -> Plan:
    """Algorithm 1, for a strongly connected conjunctive model."""
    model, target = problem.model, problem.target
    assert not isinstance(target, StateTarget)
    assert target.orbit.necklace
    answer = controllability(model, model.names(controls)).orbit
    if answer.time is None:
        if reason := obstacle(model, set(controls), target):
            return problem.unsolved("no", reason, controls)
        reason = f"a pulse needs a control on every cycle, but {answer.reason}"
        return problem.unsolved("unknown", reason, controls)
    try:
        draft = laws.pulse(model, controls, target.orbit.necklace, answer.time, problem.deadline)
        proved = prove_pulse(model, draft, target.orbit, problem.deadline)
    except OutOfTime:
        return problem.unsolved("unknown", OUT_OF_TIME, controls)
    assert proved, "Algorithm 1 failed its proof"
    return problem.solved(controls, proved)


def _by_law(
    problem: Problem, controls: Sequence[int], derived: Wiring, steps: int
) -> Proved | None:
    model, target = problem.model, problem.target
    if not isinstance(target, StateTarget):
        draft = laws.replay(model, controls, target.orbit, steps)
        return prove_by_sweep(model, derived, draft, target)
    chosen = set(controls)
    if len(target.values) == len(model.nodes) and laws.can_rest(model, chosen, target.values):
        return prove_by_sweep(model, derived, laws.constant(controls, target.values, steps), target)
    if not chosen.issuperset(beyond_theory(model)):
        return None
    draft = laws.to_state(model, derived, chosen, target.values, steps)
    return prove_by_sweep(model, derived, draft, target)


def _is_final(problem: Problem, by_law: Proved) -> bool:
    """For other drafts a search finds something simpler, if it is affordable."""
    is_partial = len(by_law.draft.goal) < len(problem.model.nodes)
    if not is_partial and by_law.draft.method != "search":
        return True
    return not problem.can_unroll(by_law.draft.steps)


def _no_schedule_of(steps: int) -> str:
    return (
        f"after {counted(steps, 'step')} the target's nodes depend on the schedule alone, "
        "and no schedule gives them these values"
    )


def _by_search(
    problem: Problem,
    controls: Sequence[int],
    horizon: int,
    exact: bool,
    in_hand: Proved | None,
    draft: Draft | None,
) -> Plan:
    model, target = problem.model, problem.target
    found: Found | None = None
    verdict_is_open = True
    with suppress(OutOfTime):
        if not (in_hand or draft or isinstance(target, StateTarget)):
            replay = laws.replay(model, controls, target.orbit, horizon)
            draft = replay if reaches_goal(model, replay, problem.deadline.share(0.3)) else None
    with suppress(OutOfTime):
        conflicts = _CONFLICTS_WITH_A_DRAFT_IN_HAND if in_hand or draft else None
        deadline = problem.deadline.share(0.7)
        found = search(
            model,
            controls,
            target,
            horizon,
            deadline,
            shortest=problem.shortest,
            conflicts=conflicts,
        )
        verdict_is_open = False
    proofs = [_proved(problem, found.draft) if found else None, in_hand]
    if draft and (problem.shortest or not (found or in_hand) or draft.method == "replay"):
        proofs.append(_proved(problem, draft))
    if valid := [proof for proof in proofs if proof]:
        best = min(valid, key=lambda proof: proof.arrival) if problem.shortest else valid[0]
        earliest = bool(found and found.earliest and best.arrival == found.draft.steps)
        return problem.solved(controls, best, earliest)
    if verdict_is_open:
        return problem.unsolved("unknown", OUT_OF_TIME, controls)
    if found:
        reason = "the values can be made to last, but no time of arrival on an orbit was proved"
        return problem.unsolved("unknown", reason, controls)
    if exact:
        return problem.unsolved("no", _no_schedule_of(horizon), controls)
    reason = f"no schedule of up to {counted(horizon, 'step')} can be proved"
    return problem.unsolved("unknown", f"{reason}, and some cycles have no control", controls)


def _proved(problem: Problem, draft: Draft) -> Proved | None:
    try:
        return prove_by_steps(problem.model, draft, problem.target, problem.deadline.share(0.3))
    except OutOfTime:
        return None
