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

_BITS = bytes.maketrans(b"01", b"\0\1")
_SEVERAL = -1
_Frontiers = tuple[int, int, "_Frontiers | None"]
"""What lies 0, 1, 2… steps on from a node, as a linked list of runs.

A run is one node for one step, or `_SEVERAL` and a number of steps.
"""


def constant(controls: Iterable[int], state: Partial, steps: int) -> Draft:
    """Hold each control at its value in a full state."""
    held = (b"\0" * (steps + 1), b"\1" * (steps + 1))
    return Draft({node: held[state[node]] for node in controls}, steps, state, "constant")


def can_rest(model: Model, controls: Collection[int], state: Partial) -> bool:
    """Whether a full state stays as it is while the controls are held."""
    return all(
        rule.formula.table([state[model.index[name]] for name in rule.variables]) == state[node]
        for node, rule in enumerate(model.logic.values())
        if node not in controls
    )


def replay(model: Model, controls: Sequence[int], orbit: Orbit, steps: int) -> Draft:
    """Give each control the values that it takes along the orbit (R1)."""
    rounds = steps // orbit.period + 2
    rows = {}
    if orbit.necklace is None:
        start = 0
        for node in controls:
            rows[node] = (bytes(int(state[node]) for state in orbit.states) * rounds)[: steps + 1]
    else:
        # The last control shows the necklace from its first bead, as it does in a pulse.
        delays = Necklaces(model).delays
        start = delays[controls[-1]] if controls else 0
        beads = bytes(map(int, orbit.necklace[: orbit.period])) * rounds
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
        frontiers[node] = (node, 1, _merged([frontiers[n] for n in derived.successors[node]]))
    rows = {}
    for control in controls:
        row, time, frontier = bytearray(b"\1" * (steps + 1)), steps, frontiers[control]
        while frontier:
            node, length, frontier = frontier
            row[time] = state.get(node, 1)
            time -= length
        rows[control] = bytes(row)
    return Draft(rows, steps, state, "algorithm-2")


def fewest_ones(derived: Wiring, controls: Collection[int], state: Partial, steps: int) -> Draft:
    """A control is 1 only where a node that is to be 1 has it in its control expression.

    Every schedule needs these ones, and in conjunctions more ones never help a node to be 0. So if
    this draft misses the state, all do.
    """
    needed: dict[int, int] = {}  # bit k: the node must be 1 at T - k
    rows = {}
    for node in reversed(derived.order):
        times = needed.pop(node, 0) | state.get(node, 0)
        if node in controls:
            rows[node] = format(times, f"0{steps + 1}b").encode().translate(_BITS)
        for source in derived.predecessors[node]:
            needed[source] = needed.get(source, 0) | times << 1
    return Draft(rows, steps, state, "search")


def _merged(lists: list[_Frontiers | None]) -> _Frontiers | None:
    """Walk the lists side by side until one is left, and share its tail. A chain costs nothing."""
    if len(lists) == 1:
        return lists[0]
    runs: list[tuple[int, int]] = []
    while len(left := {id(each): each for each in lists if each}) > 1:
        nodes = {node for node, _, _ in left.values()}
        node = nodes.pop() if len(nodes) == 1 else _SEVERAL
        length = max(length for _, length, _ in left.values())
        lists = [_skipped(each, length) for each in left.values()]
        if node == _SEVERAL and runs and runs[-1][0] == _SEVERAL:
            length += runs.pop()[1]
        runs.append((node, length))
    tail = next(iter(left.values()), None)
    for node, length in reversed(runs):
        tail = (node, length, tail)
    return tail


def _skipped(frontiers: _Frontiers | None, steps: int) -> _Frontiers | None:
    while frontiers and steps:
        node, length, tail = frontiers
        frontiers = tail if length <= steps else (node, length - steps, tail)
        steps = max(0, steps - length)
    return frontiers
