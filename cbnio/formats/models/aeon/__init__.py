"""AEON's format: regulations such as ``a -> b``, and functions such as ``$b: a``."""

import re

from cbnio.core.names import is_portable
from cbnio.formats.declaration import Format, on_demand
from cbnio.formats.files.source import Source

_FUNCTION = r'^[ \t"]*+\$[ \t]*+[\w{}]++[ \t]*+:'
_REGULATION = r'^[ \t"]*+[\w{{}}]++[ \t]*+-{}[ \t]*+[\w{{}}]++[ \t",;]*+$'
_ANY_LINE = re.compile(f"{_FUNCTION}|{_REGULATION.format('[>|?][?]?')}", re.M)
# Plain arrows alone could also be a list of edges.
_EVIDENCE = re.compile(f"{_FUNCTION}|{_REGULATION.format('[>|?]?[?]')}|^#position:", re.M)
_POSITION = re.compile(r"^#position:[\w{}]+:", re.M)


def _detect(source: Source) -> float:
    head = source.head
    if head.lstrip()[:1] in ("<", "{") or not (_ANY_LINE.search(head) or _POSITION.search(head)):
        return 0
    return float(source.extension == ".aeon" or source.mentions(_EVIDENCE))


FORMAT = Format(
    id="aeon",
    description="AEON: 'a -> b' and '$b: a', with positions",
    extensions=(".aeon",),
    read=on_demand(f"{__name__}.reader", "read_model"),
    write=on_demand(f"{__name__}.writer", "write_model"),
    detect=_detect,
    unwritable_names=lambda model: [node for node in model.nodes if not is_portable(node)],
)
