"""Exact proofs under asynchronous updates (R9): follow the attractors from stage to stage."""

import copy
from collections.abc import Collection
from typing import Self

from cbnio.analysis.engines.closure import closed_part, spread
from cbnio.analysis.engines.symbolic import StateGraph, States
from cbnio.analysis.orbits.asynchronous import as_states
from cbnio.analysis.steering.question import Problem
from cbnio.analysis.steering.targets import OrbitTarget, StateTarget
from cbnio.core.logic.rule import by_halves
from cbnio.core.states import Partial

_WALKS = 3


class _Graph(StateGraph):
    def forcing(self, values: Partial) -> Self:
        """The graph in which these nodes have constant rules. Its sets of states are ours too."""
        graph = copy.copy(self)
        constant = (self.everything.l_not(), self.everything)
        graph._set_rules(
            {n: constant[values[n]] if n in values else r for n, r in self.rules.items()}
        )
        return graph

    def valid(self) -> States:
        """A control may be part of a species, so no state is ruled out beforehand."""
        return self.everything


class Settling:
    """Where the network can be once it has settled, while ``inputs`` are held throughout.

    Stages may hold the nodes in ``controls``. An input that they have set is to stay in them.
    """

    def __init__(self, problem: Problem, inputs: Partial, controls: Collection[int]) -> None:
        model, start = problem.model, problem.start
        self._problem = problem
        self._inputs = {node: value for node, value in inputs.items() if node in problem.cone}
        self._is_anywhere = not start.is_limited and problem.keeps_levels
        if self._is_anywhere:
            constants = spread(model, inputs, unknown=controls)
        else:
            kept = {n: v for n, v in start.values.items() if inputs.get(n, v) == v}
            constants = closed_part(model, {n: v for n, v in kept.items() if n not in controls})
        self.graph = graph = _Graph(model, constants, problem.deadline, problem.cone)
        if start.orbit:
            self.start = as_states(graph, start.orbit)
        else:
            self.start = graph.space(start.values)
            for low, high in start.ordered:
                if low in problem.cone:
                    self.start = graph.without(self.start, graph.space({low: 0, high: 1}))
        self._attractors: dict[frozenset[tuple[int, int]], tuple[_Graph, list[States]]] = {}

    def under(self, held: Partial) -> tuple[StateGraph, list[States]]:
        """A stage's graph, with its fixed points as one set and then each other attractor."""
        key = frozenset(held.items())
        if key not in self._attractors:
            graph = self.graph.forcing(self._inputs | held)
            self._attractors[key] = graph, [graph.fixed_points(), *graph.cyclic_attractors()]
        return self._attractors[key]

    def assigned(self, states: States, held: Partial) -> States:
        values = {n: v for n, v in (self._inputs | held).items() if n in self.graph.rules}
        return self.graph.assigned(states, values)

    def settled(self, states: States, held: Partial) -> States:
        """All states of the attractors that these states can reach in a stage."""
        graph, attractors = self.under(held)
        every = by_halves(graph.either, attractors)
        begun = self.assigned(states, held)
        if self._is_anywhere and states is self.start:
            return graph.both(every, begun)
        if graph.count(attractors[0]) + len(attractors) == 2:
            return every
        return graph.both(every, graph.forward(begun))

    def failing(self, states: States, held: Partial) -> States:
        """Some settled states, if there are any, that miss the target when ``held`` is the last."""
        target, inputs = self._problem.target, self._problem.inputs
        if isinstance(target, StateTarget):
            return self.graph.without(states, self.graph.space(target.values))
        graph, (fixed, *cyclic) = self.under({n: v for n, v in held.items() if n in inputs})
        if isinstance(target, OrbitTarget):
            good = as_states(self.graph, target.orbit)
        else:
            good = graph.space(target.values)
        astray = [each for each in cyclic if not graph.without(each, good).is_false()]
        bad = by_halves(graph.either, [graph.without(fixed, good), *astray])
        if bad.is_false() or not (found := graph.both(bad, states)).is_false():
            return bad if bad.is_false() else found
        for _, state in zip(range(_WALKS), graph.random_states(states, 0), strict=False):
            if not graph.both(bad, graph.space(graph.walked(state))).is_false():
                return graph.space(state)
        reached = graph.forward(states)
        return graph.both(states, graph.backward(graph.both(bad, reached), reached))
