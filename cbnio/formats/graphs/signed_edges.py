"""What the graph formats share: signed edges, and the conjunctive network that they wire."""

import re
from collections.abc import Collection, Iterator

from cbnio.core.errors import CbnioError, listing, warn
from cbnio.core.logic.influence import Sign
from cbnio.core.logic.rule import conjunction
from cbnio.core.metadata import Metadata
from cbnio.core.model import Model, warn_of_inhibitions
from cbnio.formats.files.safexml import root_name
from cbnio.formats.files.source import Source, leading_lines
from cbnio.formats.graphs.odd_names import check_names, gates_among
from cbnio.formats.tables.signs import Marks


def first_lines(source: Source) -> str:
    """Enough text to recognise a list of edges by, and none of an XML document."""
    if root_name(source) and "</" in source.head:
        return ""
    return leading_lines(source.head)


def signed_edges(model: Model) -> Iterator[tuple[str, str, Sign]]:
    """The dependency graph, with each input's self-loop."""
    for node, rule in model.logic.items():
        for regulator, sign in rule.signs.items():
            yield regulator, node, sign


class Edges:
    """A graph, collected edge by edge. Nodes keep the order in which they first appear."""

    def __init__(self) -> None:
        self._sources: dict[str, list[str]] = {}
        self._lines: dict[str, int] = {}
        self._unknown: dict[str, None] = {}
        self._inhibitions: dict[tuple[str, str], None] = {}

    def add_node(self, node: str, line: int) -> None:
        if node not in self._sources:
            self._sources[node] = []
            self._lines[node] = line

    def add(self, source: str, target: str, line: int) -> None:
        if source not in self._sources or target not in self._sources:
            self.add_node(source, line)
            self.add_node(target, line)
        self._sources[target].append(source)

    def mark(self, source: str, target: str, value: str, marks: Marks) -> None:
        """Note what one of an edge's values says about its sign."""
        sign = marks.get(value, "positive")
        if sign is None:
            self._unknown[value] = None
        elif sign != "positive":
            self._inhibitions[source, target] = None

    @property
    def nodes(self) -> set[str]:
        return set(self._sources)

    @property
    def targets(self) -> set[str]:
        return {node for node, sources in self._sources.items() if sources}

    @property
    def has_inhibitions(self) -> bool:
        return bool(self._inhibitions)

    @property
    def has_confluence(self) -> bool:
        """Whether some node has several regulators, so that AND differs from OR."""
        return any(len(set(sources)) > 1 for sources in self._sources.values())

    def refuse_cellnopt_gates(self) -> None:
        for gate in gates_among(self._sources):
            if re.fullmatch(r"and\d+", gate, re.I):
                raise CbnioError(
                    f"{gate!r} is an AND gate of CellNOpt, whose logic a graph would lose",
                    "Read the file as SIF with --from cellnopt",
                    line=self._lines[gate],
                )

    def model(
        self,
        file: str,
        title: str = "",
        ids: dict[str, str] | None = None,
        declared: Collection[str] = (),
    ) -> Model:
        """Each node is the AND of its sources, and one without any is an input.

        ``declared`` are known to be names, whatever they hold.
        """
        check_names(self._sources, self._lines, file, declared)
        warn_of_inhibitions(self._inhibitions)
        if unknown := [repr(word[:40]) for word in self._unknown]:
            warn(f"{file}: edges of type {listing(unknown, 3)} are read as required activators")
        if gates := gates_among(self._sources):
            warn(
                f"{file}: read as nodes that need all their sources, and not as gates: "
                f"{listing(gates, 3)}. For other logic, write rules or use --from cellnopt"
            )
        logic = {node: conjunction(sources or [node]) for node, sources in self._sources.items()}
        return Model(logic, Metadata(title=title, lines=self._lines, ids=ids or {}))
