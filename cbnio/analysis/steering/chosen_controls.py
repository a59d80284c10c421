"""Choose few controls for one target.

Start from a set that is sure to work, drop what its schedule does not need, and then ask the SAT
solver (R5 with a selector for each node) for a smaller set with any schedule, until there is none.
Inputs are not counted, since an experiment sets them anyway, but those not needed are dropped too.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from cbnio.analysis.steering.drafting import laws
from cbnio.analysis.steering.drafting.pruning import pruned, reaches_goal
from cbnio.analysis.steering.drafting.sat_search import growing_horizons
from cbnio.analysis.steering.drafting.unrolling import Unrolling
from cbnio.analysis.steering.given_controls import OUT_OF_TIME, plan_for
from cbnio.analysis.steering.plan import Minimality, Plan
from cbnio.analysis.steering.proving.obstacles import obstacle
from cbnio.analysis.steering.question import Problem
from cbnio.analysis.steering.targets import Draft, LastingTarget, OrbitTarget, StateTarget
from cbnio.core.errors import counted
from cbnio.core.logic.sat import Solver
from cbnio.core.runtime import OutOfTime

_CONFLICTS_FOR_ONE_FEWER = 10_000
_CONFLICTS_FOR_AN_INPUT = 500


def plan_with_chosen_controls(problem: Problem) -> Plan:
    target = problem.target
    if not isinstance(target, LastingTarget):
        return _plan(problem)
    # Any matching orbit needs fewer controls than a given one, but its arrival may defy proof.
    one_orbit = replace(problem, target=OrbitTarget(target.orbit))
    sure = _plan(replace(one_orbit, deadline=problem.deadline.share(0.6)))
    few = _plan(problem)
    if sure.verdict != "yes" or (few.verdict == "yes" and _size(few) <= _size(sure)):
        return few
    return sure if sure.minimality == "smallest" else replace(sure, minimality="not-proved")


def _size(plan: Plan) -> tuple[int, int]:
    return len(set(plan.controls) - set(plan.model.inputs)), len(plan.controls)


def _plan(problem: Problem) -> Plan:
    model, target, allowed = problem.model, problem.target, problem.limits.allowed
    if reason := obstacle(model, allowed, target):
        return problem.unsolved("no", f"with every allowed node as a control, {reason}", ())
    selection = _Selection(problem)
    if not problem.can_unroll(selection.horizon):
        plan = plan_for(problem, controls_for_any_target(problem))
        return _with_claim(plan, "not-proved", plan.horizon)
    selection.run()
    if selection.best is None:
        return _failure(problem, allowed, selection)
    plan = plan_for(problem, sorted(selection.best.rows), selection.best)
    return _with_claim(plan, selection.minimality, selection.horizon)


def _with_claim(plan: Plan, minimality: Minimality, horizon: int | None) -> Plan:
    """Without a schedule, no controls were chosen."""
    if plan.verdict != "yes":
        return replace(plan, controls=())
    return replace(plan, minimality=minimality, horizon=horizon)


def controls_for_any_target(problem: Problem) -> list[int]:
    """A state-controlling or orbit-controlling set, or else every allowed node."""
    from cbnio.analysis.minimization.minimize import minimize

    model, required, allowed = problem.model, problem.limits.required, problem.limits.allowed
    found = minimize(
        model,
        "state" if isinstance(problem.target, StateTarget) else "orbit",
        require=model.names(required),
        candidates=model.names(allowed),
        max_time=problem.horizon,
        time_limit=problem.deadline.share(0.5).remaining,
    )
    return sorted(allowed) if found.controls is None else model.locate(found.controls)


def _failure(problem: Problem, allowed: frozenset[int], selection: "_Selection") -> Plan:
    """No subset of the allowed nodes does better than all of them, whose verdict may be exact."""
    if selection.exhausted:
        with_all = plan_for(problem, sorted(allowed))
        if with_all.verdict == "no":
            reason = f"with every allowed node as a control, {with_all.reason}"
            return problem.unsolved("no", reason, ())
    steps = counted(selection.horizon, "step")
    reason = f"no set of the allowed nodes has a schedule of up to {steps} that can be proved"
    reason = reason if selection.exhausted else OUT_OF_TIME
    return problem.unsolved("unknown", reason, (), selection.horizon)


class _Selection:
    """``best`` is valid at every moment, so the search can be stopped at any."""

    def __init__(self, problem: Problem) -> None:
        model, target = problem.model, problem.target
        required, allowed = problem.limits.required, problem.limits.allowed
        self._problem = problem
        self._deadline = problem.deadline.share(0.6)
        self._inputs = frozenset(model.locate(model.inputs))
        self._sets_every_node = isinstance(target, OrbitTarget) or (
            isinstance(target, StateTarget) and len(target.values) == len(model.nodes)
        )
        self._certain = required | (self._inputs & allowed if self._sets_every_node else set())
        self._allowed = allowed
        self.horizon = problem.horizon_beside(required)
        self.best: Draft | None = None
        self.exhausted = False
        """Whether the solver proved that nothing better than ``best`` fits the horizon."""

    @property
    def minimality(self) -> Minimality:
        if not self._counted():
            return "smallest"
        return "smallest-provable" if self.exhausted else "not-proved"

    def run(self) -> None:
        with suppress(OutOfTime):
            try:
                self._improve()
            except KeyboardInterrupt:
                self._problem.deadline.shorten_to(0)

    def _improve(self) -> None:
        if start := self._sure_start():
            self._accept(start)
        if self.best and self.best.rows.keys() == self._certain:
            return
        model, target = self._problem.model, self._problem.target
        optional = sorted(self._allowed - self._certain)
        with Solver(self._deadline) as solver:
            unrolling = Unrolling(model, target, solver, sorted(self._certain), optional)
            at_most = self._find_fewer(unrolling)
            if self.best:
                wishes = [unrolling.within(self.horizon), at_most[len(self._counted())]]
                wishes += self._prefer_constant(unrolling, wishes)
                self._drop_inputs(unrolling, wishes)

    def _sure_start(self) -> Draft | None:
        problem, model, target = self._problem, self._problem.model, self._problem.target
        if isinstance(target, StateTarget):
            if not self._sets_every_node:
                return None
            draft = laws.constant(sorted(self._allowed), target.values, self.horizon)
        else:
            draft = laws.replay(model, sorted(self._allowed), target.orbit, self.horizon)
            breakers = problem.cycle_breakers(self._certain, self._allowed)
            derived = model.wiring.derived(breakers)
            if derived.is_acyclic and max(derived.depths(breakers)) <= self.horizon:
                return draft.only(breakers)
        controls_all = len(self._allowed) == len(model.nodes)
        return draft if controls_all or reaches_goal(model, draft, self._deadline) else None

    def _accept(self, draft: Draft) -> None:
        self.best = draft
        wiring = self._problem.model.wiring

        def importance(node: int) -> tuple[bool, int, int]:
            paths = len(wiring.predecessors[node]) * len(wiring.successors[node])
            return node in self._inputs, paths, node

        order = sorted(draft.rows.keys() - self._certain, key=importance)
        for smaller in pruned(self._problem.model, draft, order, self._deadline):
            self.best = smaller

    def _counted(self) -> Collection[int]:
        assert self.best
        return self.best.rows.keys() - self._certain - self._inputs

    def _find_fewer(self, unrolling: Unrolling) -> list[int]:
        """Returns the assumption of at most k counted controls, for k up to the best count."""
        solver = unrolling.solver
        counted_selectors = [s for n, s in unrolling.selectors.items() if n not in self._inputs]
        at_most: list[int] = []
        for steps in growing_horizons(self.horizon):
            found: bool | None = True
            while found and (not self.best or self._counted()):
                if self.best and not at_most:
                    at_most = solver.at_most(counted_selectors, len(self._counted()))
                fewer = [at_most[len(self._counted()) - 1]] if self.best else []
                conflicts = _CONFLICTS_FOR_ONE_FEWER if self.best or steps < self.horizon else None
                if found := solver.solve([unrolling.within(steps), *fewer], conflicts):
                    self._accept(unrolling.draft(steps))
        self.exhausted = found is False and unrolling.covers_target
        return at_most or solver.at_most(counted_selectors, 0)

    def _prefer_constant(self, unrolling: Unrolling, wishes: list[int]) -> list[int]:
        """Among sets of this size, take one that can be held constant. Returns that assumption."""
        assert self.best
        constant = unrolling.all_constant()
        if not self.best.is_constant:
            if not unrolling.solver.solve([*wishes, constant], _CONFLICTS_FOR_ONE_FEWER):
                return []
            self.best = unrolling.draft(self.horizon)
        return [constant]

    def _drop_inputs(self, unrolling: Unrolling, wishes: list[int]) -> None:
        selectors = unrolling.selectors
        inputs = sorted(self._inputs & selectors.keys())
        for node in inputs:
            assert self.best
            if node in self.best.rows:
                without = [-selectors[n] for n in inputs if n == node or n not in self.best.rows]
                if unrolling.solver.solve([*wishes, *without], _CONFLICTS_FOR_AN_INPUT):
                    self.best = unrolling.draft(self.horizon)
