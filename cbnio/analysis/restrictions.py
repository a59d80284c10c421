"""Which nodes a search for controls must choose, and which it may."""

from collections.abc import Iterable
from typing import NamedTuple

from cbnio.core.errors import CbnioError, listing
from cbnio.core.model import Model


class Restrictions(NamedTuple):
    """Node numbers. ``allowed`` includes ``required``, and ``listed`` were offered by name."""

    required: frozenset[int]
    allowed: frozenset[int]
    listed: frozenset[int] = frozenset()

    def sparing(self, nodes: Iterable[int]) -> "Restrictions":
        """Without a target's own nodes, unless they are listed. Forcing them would be no answer."""
        return self._replace(allowed=self.allowed - (set(nodes) - self.listed))


def restrictions(
    model: Model, require: Iterable[str], forbid: Iterable[str], candidates: Iterable[str] | None
) -> Restrictions:
    """A required node is allowed even if it is no candidate. A forbidden one never is."""
    required, forbidden = frozenset(model.locate(require)), frozenset(model.locate(forbid))
    if both := sorted(required & forbidden):
        cause = f"required and forbidden at once: {listing(model.names(both))}"
        raise CbnioError(cause, "Keep each node in only one of the two lists")
    listed = required.union(() if candidates is None else model.locate(candidates))
    offered = frozenset(range(len(model.nodes))) if candidates is None else listed
    return Restrictions(required, offered - forbidden, listed)
