"""Schedules as CSV, TSV and JSON. The writers also take a trajectory."""

import json
import re
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from cbnio.core.errors import CbnioError
from cbnio.core.series import Schedule, Series
from cbnio.core.states import truth_value
from cbnio.formats.declaration import Format
from cbnio.formats.jsontext import is_json, read_json
from cbnio.formats.source import Source
from cbnio.formats.spreadsheet import Row, read_rows, without_title, write_rows

_VERSION = 1
_TIME_LABELS = ("time", "t", "step", "steps", "time step", "timestep")
_CORNER_LABELS = ("", "node", "nodes", "gene", "genes", "name", "control", "controls")
_TIME = re.compile(r"(?:t\s*=?\s*|X)?(\d{1,9})(?:[.,]0+)?", re.I)
_LAYOUT = "Give a 'time' column with 0, 1, 2…, then a column of 0 and 1 for each control"


class _Cell(NamedTuple):
    text: str
    line: int


def _read_table(source: Source) -> Schedule:
    series = _series(without_title(read_rows(source.text)))
    if len(series) > 1 and not series[0][0].text and _is_time(series[1][0]):
        del series[0]  # the row numbers that R and pandas add
    order: Sequence[int] = range(1, len(series[0]))
    if _is_time(series[0][0]) or series[0][0].text.lower() in _CORNER_LABELS:
        order = _time_order(series.pop(0))
    values: dict[str, list[int]] = {}
    for cells in series:
        name, line = cells[0]
        if not name or name in values:
            cause = f"{name!r} is in the table twice" if name else "a control has no name"
            raise CbnioError(cause, "Name each control once", line=line)
        values[name] = [_bit(name, cells[position]) for position in order]
    return Schedule(values)


def _series(rows: list[Row]) -> list[Sequence[_Cell]]:
    """The table's rows or its columns, whichever each start with a name."""
    if not rows:
        raise CbnioError("the table has no rows", _LAYOUT)
    width = max(len(row.cells) for row in rows)
    grid = [
        [_Cell(text, line) for text in cells + [""] * (width - len(cells))] for line, cells in rows
    ]
    return list(grid) if _names_lead_rows(grid) else list(zip(*grid, strict=True))


def _names_lead_rows(grid: list[list[_Cell]]) -> bool:
    """The first row must look like data. X1 may be a name or a time, so the margin decides."""
    (corner, *across), down = grid[0], [row[0].text for row in grid[1:]]
    if not across or not all(_is_number(cell) for cell in across if cell.text):
        return False
    if _is_time(corner):
        return bool(down) and "0" not in down
    return not down or any(truth_value(text) is None and not text.isdecimal() for text in down)


def _is_time(cell: _Cell) -> bool:
    return cell.text.lower() in _TIME_LABELS


def _is_number(cell: _Cell) -> bool:
    return truth_value(cell.text) is not None or _TIME.fullmatch(cell.text) is not None


def _time_order(times: Sequence[_Cell]) -> list[int]:
    """Where each of t = 0, 1, 2… stands."""
    positions: dict[int, int] = {}
    for position, (text, line) in enumerate(times[1:], 1):
        found = _TIME.fullmatch(text)
        if not found or positions.setdefault(int(found[1]), position) != position:
            cause = f"time {text} comes twice" if found else f"{text[:40]!r} is not a time step"
            raise CbnioError(cause, _LAYOUT, line=line)
    for time in range(len(positions)):
        if time not in positions:
            line = times[positions[min(t for t in positions if t > time)]].line
            remedy = "Times start at 0 and go up in steps of 1"
            raise CbnioError(f"time {time} is missing", remedy, line=line)
    return [positions[time] for time in range(len(positions))]


def _bit(name: str, cell: _Cell) -> int:
    bit = truth_value(cell.text)
    if bit is None:
        cause = f"{name!r} is {cell.text[:40]!r}" if cell.text else f"{name!r} has an empty cell"
        raise CbnioError(cause, "Use 0 or 1, or TRUE or FALSE", line=cell.line)
    return bit


def _write_table(series: Series[Any], separator: str, transpose: bool = False) -> str:
    by_node = [("time", *range(series.length)), *((name, *row) for name, row in series.items())]
    return write_rows(by_node if transpose else zip(*by_node, strict=True), separator)


def _read_json(source: Source) -> Schedule:
    """Our own file, the output of ``steer --json``, or a bare mapping."""
    document = read_json(source)
    if isinstance(document, dict) and not isinstance(document.get("schedule", []), list):
        if document.get("version", _VERSION) != _VERSION:
            cause = f"the schedule has format version {document['version']!r}"
            raise CbnioError(cause, "Upgrade cbnio")
        document = document["schedule"]
    if not isinstance(document, dict) or not all(isinstance(v, list) for v in document.values()):
        raise CbnioError("the JSON holds no schedule", 'Write {"schedule": {"a": [0, 1, 1]}}')
    return Schedule(document)


def _write_json(series: Series[Any]) -> str:
    key = "schedule" if isinstance(series, Schedule) else "trajectory"
    return json.dumps({"version": _VERSION, key: dict(series.items())}) + "\n"


def _table_format(format_id: str, separator: str, description: str) -> Format:
    return Format(
        id=format_id,
        description=description,
        extensions=(f".{format_id}",),
        holds="schedule",
        read=_read_table,
        write=partial(_write_table, separator=separator),
        write_transposed=partial(_write_table, separator=separator, transpose=True),
        detect=lambda source: 0.5,
    )


FORMATS = (
    _table_format("csv", ",", "Schedule table, comma-separated"),
    _table_format("tsv", "\t", "Schedule table, tab-separated"),
    Format(
        id="json",
        description="Schedule as JSON",
        extensions=(".json",),
        holds="schedule",
        read=_read_json,
        write=_write_json,
        detect=is_json,
    ),
)
