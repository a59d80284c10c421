"""The JSON files of BioModelAnalyzer: variables with ranges, and arithmetic target functions."""

import re

from cbnio.formats.declaration import Format, on_demand
from cbnio.formats.files.jsontext import is_json
from cbnio.formats.files.source import Source

_VARIABLES = re.compile(r'"Variables"\s*:\s*\[', re.I)
# The layout may come first, and be long.
_DETAIL = re.compile(r'"(?:RangeTo|ContainerId)"\s*:', re.I)


def _detect(source: Source) -> float:
    head = source.head
    return float(is_json(source) and bool(_VARIABLES.search(head) and _DETAIL.search(head)))


FORMAT = Format(
    id="bma",
    description="BioModelAnalyzer JSON, with ranges as levels",
    extensions=(".json",),
    read=on_demand(f"{__name__}.reader", "read_model"),
    detect=_detect,
)
