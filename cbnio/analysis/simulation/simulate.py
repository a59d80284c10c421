"""The `simulate` function."""

from collections.abc import Iterable, Mapping
from typing import Literal, overload

from cbnio.analysis.engines.orbit import Orbit
from cbnio.analysis.orbits.numbering import StateOrOrbit, required_orbit
from cbnio.analysis.simulation.synchronous import synchronous_run
from cbnio.analysis.steering.plan import Plan, proved_schedule
from cbnio.core.entries import refuse_if_fixed
from cbnio.core.errors import CbnioError
from cbnio.core.model import Model
from cbnio.core.runtime import DEFAULT_TIME_LIMIT, Deadline
from cbnio.core.series import Schedule, Shares, Trajectory
from cbnio.core.states import Partial, parse_levels, parse_state
from cbnio.core.updates import Dynamics

DEFAULT_RUNS = 1000

ScheduleLike = Mapping[str, Iterable[int]] | Plan


@overload
def simulate(
    model: Model,
    schedule: ScheduleLike | None = None,
    initial: StateOrOrbit | None = None,
    steps: int | None = None,
    *,
    update: Literal["synchronous"] = "synchronous",
) -> Trajectory: ...


@overload
def simulate(
    model: Model,
    schedule: ScheduleLike | None = None,
    initial: StateOrOrbit | None = None,
    steps: int | None = None,
    *,
    update: Dynamics,
    runs: int | None = None,
    seed: int | None = None,
) -> Trajectory | Shares: ...


def simulate(
    model: Model,
    schedule: ScheduleLike | None = None,
    initial: StateOrOrbit | None = None,
    steps: int | None = None,
    *,
    update: Dynamics = "synchronous",
    runs: int | None = None,
    seed: int | None = None,
) -> Trajectory | Shares:
    """Run the model for t = 0…``steps``.

    Row 0 of the schedule overwrites the initial state, and after its last row the controls are
    released. An orbit as ``initial`` means any of its states.

    Under synchronous updates, nodes that ``initial`` does not set start unknown, and a value in the
    trajectory holds for every way to fill them in (R4). Without ``steps`` the run ends with the
    schedule. If there is none, it ends when a state comes back, or after 100 steps.

    Under asynchronous updates they start at random, and the result is the share of ``runs`` (1,000
    by default) in which each node is on. Time counts rounds, by default to 100 past the schedule.

    >>> model = Model.from_rules({"a": "b", "b": "a"})
    >>> simulate(model, {"a": [1, 0]}, steps=2)
    {'a': (1, 0, 1), 'b': (None, 1, 0)}
    >>> simulate(model, {"a": [1, 1]}, update="asynchronous")["b"][-1]
    1.0
    """
    for name, value, least in (("steps", steps, 0), ("runs", runs, 1), ("seed", seed, 0)):
        if value is not None and value < least:
            what = name if name == "seed" else f"number of {name}"
            raise CbnioError(f"the {what} is {value}", f"Give {least} or more")
    played = schedule_for(model, schedule or {})
    start = _start(model, initial, update)
    if update == "asynchronous":
        from cbnio.analysis.simulation.asynchronous import asynchronous_runs

        return asynchronous_runs(model, played, start, steps, runs or DEFAULT_RUNS, seed or 0)
    if runs is not None or seed is not None:
        raise CbnioError("--runs and --seed are for random runs", "Add --update asynchronous")
    return synchronous_run(model, played, start, steps)


def schedule_for(model: Model, schedule: ScheduleLike) -> Schedule:
    """With the model's own names, and a row for each node of a multi-valued species."""
    if isinstance(schedule, Plan):
        schedule = proved_schedule(schedule)
    rows: dict[str, Iterable[int]] = {}
    for name, row in schedule.items():
        species = model.called(name)
        refuse_if_fixed(model, species.nodes)
        if not rows.keys().isdisjoint(model.names(species.nodes)):
            raise CbnioError("the schedule names one node twice", "Give each control once")
        if len(species.nodes) == 1:
            rows[species.name] = row
        else:
            states = [species.at(parse_levels(species, "=", level)[0]) for level in row]
            rows |= {model.nodes[n]: [state[n] for state in states] for n in species.nodes}
    return Schedule(rows)


def _start(model: Model, initial: StateOrOrbit | None, update: Dynamics) -> Partial | Orbit:
    if orbit := required_orbit(model, initial, update, Deadline(DEFAULT_TIME_LIMIT)):
        return orbit
    assert not isinstance(initial, Orbit)
    return parse_state(model, {} if initial is None else initial)
