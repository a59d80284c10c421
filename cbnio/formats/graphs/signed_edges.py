"""What the graph formats share: signed edges, and the conjunctive network that they wire."""

import re
from collections.abc import Iterator

from cbnio.core.errors import listing, warn
from cbnio.core.logic.influence import Sign
from cbnio.core.logic.rule import conjunction
from cbnio.core.metadata import Metadata
from cbnio.core.model import Model, warn_of_inhibitions
from cbnio.formats.files.safexml import root_name
from cbnio.formats.files.source import Source, leading_lines

_ACTIVATION = re.compile(
    r"\+|[-=]*>|→|pos(?:itive)?|activ.*|stimul.*|induc.*|promot.*|up(?:-?regul.*)?|increas.*"
)
_INHIBITION = re.compile(
    r"-|[-=]*\||⊣|neg(?:ative)?|(?:in|de)activ.*|[\w -]*inhib.*|repress.*|suppress.*|decreas.*"
    r"|down(?:-?regul.*)?"
)
_DUAL = re.compile(r"dual|both|ambiguous|\+/?-|±")
_UNSIGNED = re.compile(r"p[pdr]|regulat.*|interact.*|control.*|unknown|\?|")
_NUMBER = re.compile(r"(-?)\+?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?")
_DASHES = str.maketrans("−–‑", "---")


def first_lines(source: Source) -> str:
    """Enough text to recognise a list of edges by, and none of an XML model."""
    if root_name(source) in ("sbml", "graphml"):
        return ""
    return leading_lines(source.head)


def sign_of(interaction: str) -> Sign | None:
    """The sign that a word, an arrow or a weight stands for. ``None`` if it is not understood.

    >>> [sign_of(text) for text in ("Activates", "-|", "-0.5", "pp", "binds")]
    ['positive', 'negative', 'negative', 'positive', None]
    """
    text = interaction.strip().lower().translate(_DASHES)[:100]
    if number := _NUMBER.fullmatch(text):
        return "negative" if number[1] else "positive"
    if _INHIBITION.fullmatch(text):
        return "negative"
    if _DUAL.fullmatch(text):
        return "dual"
    return "positive" if _ACTIVATION.fullmatch(text) or _UNSIGNED.fullmatch(text) else None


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
        self._signs: dict[str, Sign | None] = {}
        self._inhibitions: dict[tuple[str, str], None] = {}

    def add_node(self, node: str, line: int) -> None:
        if node not in self._sources:
            self._sources[node] = []
            self._lines[node] = line

    def add(self, source: str, target: str, interaction: str, line: int) -> None:
        self.add_node(source, line)
        self.add_node(target, line)
        self._sources[target].append(source)
        if interaction not in self._signs:
            self._signs[interaction] = sign_of(interaction)
        if self._signs[interaction] in ("negative", "dual"):
            self._inhibitions[source, target] = None

    def model(self, file: str, title: str = "", ids: dict[str, str] | None = None) -> Model:
        """Each node is the AND of its sources, and one without any is an input."""
        warn_of_inhibitions(self._inhibitions)
        if unknown := [repr(word[:40]) for word, sign in self._signs.items() if sign is None]:
            warn(f"{file}: edges of type {listing(unknown, 3)} are read as required activators")
        logic = {node: conjunction(sources or [node]) for node, sources in self._sources.items()}
        return Model(logic, Metadata(title=title, lines=self._lines, ids=ids or {}))
