"""An attractor, and the one in which a synchronous trajectory ends."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from cbnio.analysis.engines.circuit import Circuit
from cbnio.core.display import Displayed
from cbnio.core.runtime import Deadline
from cbnio.core.states import Partial, bit_string

# A short trajectory is followed to its end even when the time is up.
_WORK_BETWEEN_CLOCK_READINGS = 2_000_000


@dataclass(frozen=True)
class Orbit(Displayed):
    """An attractor. ``states`` are bit strings in node order.

    Attributes:
        period: Each state leads to the next, and the last to the first. It is ``None`` for an
            asynchronous attractor of several states, which are sorted. Of more than 4,096, only the
            smallest is given.
        necklace: Set in a strongly connected conjunctive model only.
        size: The number of states.
        number: The N by which ``orbit:N`` names it, where that is known.
        values: Each node's value, or each species' level, and ``None`` where it varies.
        basin: The share of all states that end here.
        basin_error: If the basin is sampled, half the width of its 95% confidence interval.
    """

    period: int | None
    states: Sequence[str]
    necklace: str | None = None
    _: KW_ONLY
    size: int = field(default=0, compare=False)
    number: int | None = field(default=None, compare=False)
    values: Mapping[str, int | None] | None = field(default=None, compare=False)
    basin: float | None = field(default=None, compare=False)
    basin_exact: bool | None = field(default=None, compare=False)
    basin_error: float | None = field(default=None, compare=False)
    steady: Partial | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", self.size or len(self.states))

    def steady_values(self) -> Partial:
        """The values, by node number, that never change on it."""
        if self.steady is not None:
            return self.steady
        if self.necklace and self.size > 1:
            return {}
        columns = enumerate(zip(*self.states, strict=True))
        return {n: int(bits[0]) for n, bits in columns if bits.count(bits[0]) == len(bits)}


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
