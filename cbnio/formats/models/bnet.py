"""BoolNet's ``targets, factors`` format."""

import re

from cbnio.core.errors import CbnioError, warn
from cbnio.core.logic.parser import ANY_SPELLING, BOOLNET, NAME
from cbnio.core.logic.render import render_rule
from cbnio.core.model import Model
from cbnio.core.names import is_portable
from cbnio.formats.declaration import Format
from cbnio.formats.files.source import Source, leading_lines
from cbnio.formats.models import remarks, rulefile
from cbnio.formats.tables.headings import (
    are_labels,
    are_unused,
    is_heading,
    look_like_headings,
    names_rule,
)
from cbnio.formats.tables.rule_tables import RuleRow, find_rule_table, probabilistic

_EXAMPLE = "a, b & !c"
_HEADER = re.compile(
    r"\s*(?:target|gene|node|name|variable|specie)s?\s*[,;\t]\s*"
    r"(?:(?:boolean|logical|update) )?(?:factor|function|rule|expression|formula|logic)s?"
    r"\s*(?:[,;\t]\s*probabilit(?:y|ies)\s*)?",
    re.I,
)
_DEFINITION = re.compile(rf"\s*+((?>{NAME}))(?:\s*+[,;]| *+\t)")
_NUMBER_COLUMN = re.compile(r"[,;\t]\s*+(\d*[.,]\d+(?:e-?\d+)?|\d+)\s*+$")
_TEMPORAL = re.compile(r"(?<=[\w)\s])\[|\btime(?:is|lt|gt)\s*\(", re.I)

_Lines = list[rulefile.Line]


def _detect(source: Source) -> float:
    lines = rulefile.first_lines(source.head)
    if _split_at_header(lines) or find_rule_table(leading_lines(source.head)):
        return 1
    # Two bare columns could also be a list of edges, which a header or an extension may settle.
    return 0.5 if rulefile.share_matching(lines, _DEFINITION) >= 0.5 else 0


def _read(source: Source) -> Model:
    lines = rulefile.content_lines(source.text)
    parts = _split_at_header(lines)
    if not parts and (table := find_rule_table(leading_lines(source.head))):
        headings, rows = table.read(source)
    else:
        headings, rows = _read_lines(*(parts or ([], lines)))
        if not parts:
            rows = _without_header(rows, source)
    definitions = _parsed(rows)
    return definitions.model(
        source, remarks.initial_values(source, definitions.logic), headings, _EXAMPLE
    )


def _split_at_header(lines: _Lines) -> tuple[_Lines, _Lines] | None:
    """The lines above and below BoolNet's header, or one like it."""
    for position, (_, line) in enumerate(lines[:10]):
        if _HEADER.fullmatch(line):
            return lines[:position], lines[position + 1 :]
    return None


def _read_lines(title: _Lines, lines: _Lines) -> tuple[_Lines, list[RuleRow]]:
    matches, headings = rulefile.split_definitions(lines, _DEFINITION, _EXAMPLE)
    rows = []
    for number, found in matches:
        rule = found.string[found.end() :]
        third = rule[-1:].isdigit() and _NUMBER_COLUMN.search(rule, max(0, len(rule) - 80))
        if third and rule[: third.start()].strip():
            if float(third[1].replace(",", ".")) != 1:
                raise _number_column(found[1], third[1], number, matches)
            rule = rule[: third.start()]
        rows.append(RuleRow(number, found[1], rule, found.end()))
    return title + headings, rows


def _number_column(
    node: str, value: str, number: int, matches: list[tuple[int, re.Match[str]]]
) -> CbnioError:
    if sum(found[1] == node for _, found in matches) > 1:
        return probabilistic(value, number)
    return CbnioError(
        f"this line has a third column, {value}, which is neither logic nor a probability of 1",
        "Remove the column, or name it in a header such as 'targets, factors, score'",
        line=number,
    )


def _without_header(rows: list[RuleRow], source: Source) -> list[RuleRow]:
    """No known header was found, so the first row may be another one, and the rest edges."""
    if not rows:
        return rows
    (line, node, rule, _), rest = rows[0], rows[1:]
    first, is_named = [node, rule.strip()], source.extension in FORMAT.extensions
    if rest and are_labels(first) and are_unused(first, (f"{r.node} {r.text}" for r in rest)):
        is_likely = look_like_headings(first, (row.node for row in rest))
        # In a .bnet, which often has no header, it takes more to give up a rule.
        if is_likely and (not is_named or _is_clear_header(first)):
            warn(f"{source.name}, line {line}: skipped as a header: {', '.join(first)[:60]!r}")
            return rest
        if is_likely or (not is_named and min(map(len, first)) > 1):
            warn(
                f"{source.name}, line {line}: read as the rule {node} = {first[1]}. If it is a "
                "header, write 'targets, factors' in its place"
            )
    if not is_named and all(_is_bare_name(row.text) for row in rows):
        warn(
            f"{source.name} has no header and no operator, so each row is read as a rule "
            f"({node} = {first[1]}). Add a header 'targets, factors' to confirm this, or use "
            "--from edges if the rows are edges"
        )
    return rows


def _is_clear_header(cells: list[str]) -> bool:
    if all(map(is_heading, cells)) or names_rule(cells[1]) or " " in cells[1]:
        return True
    return any(map(is_heading, cells)) and all(map(str.istitle, cells))


def _is_bare_name(rule: str) -> bool:
    return BOOLNET.reads_as_name(rule.strip())


def _parsed(rows: list[RuleRow]) -> rulefile.Definitions:
    """``and`` is a name in BoolNet and an operator in BoolODE. No rule can be read both ways."""
    errors = []
    for dialect in (BOOLNET, ANY_SPELLING):
        definitions = rulefile.Definitions(dialect)
        for line, node, text, offset in rows:
            try:
                definitions.add(node, text, line, offset or 0)
            except CbnioError as error:
                errors.append((line, error.column or 0, _explained(error, text, offset)))
                break
        else:
            return definitions
    raise max(errors, key=lambda failure: failure[:2])[2]


def _explained(error: CbnioError, rule: str, offset: int | None) -> CbnioError:
    if found := _TEMPORAL.search(rule):
        error = CbnioError(
            "this is a temporal network, and cbnio's rules look back exactly one step",
            "Replace each delay by a chain of nodes",
            line=error.line,
            column=(offset or 0) + found.start() + 1,
        )
    if offset is None:
        error.column = None
    return error


def _write(model: Model) -> str:
    lines = ["targets, factors", *remarks.comments(model)]
    lines += (f"{node}, {render_rule(rule)}" for node, rule in model.logic.items())
    return "\n".join(lines) + "\n"


FORMAT = Format(
    id="bnet",
    description="BoolNet: 'a, b & !c'",
    extensions=(".bnet", ".bn"),
    read=_read,
    write=_write,
    detect=_detect,
    unwritable_names=lambda model: [node for node in model.nodes if not is_portable(node)],
)
