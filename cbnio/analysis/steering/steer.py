"""The `steer` function: from a user's arguments to a plan."""

from dataclasses import replace
from typing import Literal

from cbnio.analysis.conjunctive.necklaces import Necklaces, has_necklaces
from cbnio.analysis.conjunctive.theorems import Verdict
from cbnio.analysis.engines.circuit import circuit_of
from cbnio.analysis.engines.orbit import orbit_reached
from cbnio.analysis.orbits.numbering import matching_orbits
from cbnio.analysis.restrictions import Restrictions, restrictions
from cbnio.analysis.steering.chosen_controls import (
    controls_for_any_target,
    plan_with_chosen_controls,
)
from cbnio.analysis.steering.given_controls import plan_for, pulse_plan
from cbnio.analysis.steering.plan import Plan
from cbnio.analysis.steering.question import Problem
from cbnio.analysis.steering.targets import LastingTarget, OrbitTarget, StateTarget, Target
from cbnio.core.entries import NamesLike
from cbnio.core.errors import CbnioError, listing
from cbnio.core.model import Model
from cbnio.core.runtime import DEFAULT_TIME_LIMIT, Deadline, OutOfTime, collector_paused
from cbnio.core.states import Partial, StateLike, parse_full_state, parse_target

_SECONDS_FOR_ADVICE = 10.0


