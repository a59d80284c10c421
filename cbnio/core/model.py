"""A Boolean network with synchronous updates."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from cbnio.core.display import html_table
from cbnio.core.errors import CbnioError, counted, listing, warn
from cbnio.core.frozen import FrozenMap
from cbnio.core.logic.expressions import Expression, Expressions, from_expression
from cbnio.core.logic.parser import parse_rule
from cbnio.core.logic.render import render_rule
from cbnio.core.logic.rule import Rule, conjunction
from cbnio.core.names import nearest_name, portable_names
from cbnio.core.wiring import Wiring

if TYPE_CHECKING:
    import networkx

Value = TypeVar("Value")


@dataclass(frozen=True)
class Metadata:
    """What travels with a model from file to file, beside its logic. Keys are node names."""

    title: str = ""
    lines: Mapping[str, int] = field(default_factory=dict)
    initial: Mapping[str, int] = field(default_factory=dict)
    controls: tuple[str, ...] = ()
    ids: Mapping[str, str] = field(default_factory=dict)
    """A node's identifier in the source document. Users may call the node by it."""
    original_names: Mapping[str, str] = field(default_factory=dict)
    """A node's name before it was renamed to suit a format."""
    documents: Mapping[str, bytes] = field(default_factory=dict)
    """The source by format id, from which that format's writer carries annotations over."""

    def renamed(self, new_names: Mapping[str, str]) -> "Metadata":
        def rekeyed(mapping: Mapping[str, Value]) -> dict[str, Value]:
            return {new_names.get(node, node): value for node, value in mapping.items()}

        originals = {**{node: node for node in new_names}, **self.original_names}
        return replace(
            self,
            lines=rekeyed(self.lines),
            initial=rekeyed(self.initial),
            controls=tuple(new_names.get(node, node) for node in self.controls),
            ids=rekeyed(self.ids),
            original_names=rekeyed(originals),
        )


