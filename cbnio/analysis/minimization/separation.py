"""Find the cycles and long walks that a solution of the integer program fails to cut."""

import heapq
from collections.abc import Iterator, Sequence

from cbnio.analysis.minimization.problem import Problem
from cbnio.core.runtime import Deadline
from cbnio.core.wiring import Wiring

# Values that sum to this count as a cut. Chasing smaller gaps takes many rounds for little.
_ENOUGH = 0.98


def uncut(problem: Problem, values: Sequence[float], deadline: Deadline) -> list[frozenset[int]]:
    """Obstacles on which the values sum to clearly less than 1.

    For values of 0 and 1, there is one whenever a cycle or a path that is too long is left.
    """
    live = problem.wiring.derived(node for node, value in enumerate(values) if value >= _ENOUGH)
    found = list(_light_cycles(live, values, deadline))
    if problem.max_time is not None:
        found += _light_walks(live, values, problem.max_time + 1, deadline)
    return list(dict.fromkeys(found))


def _light_cycles(
    wiring: Wiring, values: Sequence[float], deadline: Deadline
) -> Iterator[frozenset[int]]:
    for component in wiring.components:
        inside = set(component)
        visits = dict.fromkeys(component, 0)
        for start in component:
            deadline.check()
            if visits[start] < 3 and (cycle := _lightest_cycle(wiring, values, start, inside)):
                for node in cycle:
                    visits[node] += 1
                yield frozenset(cycle)


def _lightest_cycle(
    wiring: Wiring, values: Sequence[float], start: int, inside: set[int]
) -> list[int]:
    """Dijkstra's algorithm. Among equally light cycles, it takes one with the fewest nodes."""
    parents = {start: start}
    queue = [(values[start], 0, start)]
    while queue:
        total, steps, node = heapq.heappop(queue)
        for target in wiring.successors[node]:
            if target == start:
                cycle = [node]
                while cycle[-1] != start:
                    cycle.append(parents[cycle[-1]])
                return cycle
            if target in inside and target not in parents and total + values[target] < _ENOUGH:
                parents[target] = node
                heapq.heappush(queue, (total + values[target], steps + 1, target))
    return []


def _light_walks(
    wiring: Wiring, values: Sequence[float], length: int, deadline: Deadline
) -> Iterator[frozenset[int]]:
    """The lightest walk to each node. If it repeats a node it holds a cycle, so it still counts."""
    totals = {node: value for node, value in enumerate(values) if value < _ENOUGH}
    layers: list[dict[int, int]] = []
    while totals and len(layers) < length - 1:
        deadline.check()
        parents: dict[int, int] = {}
        for node in sorted(totals, key=totals.__getitem__):
            for target in wiring.successors[node]:
                if target not in parents and totals[node] + values[target] < _ENOUGH:
                    parents[target] = node
        totals = {target: totals[node] + values[target] for target, node in parents.items()}
        layers.append(parents)
    for end in totals:
        walk = [end]
        for parents in reversed(layers):
            walk.append(parents[walk[-1]])
        yield frozenset(walk)
