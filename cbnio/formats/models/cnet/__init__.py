"""The truth tables of BNS and CANA."""

import re

from cbnio.formats.declaration import Format, on_demand
from cbnio.formats.files.source import Source

_KEYWORD = re.compile(r'^[ \t"]*+\.(?:v[ \t]++[0-9]|n[ \t]++[0-9]++[ \t]++[0-9])', re.M)
# CANA takes any line that holds ".v" or ".l" for that keyword.
_LABEL = re.compile(r"[^\s.,=#]+")


def _detect(source: Source) -> float:
    return float(source.head.lstrip()[:1] != "<" and bool(_KEYWORD.search(source.head)))


FORMAT = Format(
    id="cnet",
    description="Truth tables, for BNS and CANA",
    extensions=(".cnet",),
    read=on_demand(f"{__name__}.reader", "read_model"),
    write=on_demand(f"{__name__}.writer", "write_model"),
    detect=_detect,
    unwritable_names=lambda model: [
        node for node in model.nodes if not (_LABEL.fullmatch(node) and node.isprintable())
    ],
)
