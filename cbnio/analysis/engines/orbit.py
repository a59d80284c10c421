"""A periodic orbit, and the one in which a trajectory ends."""

from collections.abc import Sequence
from dataclasses import dataclass

from cbnio.analysis.engines.circuit import Circuit
from cbnio.core.display import Displayed
from cbnio.core.runtime import Deadline
from cbnio.core.states import bit_string

# A short trajectory is followed to its end even when the time is up.
_WORK_BETWEEN_CLOCK_READINGS = 2_000_000


@dataclass(frozen=True)
class Orbit(Displayed):
    """``states`` are bit strings in node order, and each leads to the next.

    ``necklace`` is set in a strongly connected conjunctive model only.
    """

    period: int
    states: Sequence[str]
    necklace: str | None = None


def orbit_reached(circuit: Circuit, state: bytes, deadline: Deadline) -> Orbit:
    """Follow a state to its orbit, without keeping the way there (Brent's method)."""
    stride = 1 + _WORK_BETWEEN_CLOCK_READINGS // circuit.work
    marker, since_marker, patience = state, 1, 1
    while (state := circuit.successor(state)) != marker:
        if since_marker == patience:
            marker, since_marker, patience = state, 0, 2 * patience
        since_marker += 1
        if since_marker % stride == 0:
            deadline.check()
    states = [state]
    while (state := circuit.successor(state)) != marker:
        states.append(state)
    return orbit_through(states)


def orbit_through(states: Sequence[bytes]) -> Orbit:
    """The orbit with these states, listed from its smallest."""
    first = states.index(min(states))
    return Orbit(len(states), tuple(map(bit_string, [*states[first:], *states[:first]])))
