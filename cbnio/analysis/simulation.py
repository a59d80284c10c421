"""What does the model do under a schedule?"""

import itertools
from collections.abc import Iterable, Iterator, Mapping

from cbnio.analysis.engines.circuit import Knowledge, circuit_of
from cbnio.core.entries import refuse_if_fixed
from cbnio.core.errors import CbnioError
from cbnio.core.model import Model
from cbnio.core.series import Schedule, Trajectory
from cbnio.core.states import StateLike, parse_state

_MOST_FREE_STEPS = 100


def simulate(
    model: Model,
    schedule: Mapping[str, Iterable[int]] | None = None,
    initial: StateLike | None = None,
    steps: int | None = None,
) -> Trajectory:
    """Run the model for t = 0…``steps``. Nodes that ``initial`` does not set start unknown.

    A value in the trajectory holds for every way to fill in the unknown ones (R4). Row 0 of the
    schedule overwrites the initial state, and after its last row the controls are released.
    Without ``steps`` the run ends with the schedule. If there is none, it ends when a state
    comes back, or after 100 steps.

    >>> model = Model.from_rules({"a": "b", "b": "a"})
    >>> simulate(model, {"a": [1, 0]}, steps=2)
    {'a': (1, 0, 1), 'b': (None, 1, 0)}
    """
    if steps is not None and steps < 0:
        raise CbnioError(f"the number of steps is {steps}", "Give 0 or more")
    played = Schedule({model.resolve(name): row for name, row in (schedule or {}).items()})
    if len(played) < len(schedule or {}):
        raise CbnioError("the schedule names one node twice", "Give each control once")
    refuse_if_fixed(model, model.locate(played))
    start = {} if initial is None else parse_state(model, initial)
    rows = {model.index[name]: row for name, row in played.items()}
    states: Iterator[tuple[int | None, ...]]
    states = map(_values, circuit_of(model).run(rows, start.items()))
    if steps is None and not played:
        states, steps = _until_repeated(states), _MOST_FREE_STEPS
    shown = itertools.islice(states, played.length if steps is None else steps + 1)
    return Trajectory(dict(zip(model.nodes, zip(*shown, strict=True), strict=True)), played)


def _values(now: Knowledge) -> tuple[int | None, ...]:
    return tuple(on if on or off else None for on, off in zip(*now, strict=True))


def _until_repeated(states: Iterator[tuple[int | None, ...]]) -> Iterator[tuple[int | None, ...]]:
    seen = set()
    for state in states:
        yield state
        if state in seen:
            return
        seen.add(state)
