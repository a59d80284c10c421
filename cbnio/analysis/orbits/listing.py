"""Which periodic orbits does the model have?"""

from collections.abc import Iterator
from dataclasses import dataclass

from cbnio.analysis.conjunctive.necklaces import Necklaces, has_necklaces
from cbnio.analysis.engines.orbit import Orbit
from cbnio.analysis.orbits.synchronous import search_orbits
from cbnio.core.display import Displayed
from cbnio.core.errors import CbnioError
from cbnio.core.model import Model
from cbnio.core.runtime import DEFAULT_TIME_LIMIT, Deadline, OutOfTime
from cbnio.core.states import Partial, StateLike, parse_state

_MOST_BITS_LISTED = 2_000_000
# Once the limit is reached, look only briefly for a proof that nothing is left.
_SECONDS_PAST_THE_LIMIT = 2.0


@dataclass(frozen=True)
class OrbitList(Displayed):
    """``complete`` is true only if it is proved that there are no more orbits than those listed.

    ``count`` is the number of all of them, listed or not, where it is known.
    """

    nodes: tuple[str, ...]
    orbits: tuple[Orbit, ...]
    complete: bool
    count: int | None


def iter_orbits(model: Model, where: StateLike | None = None) -> Iterator[Orbit]:
    """The orbits one at a time, short periods first, with no time limit.

    >>> ring = Model.from_rules({f"n{n}": f"n{(n - 1) % 60}" for n in range(60)})
    >>> next(orbit for orbit in iter_orbits(ring) if orbit.period == 3).necklace[:9]
    '001001001'
    """
    values = {} if where is None else parse_state(model, where)
    try:
        yield from matching_orbits(model, values, Deadline())
    except OutOfTime:
        raise CbnioError("the search for orbits grew too large", "Narrow it with `where`") from None


def orbits(
    model: Model,
    where: StateLike | None = None,
    *,
    limit: int | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> OrbitList:
    """List the periodic orbits (attractors) along which the values in ``where`` always hold.

    Short periods come first. A strongly connected conjunctive model has its orbits in closed form
    (Gao, Chen and Başar, Lemma 1), and any other model is searched by SAT. Without ``limit``, the
    list stops at two million bits of states. The time limit, or Ctrl-C, also ends it.

    >>> found = orbits(Model.from_rules({"a": "!b", "b": "!a"}))
    >>> [orbit.states for orbit in found.orbits], found.complete
    ([('01',), ('10',), ('00', '11')], True)
    """
    if limit is not None and limit < 0:
        raise CbnioError(f"the limit is {limit}", "Give 0 or more")
    values = {} if where is None else parse_state(model, where)
    closed_form = has_necklaces(model)
    deadline = Deadline(time_limit)
    listed: list[Orbit] = []
    bits, complete = 0, False
    try:
        for orbit in matching_orbits(model, values, deadline):
            bits += orbit.period * len(model.nodes)
            if len(listed) == limit or (limit is None and listed and bits > _MOST_BITS_LISTED):
                break
            listed.append(orbit)
            if len(listed) == limit:
                deadline.shorten_to(_SECONDS_PAST_THE_LIMIT)
            elif len(listed) % 1000 == 0:
                deadline.check()
        else:
            complete = True
    except (OutOfTime, KeyboardInterrupt):
        pass
    count = len(listed) if complete else None
    if closed_form and not values:
        count = Necklaces(model).count
    return OrbitList(model.nodes, tuple(listed), complete, count)


def matching_orbits(model: Model, where: Partial, deadline: Deadline) -> Iterator[Orbit]:
    if not has_necklaces(model):
        return search_orbits(model, where, deadline)
    necklaces = Necklaces(model)
    # Every node shows the whole necklace, so one node that never changes makes all of them equal.
    held = set(where.values())
    if not held:
        return iter(necklaces)
    return iter([necklaces.orbit(str(held.pop()) * necklaces.length)] if len(held) == 1 else [])
