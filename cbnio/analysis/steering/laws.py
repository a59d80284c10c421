"""Schedules that follow from a formula, with no search."""

from collections.abc import Collection, Iterable, Sequence

from cbnio.analysis.circuit import circuit_of
from cbnio.analysis.necklaces import Necklaces
from cbnio.analysis.orbit import Orbit
from cbnio.analysis.steering.targets import Draft, values_of
from cbnio.core.model import Model
from cbnio.core.runtime import Deadline
from cbnio.core.states import Partial, bit_string
from cbnio.core.wiring import Wiring

_SEVERAL = -1
_Frontiers = tuple[int, "_Frontiers | None"]
"""A linked list. Entry k is the one node that is k steps on, or `_SEVERAL`."""


def constant(controls: Iterable[int], state: Partial, steps: int) -> Draft:
    """Hold each control at its value in a full state."""
    held = ((0,) * (steps + 1), (1,) * (steps + 1))
    return Draft({node: held[state[node]] for node in controls}, steps, state, "constant")


def replay(model: Model, controls: Sequence[int], orbit: Orbit, steps: int) -> Draft:
    """Give each control the values that it takes along the orbit (R1)."""
    rounds = steps // orbit.period + 2
    rows = {}
    if orbit.necklace is None:
        start = 0
        for node in controls:
            rows[node] = ([int(state[node]) for state in orbit.states] * rounds)[: steps + 1]
    else:
        # The last control shows the necklace from its first bead, as it does in a pulse.
        delays = Necklaces(model).delays
        start = delays[controls[-1]] if controls else 0
        beads = list(map(int, orbit.necklace[: orbit.period])) * rounds
        for node in controls:
            first = (start - delays[node]) % orbit.period
            rows[node] = beads[first : first + steps + 1]
    return Draft(rows, steps, values_of(orbit.states[(start + steps) % orbit.period]), "replay")


def pulse(
    model: Model, controls: Sequence[int], necklace: str, longest_path: int, deadline: Deadline
) -> Draft:
    """Algorithm 1: switch everything on, then play the necklace once on the last control.

    Meanwhile the other controls follow their own rules. Holding them on could erase the pulse.
    """
    rows = {node: [1] * (longest_path + 1) for node in controls}
    state = bytearray([1] * len(model.nodes))
    for bead in necklace:
        deadline.check()
        state = bytearray(circuit_of(model).successor(bytes(state)))
        state[controls[-1]] = int(bead)
        for node, row in rows.items():
            row.append(state[node])
    return Draft(rows, longest_path + len(necklace), values_of(bit_string(bytes(state))), "pulse")


def state_law(derived: Wiring, controls: Collection[int], state: Partial, steps: int) -> Draft:
    """Algorithm 2: a control is 0 at T - k when it alone decides, k steps on, a node to be 0."""
    frontiers: list[_Frontiers | None] = [None] * len(derived)
    for node in reversed(derived.order):
        frontiers[node] = (node, _merged([frontiers[n] for n in derived.successors[node]]))
    rows = {}
    for control in controls:
        row, time, frontier = [1] * (steps + 1), steps, frontiers[control]
        while frontier:
            node, frontier = frontier
            row[time] = state.get(node, 1)
            time -= 1
        rows[control] = row
    return Draft(rows, steps, state, "algorithm-2")


def _merged(lists: Iterable[_Frontiers | None]) -> _Frontiers | None:
    """Walk the lists side by side until one is left, and share its tail. A chain costs nothing."""
    merged = []
    while len(left := {id(each): each for each in lists if each}) > 1:
        nodes = {node for node, _ in left.values()}
        merged.append(nodes.pop() if len(nodes) == 1 else _SEVERAL)
        lists = [tail for _, tail in left.values()]
    tail = next(iter(left.values()), None)
    for node in reversed(merged):
        tail = (node, tail)
    return tail
