"""A quick, small set of nodes that breaks the cycles of a graph. It needs no solver."""

import heapq
import math
from collections.abc import Collection, Sequence

from cbnio.analysis.minimization.contraction import FORBIDDEN, ShrinkingGraph
from cbnio.analysis.minimization.pruning import pruned
from cbnio.core.runtime import collector_paused
from cbnio.core.wiring import Wiring


@collector_paused()
def greedy_feedback_set(
    wiring: Wiring, required: Collection[int], allowed: Collection[int]
) -> set[int]:
    """``required``, and few allowed nodes that break every cycle with an allowed node on it.

    A *feedback vertex set* meets every cycle. This one comes from the reductions of Levy and Low
    (1988) and a greedy choice by degree. None of the added nodes can be spared, but a smaller set
    may exist. Cycles made wholly of other nodes are left alone.

    >>> bow_tie = Wiring([(1,), (0, 2), (1,)])
    >>> greedy_feedback_set(bow_tie, [], [0, 1, 2]), greedy_feedback_set(bow_tie, [], [0])
    ({1}, {0})
    """
    choosable = {*allowed, *required}
    weights = [1 if node in choosable else FORBIDDEN for node in range(len(wiring))]
    rest = wiring.derived(required)
    if len(choosable) < len(wiring):
        rest = _without_forbidden_cycles(rest, choosable)
    return {*required, *cycle_breakers(rest, weights)}


def cycle_breakers(wiring: Wiring, weights: Sequence[float]) -> set[int]:
    """An inclusion-minimal feedback vertex set of low weight. No cycle may be wholly forbidden."""
    graph = ShrinkingGraph(wiring, weights)
    changed = graph.shrink()
    if not changed:
        return set(graph.taken)
    certain = len(graph.taken)
    kernel, nodes = graph.remainder()
    _take_greedily(graph, changed)
    number = {node: index for index, node in enumerate(nodes)}
    guesses = sorted(graph.taken[certain:], key=weights.__getitem__)[::-1]
    needed = pruned(kernel, [number[node] for node in guesses])
    return {*graph.taken[:certain], *(nodes[index] for index in needed)}


def _take_greedily(graph: ShrinkingGraph, changed: list[int]) -> None:
    def priority(slot: int) -> float:
        paths, weight = len(graph.sources[slot]) * len(graph.targets[slot]), graph.weights[slot]
        return -paths / weight if weight else -math.inf

    queue: list[tuple[float, int]] = []
    while changed or queue:
        for slot in changed:
            if graph.weights[slot] != FORBIDDEN:
                heapq.heappush(queue, (priority(slot), slot))
        changed = []
        if queue:
            recorded, slot = heapq.heappop(queue)
            if graph.targets[slot] and recorded == priority(slot):
                graph.take(slot)
                changed = graph.shrink()


def _without_forbidden_cycles(wiring: Wiring, allowed: Collection[int]) -> Wiring:
    """Merge each knot of forbidden nodes into one node, which keeps all other cycles."""
    leader = list(range(len(wiring)))
    for component in wiring.derived(allowed).components:
        for node in component:
            leader[node] = component[0]
    merged: list[set[int]] = [set() for _ in leader]
    for node, sources in enumerate(wiring.predecessors):
        merged[leader[node]].update(map(leader.__getitem__, sources))
        if node not in allowed:
            merged[leader[node]].discard(leader[node])
    return Wiring(list(map(sorted, merged)))
