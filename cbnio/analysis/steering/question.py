"""One steering question, and the plans that answer it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from cbnio.analysis.conjunctive.theorems import Verdict
from cbnio.analysis.engines.circuit import circuit_of
from cbnio.analysis.minimization.heuristic.greedy_feedback import greedy_feedback_set
from cbnio.analysis.restrictions import Restrictions
from cbnio.analysis.steering.plan import Plan
from cbnio.analysis.steering.proving.three_valued import Proved
from cbnio.analysis.steering.targets import StateTarget, Target
from cbnio.core.model import Model
from cbnio.core.runtime import Deadline
from cbnio.core.series import Schedule

_LEAST_DEFAULT_HORIZON = 40
_MOST_WORK = 4_000_000


@dataclass(frozen=True)
class Problem:
    model: Model
    target: Target
    limits: Restrictions
    horizon: int | None
    shortest: bool
    deadline: Deadline

    def cycle_breakers(self, required: Collection[int], allowed: Collection[int]) -> set[int]:
        return greedy_feedback_set(self.model.wiring, required, allowed)

    def can_unroll(self, steps: int) -> bool:
        return circuit_of(self.model).work * steps <= _MOST_WORK

    def horizon_beside(self, controls: Collection[int]) -> int:
        """By default, at least as long as replay takes once more controls break every cycle."""
        if self.horizon is not None:
            return self.horizon
        breakers = self.cycle_breakers(controls, range(len(self.model.nodes)))
        return max(_LEAST_DEFAULT_HORIZON, *self.model.wiring.derived(breakers).depths(breakers))

    def solved(self, controls: Iterable[int], proved: Proved, earliest: bool = False) -> Plan:
        nodes, rows = self.model.nodes, proved.draft.rows
        schedule = Schedule({nodes[node]: rows[node] for node in controls})
        is_state = isinstance(self.target, StateTarget)
        return Plan(
            verdict="yes",
            reason=f"from every initial state, the target is reached at step {proved.arrival}"
            + ("" if is_state else " and lasts"),
            target="state" if is_state else "orbit",
            controls=schedule.controls,
            schedule=schedule,
            arrival=proved.arrival,
            method=proved.draft.method,
            period=proved.orbit.period if proved.orbit else None,
            earliest=earliest or proved.arrival == 0,
            orbit=proved.orbit,
            model=self.model,
        )

    def unsolved(
        self, verdict: Verdict, reason: str, controls: Iterable[int], horizon: int | None = None
    ) -> Plan:
        return Plan(
            verdict=verdict,
            reason=reason,
            target="state" if isinstance(self.target, StateTarget) else "orbit",
            controls=self.model.names(controls),
            horizon=horizon,
            model=self.model,
        )