@collector_paused()
def steer(
    model: Model,
    controls: NamesLike | None = None,
    *,
    state: StateLike | None = None,
    orbit: str | None = None,
    orbit_of: StateLike | None = None,
    orbit_where: StateLike | None = None,
    law: Literal["replay", "pulse"] = "replay",
    horizon: int | None = None,
    shortest: bool = False,
    require: NamesLike = (),
    forbid: NamesLike = (),
    candidates: NamesLike | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Plan:
    """Compute a schedule that drives every initial state to one target, and prove it.

    The proof is for synchronous updates. Without ``controls``, few are chosen for this target.
    Where they apply, the schedule comes from Algorithms 1 and 2 of Gao, Chen and Başar or from
    replaying the orbit (R1), and otherwise from a SAT search (R5).

    Args:
        state: Reach these values, which may be partial, at one moment.
        orbit: Reach the orbit with this necklace.
        orbit_of: Reach the orbit in which the free trajectory from this state ends.
        orbit_where: Reach an orbit along which these values always hold.
        law: ``pulse`` is Algorithm 1, for a strongly connected conjunctive model.
        horizon: The most steps to search, where cycles are left without a control.
        shortest: Find the earliest arrival that can be proved for the controls.
        require, forbid, candidates: Limit the choice of controls, as in `minimize`.

    >>> model = Model.from_rules({"a": "c", "b": "a", "c": "b"})
    >>> plan = steer(model, ["a"], state="011")
    >>> plan.schedule, plan.arrival
    ({'a': (1, 1, 0)}, 2)
    >>> steer(model, orbit_where="c=1", forbid=["a"]).schedule
    {'b': (1, 1, 1)}
    """
    if sum(each is not None for each in (state, orbit, orbit_of, orbit_where)) != 1:
        remedy = "Give one of --state, --orbit, --orbit-of and --orbit-where"
        raise CbnioError("steering needs exactly one target", remedy)
    _check_options(model, law, horizon, shortest, is_state=state is not None)
    limits = restrictions(model, require, forbid, candidates)
    given = None if controls is None else model.locate_controls(controls)
    if given is not None and (limits.required or limits.allowed != restrictions(model).allowed):
        cause = "--require, --forbid and --candidates limit a choice, but the controls are given"
        raise CbnioError(cause, "Leave out either them or --controls")

    deadline = Deadline(time_limit)
    no_plan = Plan(verdict="no", reason="", target="orbit", controls=(), model=model)
    no_plan = replace(no_plan, controls=model.names(given or ()))
    try:
        target = _target(model, state, orbit, orbit_of, orbit_where, deadline)
    except OutOfTime:
        reason = "the target orbit was not found within the time limit"
        return replace(no_plan, verdict="unknown", reason=reason)
    if target is None:
        return replace(no_plan, reason="the model has no orbit along which these values hold")

    spared = limits.sparing(_readouts(model, target))
    problem = Problem(model, target, spared, horizon, shortest, deadline)
    readouts = limits.allowed - spared.allowed
    if given is None and law == "pulse":
        return pulse_plan(problem, controls_for_any_target(problem))
    if given is None:
        plan = plan_with_chosen_controls(problem)
        if plan.verdict == "yes" or not readouts:
            return plan
        named = listing(model.names(sorted(readouts)))
        advice = f"The target's own nodes ({named}) are not allowed unless --require lists them"
        return replace(plan, reason=f"{plan.reason}. {advice}")
    plan = pulse_plan(problem, given) if law == "pulse" else plan_for(problem, given)
    if plan.verdict == "yes":
        return plan
    further = _further_controls(problem, frozenset(given), plan.verdict, law)
    return replace(plan, further_controls=model.names(sorted(further)))


def _check_options(
    model: Model, law: str, horizon: int | None, shortest: bool, is_state: bool
) -> None:
    if law not in ("replay", "pulse"):
        raise CbnioError(f"there is no law {law!r}", "Use 'replay' or 'pulse'")
    if horizon is not None and horizon < 0:
        raise CbnioError(f"the horizon is {horizon}", "Give 0 or more steps")
    if law == "pulse":
        if is_state or shortest:
            clash = "--state" if is_state else "--shortest"
            cause = f"--law pulse is a fixed way to an orbit, and does not go with {clash}"
            raise CbnioError(cause, "Leave out one of the two")
        Necklaces(model, "--law pulse")


def _target(
    model: Model,
    state: StateLike | None,
    orbit: str | None,
    orbit_of: StateLike | None,
    orbit_where: StateLike | None,
    deadline: Deadline,
) -> Target | None:
    """``None`` if it is proved that no orbit matches."""
    if state is not None:
        return StateTarget(_some_values(model, state))
    if orbit is not None:
        return OrbitTarget(Necklaces(model).orbit(orbit))
    if orbit_of is not None:
        start = parse_full_state(model, orbit_of)
        if has_necklaces(model):
            return OrbitTarget(Necklaces(model).orbit_reached(start))
        return OrbitTarget(orbit_reached(circuit_of(model), start, deadline.share(0.7)))
    assert orbit_where is not None
    values = _some_values(model, orbit_where)
    first = next(matching_orbits(model, values, deadline.share(0.7)), None)
    if first and len(values) == len(model.nodes):
        return OrbitTarget(first)
    return LastingTarget(values, first) if first else None


def _some_values(model: Model, state: StateLike) -> Partial:
    values = parse_target(model, state)
    if not values:
        raise CbnioError("the target sets no node", "Give at least one value, such as a=1")
    return values


def _readouts(model: Model, target: Target) -> set[int]:
    """The nodes that a partial target names, inputs aside."""
    if isinstance(target, OrbitTarget) or len(target.values) == len(model.nodes):
        return set()
    return target.values.keys() - model.locate(model.inputs)


def _further_controls(
    problem: Problem, given: frozenset[int], verdict: Verdict, law: str
) -> set[int]:
    """Few that give a schedule, or else those that break all cycles, for an exact answer."""
    model = problem.model

    def breakers() -> set[int]:
        return problem.cycle_breakers(given, range(len(model.nodes))) - given

    if law == "pulse":
        return breakers()
    brief = Deadline(min(_SECONDS_FOR_ADVICE, problem.deadline.remaining))
    limits = Restrictions(given, given | problem.limits.allowed)
    question = replace(problem, limits=limits, shortest=False, deadline=brief)
    enough = set(model.locate(plan_with_chosen_controls(question).controls))
    if verdict == "no":
        return enough - given
    return min(filter(None, (enough - given, breakers())), key=len, default=set())
