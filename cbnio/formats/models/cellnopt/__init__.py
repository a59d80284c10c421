"""CellNOpt's SIF: signed edges are alternatives, and a node such as ``and1`` joins its inputs."""

import re

from cbnio.formats.declaration import Format, on_demand
from cbnio.formats.files.source import Source

_SIGN = r'[ \t]++"?[-+−]?1(?:\.0*)?"?[ \t]++'
_GATE = r'"?and[0-9]++"?(?!\S)'
_EDGE = re.compile(rf"\S{_SIGN}\S")
_GATE_EDGE = re.compile(rf"^[ \t]*+{_GATE}{_SIGN}|^[^#\n]*?\S{_SIGN}{_GATE}", re.M | re.I)


def _detect(source: Source) -> float:
    """Without a gate, nothing tells it from a graph."""
    is_table = source.head.lstrip()[:1] not in ("<", "{") and _EDGE.search(source.head)
    return float(bool(is_table) and source.mentions(_GATE_EDGE))


FORMAT = Format(
    id="cellnopt",
    description="CellNOpt SIF: 'a 1 and1', with OR between edges",
    extensions=(".sif",),
    read=on_demand(f"{__name__}.reader", "read_model"),
    detect=_detect,
)
