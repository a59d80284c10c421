"""A list of edges in CSV or TSV, one on each row."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cbnio.core.errors import CbnioError, listing, warn
from cbnio.core.model import Model
from cbnio.core.states import truth_value
from cbnio.formats.declaration import Format
from cbnio.formats.files.source import Source
from cbnio.formats.files.spreadsheet import Row, read_rows, without_title
from cbnio.formats.graphs.signed_edges import Edges, first_lines, sign_of

_SUFFIX = r"(?:node|gene|name|id|symbol|genesymbol|s)?"
_END = "(?:node|gene|protein)"
_SOURCE = re.compile(rf"(?:source|from|src|regulator|tf|parent|upstream){_SUFFIX}|{_END}[1a]")
_TARGET = re.compile(rf"(?:target|to|dst|regulated|child|downstream){_SUFFIX}|{_END}[2b]")
_SIGN_COLUMNS = ("sign", "effect", "mor", "mode", "interaction", "relation", "type", "weight")
_LOGIC = re.compile(r"[&|!~¬∧∨=←()<>]|(?:^|\s)(?:and|or|not)\s", re.I)
_OPERATOR = re.compile(" [&|] |^!")
_MOST_TITLE_ROWS = 3
_EXAMPLE = "Give a header 'source,target' and one edge on each row"


class _Columns(NamedTuple):
    source: int
    target: int
    sign: int | None


def _header(cells: Sequence[str]) -> _Columns | None:
    labels = [re.sub(r"[\W_]+", "", cell).lower() for cell in cells]
    sources = [n for n, label in enumerate(labels) if _SOURCE.fullmatch(label)]
    targets = [n for n, label in enumerate(labels) if _TARGET.fullmatch(label)]
    signs = [n for word in _SIGN_COLUMNS for n, label in enumerate(labels) if word in label[:11]]
    return (
        _Columns(sources[0], targets[0], next(iter(signs), None)) if sources and targets else None
    )


def _find_header(rows: list[Row]) -> tuple[int, _Columns] | None:
    """Its position and its meaning. A name that comes again below is a node, not a heading."""
    for position, row in enumerate(rows[: _MOST_TITLE_ROWS + 1]):
        if columns := _header(row.cells):
            headings = {row.cells[columns.source], row.cells[columns.target]}
            numbered = any(heading[-1] in "1aA" for heading in headings)
            others = (other.cells for other in rows if other is not row)
            if not numbered or all(map(headings.isdisjoint, others)):
                return position, columns
    return None


def _bare_columns(rows: list[Row]) -> _Columns | None:
    """Without a header: a source and a target, and perhaps a sign between or after them."""
    widths = {len(row.cells) for row in rows}
    if not rows or not widths <= {2, 3}:
        return None
    choices = [_Columns(0, 1, 2), _Columns(0, 2, 1)] if widths == {3} else [_Columns(0, 1, 2)]
    for columns in choices:
        signs = {_cell(row, columns.sign) for row in rows}
        names = (row.cells[column] for row in rows for column in columns[:2])
        if all(map(sign_of, signs)) and not any(map(_LOGIC.search, names)):
            return columns
    return None


def _cell(row: Row, column: int | None) -> str:
    return row.cells[column] if column is not None and column < len(row.cells) else ""


def _holds_values(rows: list[Row]) -> bool:
    """Whether this is a table of 0 and 1 under a row of names or beside a column of them."""
    if not rows:
        return False
    first, body = rows[0].cells, [row.cells for row in rows[1:] or rows]
    if not all(len(row) > 1 and None not in map(truth_value, row[1:]) for row in body):
        return False
    named_columns = not any(cell.isdigit() or truth_value(cell) is not None for cell in first)
    numbered_rows = all(row[0].isdigit() or truth_value(row[0]) is not None for row in body)
    return len(first) > 2 or first[0].lower() == "time" or (named_columns and numbered_rows)


def _detect(source: Source) -> float:
    try:
        rows = read_rows(first_lines(source))
    except CbnioError:
        return 0
    if header := _find_header(rows):
        return _header_confidence(rows, *header)
    rows = without_title(rows)
    if _holds_values(rows):
        return 0.7  # to say what the file is, which no other reader of models would
    columns = _bare_columns(rows)
    if columns is None or any(map(_is_constant_rule, rows)):
        return 0
    # Two bare columns are also a .bnet, and so are three if the last is a probability.
    return 0.6 if any(_cell(row, columns.sign).strip("0123456789.,") for row in rows) else 0.5


def _header_confidence(rows: list[Row], position: int, columns: _Columns) -> float:
    """A .bnet may have nodes called source and target."""
    names = (_cell(row, column) for row in rows for column in columns[:2])
    if any(map(_OPERATOR.search, names)) and len(rows[position].cells) == 2:
        return 0.4
    return 1 if all(len(row.cells) == 1 for row in rows[:position]) else 0.5


def _is_constant_rule(row: Row) -> bool:
    node, rule = row.cells[:2]
    return (
        len(row.cells) == 2 and rule.lower() in ("0", "1", "true", "false") and not node.isdigit()
    )


def _read(source: Source) -> Model:
    rows = read_rows(source.text)
    if header := _find_header(rows):
        position, columns = header
        _skip_titles([row for row in rows[:position] if len(row.cells) > 1], source.name)
        rows = rows[position + 1 :]
    else:
        columns, rows = _without_header(rows, source.name)
    edges = Edges()
    for row in rows:
        origin, target = _cell(row, columns.source), _cell(row, columns.target)
        if not origin or not target:
            cause = f"this edge has no {'target' if origin else 'source'}"
            raise CbnioError(cause, "Fill in the cell, or remove the row", line=row.line)
        edges.add(origin, target, _cell(row, columns.sign), row.line)
    if not rows:
        raise CbnioError("the table has no edges", _EXAMPLE)
    return edges.model(source.name)


def _skip_titles(rows: list[Row], file: str) -> None:
    if rows:
        titles = listing((repr(" ".join(row.cells)[:60]) for row in rows), _MOST_TITLE_ROWS)
        warn(f"{file}, line {rows[0].line}: skipped as a title: {titles}")


def _without_header(all_rows: list[Row], file: str) -> tuple[_Columns, list[Row]]:
    rows = without_title(all_rows)
    if _holds_values(rows):
        raise CbnioError(
            "this is a table of 0 and 1, such as a schedule, a state or an adjacency matrix, "
            "and not a model",
            "Give the model's file here, or list its edges under a header 'source,target'",
            line=rows[0].line,
        )
    columns = _bare_columns(rows)
    if columns is None:
        odd = next((row for row in rows if _bare_columns([row]) is None), None)
        raise CbnioError("this is not a list of edges", _EXAMPLE, line=odd.line if odd else None)
    _skip_titles(all_rows[: len(all_rows) - len(rows)], file)
    first = rows[0].cells
    warn(
        f"{file} has no header, so each row is read as an edge from left to right "
        f"({first[columns.source]} → {first[columns.target]}). Add a header 'source,target' to "
        "confirm this, or use --from bnet if the rows are rules"
    )
    return columns, rows


FORMAT = Format(
    id="edges",
    description="Edge list in CSV or TSV: 'source,target'",
    extensions=(".csv", ".tsv"),
    holds="graph",
    read=_read,
    detect=_detect,
)
