"""The result of steering."""

from dataclasses import dataclass, field
from typing import Literal

from cbnio.analysis.conjunctive.theorems import Verdict
from cbnio.analysis.engines.orbit import Orbit
from cbnio.analysis.steering.self_running import self_running
from cbnio.core.display import Displayed
from cbnio.core.errors import CbnioError
from cbnio.core.model import Model
from cbnio.core.series import Schedule

Method = Literal["constant", "algorithm-2", "replay", "pulse", "search"]
Minimality = Literal["smallest", "smallest-provable", "not-proved"]


@dataclass(frozen=True, kw_only=True)
class Plan(Displayed):
    """A schedule that is proved for every initial state under synchronous updates, or why not.

    Attributes:
        target: A ``state`` holds at ``arrival`` only. An ``orbit`` lasts after release.
        arrival: The time at which the target is guaranteed.
        period: The period of the orbit reached, if one orbit is proved for every initial state.
        earliest: Whether it is proved that no schedule with a three-valued proof arrives sooner.
        minimality: For controls that cbnio chose, and counting those that are not inputs:
            ``smallest`` if no set has fewer, ``smallest-provable`` if no set with fewer has a
            three-valued proof within ``horizon`` steps, and otherwise ``not-proved``.
        further_controls: Without a schedule, nodes to add that give one or settle the question.
    """

    verdict: Verdict
    reason: str
    target: Literal["state", "orbit"]
    controls: tuple[str, ...]
    schedule: Schedule | None = None
    arrival: int | None = None
    method: Method | None = None
    period: int | None = None
    earliest: bool = False
    horizon: int | None = None
    minimality: Minimality | None = None
    further_controls: tuple[str, ...] = ()
    orbit: Orbit | None = field(default=None, repr=False)
    model: Model = field(repr=False, compare=False)

    @property
    def controlled_model(self) -> Model:
        """The model with each control made an input."""
        return self.model.controlled(self.controls)

    @property
    def self_running_model(self) -> Model:
        """The model with clock nodes that play the schedule and then release the controls."""
        return self_running(self.model, proved_schedule(self))


def proved_schedule(plan: Plan) -> Schedule:
    if plan.schedule is None:
        raise CbnioError(
            f"the plan has no schedule, because its verdict is {plan.verdict!r}: {plan.reason}",
            "Check `plan.verdict` first",
        )
    return plan.schedule
