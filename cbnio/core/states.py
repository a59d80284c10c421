"""States as users give them: a bit string, ``a=1,b=0,*=0``, a mapping or a sequence."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cbnio.core.errors import CbnioError, counted, listing
from cbnio.core.model import Model

StateLike = str | Mapping[str, int | None] | Sequence[int | None]
Partial = dict[int, int]
"""The value of each node, by number, that a state sets."""

_TRUTH = {"0": 0, "1": 1, "false": 0, "true": 1, "off": 0, "on": 1}
_DECIMAL_BIT = re.compile(r"([01])(?:\.0+|,00?)?(?:e[+-]?0+)?")
_UNSET = "-?"
# The value ends an assignment, so a name may hold commas and spaces.
_ASSIGNMENT = re.compile(r"[\s,;]*+([^=\n]++)=[^\S\n]*+([^\s,;=]*+)")
_FORMS = "Give a bit string in the model's node order, or a list such as a=1,b=0,*=0"


def truth_value(text: str) -> int | None:
    """0 or 1 for the ways in which people write them, otherwise ``None``."""
    text = text.strip().lower()
    if text not in _TRUTH and (decimal := _DECIMAL_BIT.fullmatch(text)):
        text = decimal[1]
    return _TRUTH.get(text)


def parse_state(model: Model, state: StateLike) -> Partial:
    """The values that a state sets, in node order.

    >>> parse_state(Model.from_rules({"a": "b", "b": "c"}), "b=1, *=0")
    {0: 0, 1: 1, 2: 0}
    """
    if isinstance(state, str) and "=" in state:
        return _from_pairs(model, _assignments(state))
    if isinstance(state, str):
        return _from_bits(model, _bit_string(state))
    if hasattr(state, "items"):
        return _from_pairs(model, state.items())
    return _from_bits(model, list(state))


def parse_full_state(model: Model, state: StateLike) -> bytes:
    """One byte, 0 or 1, for each node."""
    values = parse_state(model, state)
    if len(values) < len(model.nodes):
        unset = (node for number, node in enumerate(model.nodes) if number not in values)
        raise CbnioError(
            f"the state does not set {listing(unset, 5)}", "Add *=0 or *=1 to set all the rest"
        )
    return bytes(values.values())


def bit_string(state: bytes) -> str:
    return state.translate(bytes.maketrans(b"\0\1", b"01")).decode()


def _bit_string(text: str) -> list[object]:
    bits = re.sub(r"[\s,;]", "", text)
    if not bits or bits.strip("01" + _UNSET):
        raise CbnioError(f"{text.strip()[:40]!r} is not a state", _FORMS)
    return [None if bit in _UNSET else bit for bit in bits]


def _assignments(text: str) -> Iterator[tuple[str, object]]:
    position = 0
    while found := _ASSIGNMENT.match(text, position):
        yield found[1].strip(), found[2]
        position = found.end()
    if rest := text[position:].strip().strip(",;").strip():
        raise CbnioError(f"{rest[:40]!r} in the state is not of the form name=value", _FORMS)


def _from_bits(model: Model, bits: Sequence[object]) -> Partial:
    if len(bits) != len(model.nodes):
        raise CbnioError(
            f"the state has {counted(len(bits), 'value')}, but the model has "
            f"{counted(len(model.nodes), 'node')}",
            f"Give one for each of {listing(model.nodes, 5)}, or a list such as a=1,b=0,*=0",
        )
    return {n: _bit(model.nodes[n], bit) for n, bit in enumerate(bits) if bit is not None}


def _from_pairs(model: Model, pairs: Iterable[tuple[str, object]]) -> Partial:
    rest = -1
    values: Partial = {}
    for name, value in pairs:
        number = rest if name == "*" else model.index[model.resolve(name)]
        if value is not None and values.setdefault(number, bit := _bit(name, value)) != bit:
            raise CbnioError(f"the state sets {name!r} to both 0 and 1", "Keep one of them")
    if rest in values:
        return {number: values.get(number, values[rest]) for number in range(len(model.nodes))}
    return dict(sorted(values.items()))


def _bit(name: str, value: object) -> int:
    bit = truth_value(str(value))
    if bit is None:
        raise CbnioError(f"the state sets {name!r} to {value!r}", "Use 0 or 1")
    return bit
