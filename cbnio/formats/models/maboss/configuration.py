"""Read a ``.cfg`` file for its parameters and initial values. The rest steers simulations."""

from collections.abc import Collection

from cbnio.core.errors import CbnioError
from cbnio.formats.files.source import Source
from cbnio.formats.models.infix import Tokens
from cbnio.formats.models.maboss.expressions import GRAMMAR, NAME, Evaluator, Value, known

_DISPLAY_ATTRIBUTES = ("is_internal", "refstate", "in_graph")


class Configuration:
    def __init__(self, source: Source | None, nodes: Collection[str]) -> None:
        self.parameters: dict[str, Value] = {}
        self.initial: dict[str, int] = {}
        self._nodes = nodes
        if source:
            with source.blamed():
                self._tokens = Tokens(source.text, GRAMMAR)
                while self._tokens.peek():
                    if not self._tokens.skip(";"):
                        self._statement()
                        self._tokens.expect(";")
            for value in self.parameters.values():
                if isinstance(value, CbnioError):
                    value.file = source.name

    def _statement(self) -> None:
        tokens = self._tokens
        if tokens.skip("["):
            group = [self._node()]
            while tokens.skip(","):
                group.append(self._node())
            for word in ("]", ".", "istate", "="):
                tokens.expect(word)
            self._start(group, self._likely_states(len(group)))
        elif tokens.peek(1) == ".":
            self._attribute(self._node())
        elif NAME.fullmatch(tokens.peek().removeprefix("$")):
            name = tokens.take()
            tokens.expect("=")
            self.parameters[name] = self._value()
        else:
            raise tokens.expected("a setting such as '$rate = 1;'")

    def _attribute(self, node: str) -> None:
        tokens = self._tokens
        tokens.expect(".")
        if (attribute := tokens.peek().lower()) not in ("istate", *_DISPLAY_ATTRIBUTES):
            raise tokens.expected("istate, is_internal or refstate")
        tokens.take()
        tokens.expect("=")
        value = self._number()
        if attribute == "istate":
            self._start([node], [] if value is None or value < 0 else [[value]])

    def _likely_states(self, width: int) -> list[list[float | None]]:
        """From a list such as ``0.5 [0, 1], 0.5 [1, 1]``, those whose weight is not 0."""
        tokens, states = self._tokens, []
        while True:
            weight = self._number()
            tokens.expect("[")
            state = [self._number()]
            for _ in range(width - 1):
                tokens.expect(",")
                state.append(self._number())
            tokens.expect("]")
            if weight != 0:
                states.append(state)
            if not tokens.skip(","):
                return states

    def _start(self, nodes: list[str], states: list[list[float | None]]) -> None:
        """A node has an initial value only if that is certain."""
        for position, node in enumerate(nodes):
            self.initial.pop(node, None)
            values = {state[position] for state in states}
            if len(values) == 1 and (value := values.pop()) is not None:
                self.initial[node] = int(value != 0)

    def _node(self) -> str:
        tokens = self._tokens
        if tokens.peek() not in self._nodes:
            cause = f"the network has no node {tokens.peek()[:60]!r}"
            raise tokens.error(cause, "Check that the two files belong together", tokens.position)
        return tokens.take()

    def _value(self) -> Value:
        return Evaluator(self._tokens, self.parameters).value(self._tokens.expression())

    def _number(self) -> float | None:
        value = self._value()
        try:
            return known(value)[0][0]
        except CbnioError:
            return None
