"""The changes that are allowed, and all sets of them of one size, as arrays of their numbers."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy
from numpy.typing import NDArray

from cbnio.analysis.interventions.question import Question
from cbnio.analysis.restrictions import Restrictions
from cbnio.core.levels import Species
from cbnio.core.model import Model
from cbnio.core.states import Partial, parse_state

Sets = NDArray[numpy.int32]
"""A row of changes for each candidate."""

_LARGEST_TABLE = 4_000_000


class Change(NamedTuple):
    """One species held at one level. ``values`` are in the numbers of the question's network."""

    name: str
    level: int
    values: Partial


class Candidates:
    """A candidate has one change for each required species, and at most one for any other."""

    def __init__(self, question: Question, limits: Restrictions) -> None:
        model = question.model
        self.changes: list[Change] = []
        self._required: list[range] = []
        self._optional: list[range] = []
        for species in model.species:
            is_required = not limits.required.isdisjoint(species.nodes)
            if is_required or model.nodes[species.nodes[0]] in question.network.index:
                first = len(self.changes)
                for control, level in _settings(model, species, limits):
                    values = question.narrowed(parse_state(model, {control.name: level}))
                    self.changes.append(Change(control.name, level, values))
                own = range(first, len(self.changes))
                (self._required if is_required else self._optional).append(own)
        self._optional = list(filter(None, self._optional))
        self.sizes = range(len(self._required), len(self._required) + len(self._optional) + 1)

    def values(self, changes: tuple[int, ...]) -> Partial:
        return {node: v for change in changes for node, v in self.changes[change].values.items()}

    def count(self, size: int) -> int:
        counts = [1] + [0] * (size - len(self._required))
        for own in self._optional:
            counts = [
                now + len(own) * fewer for now, fewer in zip(counts, [0, *counts], strict=False)
            ]
        return counts[-1] * math.prod(map(len, self._required))

    def batches(self, size: int, most: int) -> Iterator[Sets]:
        """All candidates of this size, up to twice ``most`` at a time."""
        pieces, count = [], 0
        for head, tails in self._heads_and_tails(size - len(self._required)):
            for first in range(0, len(tails), most):
                pieces.append(_joined(head, tails[first : first + most]))
                count += len(pieces[-1])
                if count >= most:
                    yield numpy.concatenate(pieces)
                    pieces, count = [], 0
        if pieces:
            yield numpy.concatenate(pieces)

    def _heads_and_tails(self, size: int) -> Iterator[tuple[tuple[int, ...], Sets]]:
        """One table has all short tails. ``starts[k]`` is where those from species k on begin."""
        groups = self._optional
        table, starts = numpy.zeros((1, 0), numpy.int32), [0] * (len(groups) + 1)
        while table.shape[1] < size:
            counts = [len(own) * (len(table) - starts[k + 1]) for k, own in enumerate(groups)]
            if sum(counts) > _LARGEST_TABLE:
                break
            tails = ((own, table[starts[k + 1] :]) for k, own in enumerate(groups))
            table = numpy.concatenate([_joined((c,), tail) for own, tail in tails for c in own])
            starts = list(itertools.accumulate(counts, initial=0))
        for chosen in itertools.combinations(range(len(groups)), size - table.shape[1]):
            if len(rest := table[starts[chosen[-1] + 1] :] if chosen else table):
                for head in itertools.product(*self._required, *(groups[k] for k in chosen)):
                    yield head, rest


def _joined(head: tuple[int, ...], tails: Sets) -> Sets:
    rows = numpy.empty((len(tails), len(head) + tails.shape[1]), numpy.int32)
    rows[:, : len(head)], rows[:, len(head) :] = head, tails
    return rows


def _settings(model: Model, species: Species, limits: Restrictions) -> list[tuple[Species, int]]:
    """Its levels or, if only some of its nodes may be chosen, their values."""
    free = [node for node in species.nodes if node not in model.fixed_values]
    if free and limits.allowed.issuperset(free):
        possible = species.levels_with(model.fixed_values)
        return [(species, level) for level in limits.levels(species) if level in possible]
    nodes = limits.required.intersection(free) or limits.allowed.intersection(free)
    return [(part, level) for part in model.grouped(sorted(nodes)) for level in limits.levels(part)]
