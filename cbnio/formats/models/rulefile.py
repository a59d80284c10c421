"""What `.bnet` and plain rules share: one definition on each line, comments and a title."""

import json
import re
import sys
from collections.abc import Iterator, Mapping

from cbnio.core.errors import CbnioError, warn
from cbnio.core.levels import recorded_levels
from cbnio.core.logic.parser import NAME, PLAIN, Dialect, parse_rule
from cbnio.core.logic.rule import Rule
from cbnio.core.model import Model
from cbnio.formats.files.source import Source, leading_lines

Line = tuple[int, str]

_MOST_TITLE_LINES = 3
_LEVELS = re.compile(r"^# levels: (\{.*\})", re.M)


def content_lines(text: str) -> list[Line]:
    """Numbered lines without comments or trailing separators. Columns stay where they were."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition("#")[0].rstrip(" \t\f,;")
        if line.strip(' \t\f,;"') and not line.lstrip().startswith("//"):
            # A spreadsheet quotes cells; no name or rule has a quote of its own.
            lines.append((number, line.replace('"', " ")))
    return lines


def first_lines(head: str) -> list[Line]:
    """Enough to detect a format by. Only a long opening comment makes it read on."""
    return content_lines(leading_lines(head)) or content_lines(head)


def share_matching(head: str, definition: re.Pattern[str]) -> float:
    """The share of a file's first lines that begin like a definition."""
    lines = first_lines(head)
    return sum(1 for _, line in lines if definition.match(line)) / max(1, len(lines))


def split_title(lines: list[Line], definition: re.Pattern[str]) -> tuple[list[Line], list[Line]]:
    """The lines above the first definition, if they can be a title, and the rest."""
    for position, (_, line) in enumerate(lines[: _MOST_TITLE_LINES + 1]):
        if definition.match(line):
            return lines[:position], lines[position:]
    return [], lines


def skip_title(title: list[Line], model: Model, file: str, example: str) -> None:
    """Say that a title was skipped. Refuse one that is more likely a mistyped rule."""
    for number, line in title:
        if _is_mistyped_rule(line, model):
            raise not_a_definition(number, example)
        warn(f"{file}, line {number}: skipped as a title: {line.strip()[:60]!r}")


def _is_mistyped_rule(line: str, model: Model) -> bool:
    known = [word in model.logic for word in re.findall(NAME, line) if word not in PLAIN.reserved]
    if re.search("[&|!~¬∧∨=]", line):
        return any(known)
    return len(known) > 1 and all(known[1:])


def not_a_definition(number: int, example: str) -> CbnioError:
    return CbnioError(
        "this line does not define a node",
        f"Write it as '{example}', with no spaces in a name, or start a comment with '#'",
        line=number,
        column=1,
    )


class Definitions:
    """The rules of a file, collected line by line."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self.logic: dict[str, Rule] = {}
        self.lines: dict[str, int] = {}

    def add(self, node: str, text: str, line: int, offset: int) -> None:
        """Define ``node`` by ``text``, which follows ``offset`` other characters on its line."""
        node = sys.intern(node)
        if node in self.lines:
            raise CbnioError(
                f"{node!r} is defined twice, on lines {self.lines[node]} and {line}",
                "Keep one rule, or join the two with '|' or '&'",
                line=line,
            )
        if node in self._dialect.reserved or node.isdecimal():
            cause = f"{node!r} is an operator or a number, and cannot name a node"
            raise CbnioError(cause, "Rename the node", line=line, column=1)
        try:
            self.logic[node] = parse_rule(text, self._dialect)
        except CbnioError as error:
            error.line, error.column = line, error.column and error.column + offset
            raise
        self.lines[node] = line


def header_comments(model: Model) -> Iterator[str]:
    """What a rule file has no other room for. JSON quoting keeps any text on its one line."""
    metadata = model.metadata
    if metadata.title:
        yield f"# model: {json.dumps(metadata.title)}"
    if metadata.controls:
        yield f"# controls: {' '.join(metadata.controls)}"
    if metadata.levels:
        yield f"# levels: {json.dumps(dict(metadata.levels))}"
    for node, original in metadata.original_names.items():
        yield f"# {node} was named {json.dumps(original, ensure_ascii=not original.isprintable())}"


def levels_in(source: Source, logic: Mapping[str, Rule]) -> dict[str, tuple[str, ...]]:
    """The multi-valued species that `header_comments` recorded."""
    found = _LEVELS.search(source.text) if "# levels: " in source.text else None
    if not found:
        return {}
    try:
        levels = {name: list(map(str, nodes)) for name, nodes in json.loads(found[1]).items()}
    except (ValueError, TypeError, RecursionError):
        return {}  # someone's own comment
    return recorded_levels(logic, levels, source.name)
