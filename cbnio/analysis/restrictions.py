"""Which nodes a search for controls must choose, and which it may."""

from collections.abc import Iterable
from typing import NamedTuple

from cbnio.core.errors import CbnioError, listing
from cbnio.core.model import Model


class Restrictions(NamedTuple):
    """Node numbers. ``allowed`` includes ``required``."""

    required: frozenset[int]
    allowed: frozenset[int]


def restrictions(
    model: Model, require: Iterable[str], forbid: Iterable[str], candidates: Iterable[str] | None
) -> Restrictions:
    """A required node is allowed even if it is no candidate. A forbidden one never is."""
    required, forbidden = frozenset(model.locate(require)), frozenset(model.locate(forbid))
    if both := sorted(required & forbidden):
        cause = f"required and forbidden at once: {listing(model.names(both))}"
        raise CbnioError(cause, "Keep each node in only one of the two lists")
    offered = range(len(model.nodes)) if candidates is None else model.locate(candidates)
    return Restrictions(required, required.union(offered) - forbidden)
