"""Read a MaBoSS network. A node switches wherever its rate to do so is not zero."""

import graphlib
from dataclasses import replace
from typing import NamedTuple

from cbnio.core.errors import CbnioError, listing, warn
from cbnio.core.logic.rule import FALSE, Rule
from cbnio.core.logic.shortening import shortened, trimmed
from cbnio.core.model import Model
from cbnio.formats.files.source import Source
from cbnio.formats.models import remarks
from cbnio.formats.models.infix import Step, Tokens
from cbnio.formats.models.maboss.configuration import Configuration
from cbnio.formats.models.maboss.expressions import (
    GRAMMAR,
    NAME,
    Evaluator,
    Value,
    of_truth,
    usable,
)
from cbnio.formats.models.sbml.notices import Notices
from cbnio.formats.models.sbml.quantities import at_least

_RATES = ("rate_up", "rate_down")


class _Node(NamedTuple):
    attributes: dict[str, list[Step]]
    line: int


def read_model(source: Source) -> Model:
    tokens = Tokens(source.text, GRAMMAR)
    nodes = _declarations(tokens)
    configuration = Configuration(source.companion(".cfg"), nodes)
    logic: dict[str, Rule] = {}
    assumed: dict[str, None] = {}
    notices = Notices()
    for name, node in nodes.items():
        try:
            rates = _Rates(name, nodes, tokens, configuration)
            logic[name] = rates.rule(notices)
        except CbnioError as error:
            error.line = error.line or node.line
            raise
        assumed |= dict.fromkeys(rates.assumed)
    notices.give(source.name)
    if any(rate in node.attributes for node in nodes.values() for rate in _RATES):
        warn(f"{source.name}: the rates are dropped, and only whether each is zero counts")
    if assumed:
        warn(
            f"{source.name}: no .cfg file of the same name sets {listing(assumed, 4)}, so each is "
            "taken to be positive"
        )
    metadata = remarks.recorded(source, logic, {name: node.line for name, node in nodes.items()})
    return Model(logic, replace(metadata, initial={**metadata.initial, **configuration.initial}))


def _declarations(tokens: Tokens) -> dict[str, _Node]:
    nodes: dict[str, _Node] = {}
    while word := tokens.peek():
        start = tokens.position
        _refuse_other_statements(tokens)
        if word.lower() == "node" and tokens.peek(1) not in (":", ","):
            tokens.take()
            name, attributes = _name(tokens), _attributes(tokens)
        elif tokens.peek(1) in (":", ","):
            name, _ = _name(tokens), tokens.take()
            attributes = {"logic": tokens.expression()}
        else:
            raise tokens.expected("'Node'")
        tokens.skip(";")
        node = _Node(attributes, tokens.line(start))
        if name in nodes:
            cause = f"{name!r} is defined twice, on lines {nodes[name].line} and {node.line}"
            raise tokens.error(cause, "Keep one definition", start)
        nodes[name] = node
    return nodes


def _refuse_other_statements(tokens: Tokens) -> None:
    if tokens.peek().lower() in ("division", "death") and tokens.peek(1) == "{":
        cause = "this is a PopMaBoSS model, in which cells divide and die"
        raise tokens.error(cause, "Remove the division and death blocks", tokens.position)
    if tokens.peek() == "[" or tokens.peek(1) in ("=", "."):
        cause = "this is a setting of a MaBoSS configuration (.cfg), and not a node"
        raise tokens.error(
            cause, "Name the .bnd file, and keep settings beside it", tokens.position
        )


def _name(tokens: Tokens) -> str:
    if tokens.peek() in GRAMMAR.spellings.values():
        cause = "a node is named like an operator, which MaBoSS refuses too"
        raise tokens.error(cause, "Rename it: NOT, AND, OR and XOR are reserved", tokens.position)
    if not NAME.fullmatch(tokens.peek()):
        raise tokens.expected("a name")
    return tokens.take()


def _attributes(tokens: Tokens) -> dict[str, list[Step]]:
    attributes: dict[str, list[Step]] = {}
    tokens.expect("{")
    while not tokens.skip("}"):
        start, name = tokens.position, _name(tokens)
        tokens.expect("=")
        if name in attributes:
            raise tokens.error(f"{name!r} is set twice", "Keep one", start)
        if tokens.peek().startswith('"') and name not in ("logic", *_RATES):
            tokens.take()
        else:
            attributes[name] = tokens.expression()
        tokens.expect(";")
    return attributes


class _Rates:
    """One node's attributes, worked out."""

    def __init__(
        self, name: str, nodes: dict[str, _Node], tokens: Tokens, configuration: Configuration
    ) -> None:
        self._name, self._nodes, self._node = name, nodes, nodes[name]
        self._evaluator = Evaluator(tokens, configuration.parameters, self._lookup)
        self._numbers = self._evaluator.numbers
        self._values: dict[str, Value] = {}
        self.assumed: list[str] = []
        self._uses = {
            attribute: [step.word[1:] for step in steps if step.word[0] == "@"]
            for attribute, steps in self._node.attributes.items()
        }
        try:
            order = list(graphlib.TopologicalSorter(self._uses).static_order())
        except graphlib.CycleError:
            raise CbnioError(
                f"an attribute of {name!r} refers to itself", "Break the loop"
            ) from None
        for attribute in order:
            if attribute in self._uses:
                self._values[attribute] = self._evaluator.value(self._node.attributes[attribute])

    def _lookup(self, word: str) -> Value | None:
        if word[0] == "@":
            return self._values.get(word[1:])
        return of_truth(self._numbers.builder.variable(word)) if word in self._nodes else None

    def rule(self, notices: Notices) -> Rule:
        numbers, builder, line = self._numbers, self._numbers.builder, self._node.line
        if unused := self._uses.keys() - {"logic", *_RATES}.union(*self._uses.values()):
            notices.add(f"the attribute {min(unused)!r} plays no part", self._name, line)
        logic = self._evaluator.truth(self._values["logic"]) if "logic" in self._values else None
        itself = builder.variable(self._name)
        rises = self._is_positive("rate_up", ~itself, FALSE if logic is None else logic)
        falls = self._is_positive("rate_down", itself, FALSE if logic is None else ~logic)
        result = rises if falls == ~rises else builder.choice(itself, ~falls, rises)
        if logic is not None:
            if result == logic or not numbers.is_possible(builder.differ(result, logic)):
                return trimmed(builder.build(logic))
            notices.add("the rates depart from the logic, and the rates count", self._name, line)
        return shortened(builder.build(result))

    def _is_positive(self, attribute: str, applies: int, default: int) -> int:
        if attribute not in self._values:
            return default
        rate, numbers = usable(self._values[attribute]), self._numbers
        if numbers.is_possible(numbers.builder.all_of([applies, ~at_least(rate.quantity, 0)])):
            cause = f"the {attribute} of {self._name!r} can be negative"
            raise CbnioError(cause, "Make it zero or positive in every state")
        if rate.assumed:
            self.assumed.append(rate.assumed)
        return at_least(rate.quantity, 0, strictly=True)