class Model:
    """Named nodes, each with a rule. A model never changes.

    Make one with `cbnio.read`, `Model.from_rules` or `Model.from_graph`. A name that is used but
    never defined is an input, and comes after the defined nodes.

    >>> model = Model.from_rules({"a": "b & c", "b": "a"})
    >>> model.nodes, model.inputs
    (('a', 'b', 'c'), ('c',))
    """

    def __init__(self, logic: Mapping[str, Rule], metadata: Metadata | None = None) -> None:
        rules = dict(logic.items())
        for rule in logic.values():
            for name in rule.variables:
                if name not in rules:
                    rules[name] = conjunction([name])
        if not rules:
            raise CbnioError("the model has no nodes", "Give at least one rule")
        if "" in rules:
            raise CbnioError("a node has an empty name", "Give every node a name")
        self._logic = FrozenMap(rules)
        self._nodes = tuple(rules)
        self._metadata = metadata or Metadata()

    @classmethod
    def from_rules(cls, rules: Mapping[str, str | int | Expression]) -> "Model":
        """A model from each node's rule: text, a boolean.py expression, or 0 or 1."""
        logic = {}
        for node, rule in rules.items():
            try:
                text = str(rule) if isinstance(rule, str | int) else None
                logic[str(node)] = from_expression(rule) if text is None else parse_rule(text)
            except CbnioError as error:
                error.cause = f"in the rule of {node!r}, {error.cause}"
                raise
        return cls(logic)

    @classmethod
    def from_graph(cls, graph: "networkx.DiGraph[Any]") -> "Model":
        """The conjunctive network with this wiring. A node without in-edges is an input."""
        if not graph.is_directed():
            raise CbnioError("the graph is undirected", "Give a networkx.DiGraph")
        logic = {
            str(node): conjunction(map(str, graph.pred[node] or [node])) for node in graph.nodes
        }
        if len(logic) < len(graph):
            raise CbnioError("two nodes of the graph have the same name as text", "Rename one")
        warn_of_inhibitions(
            (str(source), str(target))
            for source, target, data in graph.edges(data=True)
            if data.get("sign") in ("negative", "dual", "-", -1)
        )
        return cls(logic)

    @property
    def nodes(self) -> tuple[str, ...]:
        """All names, in the order that bit strings use."""
        return self._nodes

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The nodes whose rule is logically the node itself."""
        return tuple(
            node
            for node, rule in self._logic.items()
            if node in rule.variables and rule.regulators == (node,) and rule.is_conjunction
        )

    @property
    def initial(self) -> Mapping[str, int]:
        """The initial values that the model's file gave. No analysis relies on them."""
        return FrozenMap(self._metadata.initial)

    @property
    def rules(self) -> Mapping[str, Expression]:
        """Each node's rule as a boolean.py expression."""
        return Expressions(self._logic)

    def rule_text(self, node: str) -> str:
        """A node's rule, written with ``&``, ``|`` and ``!``."""
        return render_rule(self._logic[self.resolve(node)])

    @cached_property
    def graph(self) -> "networkx.DiGraph[str]":
        """The dependency graph, frozen. An edge's ``sign`` is positive, negative or dual."""
        import networkx

        graph: networkx.DiGraph[str] = networkx.DiGraph()
        graph.add_nodes_from(self._nodes)
        for node, rule in self._logic.items():
            for regulator, sign in rule.signs.items():
                graph.add_edge(regulator, node, sign=sign)
        networkx.freeze(graph)
        return graph

    def controlled(self, controls: Iterable[str]) -> "Model":
        """The model in which each control is an input, and all else is unchanged."""
        names = self.names(self.locate(controls))
        logic = dict(self._logic.items()) | {name: conjunction([name]) for name in names}
        return Model(logic, replace(self._metadata, controls=names))

    def resolve(self, name: str) -> str:
        """The node with this name, SBML id or portable spelling. Otherwise suggest the nearest."""
        node = self.find(name)
        if node is not None:
            return node
        if f"{name}_b1" in self._logic and f"{name}_b2" in self._logic:
            remedy = f"Use its levels: {name}_b1 means at least 1, {name}_b2 at least 2, and so on"
            raise CbnioError(f"{name!r} is multi-valued, and so is several nodes", remedy)
        nearest = nearest_name(str(name), self._nodes)
        remedy = f"Did you mean {nearest!r}? " if nearest else ""
        raise CbnioError(
            f"the model has no node {name!r}", f"{remedy}Its nodes are {listing(self._nodes, 5)}"
        )

    # What follows serves cbnio's own modules and is not part of the public interface.

    @property
    def logic(self) -> Mapping[str, Rule]:
        return self._logic

    @property
    def metadata(self) -> Metadata:
        return self._metadata

    @cached_property
    def index(self) -> dict[str, int]:
        return {node: number for number, node in enumerate(self._nodes)}

    @cached_property
    def wiring(self) -> Wiring:
        number = self.index.__getitem__
        return Wiring([tuple(map(number, rule.regulators)) for rule in self._logic.values()])

    @cached_property
    def violating(self) -> tuple[int, ...]:
        """The numbers of the nodes whose rule is not a conjunction."""
        return tuple(n for n, rule in enumerate(self._logic.values()) if not rule.is_conjunction)

    def find(self, name: str) -> str | None:
        return name if name in self._logic else self._aliases.get(name)

    def locate(self, names: Iterable[str]) -> list[int]:
        """Node numbers in the order given, without repeats. One string is split at its commas."""
        if isinstance(names, str):
            names = [names] if self.find(names) else filter(None, map(str.strip, names.split(",")))
        return list(dict.fromkeys(self.index[self.resolve(name)] for name in names))

    def names(self, numbers: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(self._nodes.__getitem__, numbers))

    def renamed(self, new_names: Mapping[str, str]) -> "Model":
        if not new_names:
            return self
        logic = {new_names.get(n, n): rule.renamed(new_names) for n, rule in self._logic.items()}
        return Model(logic, self._metadata.renamed(new_names))

    @cached_property
    def _aliases(self) -> dict[str, str]:
        spellings = (portable_names(self._nodes), self._metadata.original_names, self._metadata.ids)
        return {alias: node for spelling in spellings for node, alias in spelling.items()}

    def __reduce__(self) -> tuple[type["Model"], tuple[Mapping[str, Rule], Metadata]]:
        return Model, (self._logic, self._metadata)

    def __repr__(self) -> str:
        return f"<{self._summary()}>"

    def _repr_html_(self) -> str:
        rows = ((node, render_rule(rule)) for node, rule in self._logic.items())
        return html_table(self._summary(), ("node", "rule"), rows, len(self._nodes))

    def _summary(self) -> str:
        return (
            f"Model with {counted(len(self._nodes), 'node')}, {counted(len(self.inputs), 'input')}"
        )


def warn_of_inhibitions(edges: Iterable[tuple[str, str]]) -> None:
    """A graph is read as a conjunctive network, which has no inhibitions."""
    shown = [f"{source} -| {target}" for source, target in edges]
    if shown:
        warn(
            f"the graph has {counted(len(shown), 'inhibition')} ({listing(shown, 3)}). A graph is "
            "read as a conjunctive network, so every edge counts as a required activator"
        )
