"""What other tools' text formats have no room for, kept in comments as in a rule file."""

import re
from collections.abc import Iterator, Mapping

from cbnio.core.logic.rule import Rule
from cbnio.core.metadata import Metadata
from cbnio.core.model import Model
from cbnio.formats.files.source import Source
from cbnio.formats.models import rulefile

_INITIAL = re.compile(r"^# initial values: (.*)$", re.M)


def comments(model: Model, initial: bool = True) -> Iterator[str]:
    yield from rulefile.header_comments(model)
    if initial and model.initial:
        yield f"# initial values: {','.join(f'{n}={v}' for n, v in model.initial.items())}"


def recorded(source: Source, logic: Mapping[str, Rule], lines: Mapping[str, int]) -> Metadata:
    found = _INITIAL.search(source.text)
    pairs = (entry.strip().partition("=") for entry in found[1].split(",")) if found else ()
    initial = {
        node: int(value) for node, _, value in pairs if node in logic and value in ("0", "1")
    }
    return Metadata(lines=lines, initial=initial, levels=rulefile.levels_in(source, logic))
