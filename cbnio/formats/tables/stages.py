"""A plan's stages as a table or as JSON. An empty cell is a control that follows its own rule."""

import json
import re
from collections.abc import Mapping, Sequence

from cbnio.core.errors import CbnioError
from cbnio.core.series import Schedule, Stages
from cbnio.core.states import truth_value
from cbnio.formats.files.jsontext import is_json, read_json
from cbnio.formats.files.source import Source
from cbnio.formats.files.spreadsheet import read_rows, without_title, write_rows

_VERSION = 1
_ROUNDS = "(rounds)"
_ROUNDS_AS_SAVED = re.compile(r"\(rounds\)|X\.rounds\.", re.I)  # R respells it
_NUMBER = re.compile(r"X?(\d{1,9})(?:[.,]0+)?(?:e\+?0+)?", re.I)
_LARGEST_NUMBER = 100_000
_BLANK = ("", "-", "na", "nan", "free")
_LAYOUT = "Give a 'stage' column with 1, 2…, and a column for each control"

_Cell = tuple[int | None, object]
"""A line, and a value as written."""


def write_table(stages: Stages, separator: str, transpose: bool) -> bytes:
    count = len(stages.holds)
    rounds: Sequence[int | None] = stages.rounds or [None for _ in range(count)]
    columns: list[Sequence[object]] = [
        ["stage", *range(1, count + 1)],
        [_ROUNDS, *rounds],
        *([name, *levels] for name, levels in stages.items()),
    ]
    rows = columns if transpose else list(zip(*columns, strict=True))
    return write_rows(rows, separator).encode()


def write_json(stages: Stages, schedule: Schedule | None) -> bytes:
    """With a schedule, it is a schedule file too."""
    document: dict[str, object] = {"version": _VERSION}
    if schedule is not None:
        document["schedule"] = dict(schedule.items())
    document |= {"stages": list(map(dict, stages.holds)), "rounds": stages.rounds}
    return json.dumps(document).encode() + b"\n"


def read_stages(source: Source) -> Stages | None:
    """``None`` for a file that has none, such as a schedule."""
    with source.blamed():
        return _from_json(source) if is_json(source) else _from_table(source)


def _from_json(source: Source) -> Stages | None:
    """Our own file, or the output of ``steer --json``."""
    document = read_json(source)
    if not isinstance(document, dict) or not isinstance(holds := document.get("stages"), list):
        return None
    if not all(isinstance(stage, dict) for stage in holds):
        return None  # the schedule of a node that is called so
    if document.get("version", _VERSION) != _VERSION:
        raise CbnioError(f"the stages have format version {document['version']!r}", "Upgrade cbnio")
    rounds = document.get("rounds") or []
    if not isinstance(rounds, list) or 0 < len(rounds) < len(holds):
        raise CbnioError("the rounds do not match the stages", "Give a number for each, or null")
    stages = [{name: (None, value) for name, value in stage.items()} for stage in holds]
    return _stages(stages, [(None, count) for count in rounds[: len(holds)]])


def _from_table(source: Source) -> Stages | None:
    if "stage" not in source.head.lower():
        return None
    rows = without_title(read_rows(source.text))
    width = max((len(row.cells) for row in rows), default=0)
    across = [[(n, text) for text in cells + [""] * (width - len(cells))] for n, cells in rows]
    for strips in (list(zip(*across, strict=True)), across):
        # R and pandas add row numbers under no heading.
        strips = strips[1:] if strips and not strips[0][0][1] else strips
        headings = [strip[0][1].lower() for strip in strips]
        if "stage" in headings:
            stage = strips.pop(headings.index("stage"))
            numbers = [text for _, text in stage[1:]]
            # Without rounds, this may be the schedule of a node that is called so.
            is_node = numbers not in ([], ["1"]) and {*numbers} <= {"0", "1"}
            is_counted = headings[0] == "stage" and all(map(_NUMBER.fullmatch, numbers))
            if any(map(_ROUNDS_AS_SAVED.fullmatch, headings)) or (is_counted and not is_node):
                return _from_strips([stage, *strips])
    return None


def _from_strips(strips: Sequence[Sequence[tuple[int, str]]]) -> Stages:
    """Each strip is a heading, and then a cell for each stage."""
    (_, *numbers), *others = strips
    order = [_whole(cell, "the stage") for cell in numbers]
    if sorted(order) != list(range(1, len(order) + 1)):
        raise CbnioError("the stages are not numbered 1, 2, 3…", _LAYOUT, line=numbers[0][0])
    places = sorted(range(len(order)), key=order.__getitem__)
    columns: dict[str, list[_Cell]] = {}
    for (line, heading), *cells in others:
        name = _ROUNDS if _ROUNDS_AS_SAVED.fullmatch(heading) else heading
        if not name or name in columns:
            cause = f"{name!r} is in the table twice" if name else "a control has no name"
            raise CbnioError(cause, "Name each control once", line=line)
        columns[name] = [cells[place] for place in places]
    rounds = columns.pop(_ROUNDS, [])
    stages = [{name: cells[n] for name, cells in columns.items()} for n in range(len(order))]
    return _stages(stages, rounds)


def _stages(stages: Sequence[Mapping[str, _Cell]], rounds: Sequence[_Cell]) -> Stages:
    holds = [
        {name: _level(cell, name) for name, cell in stage.items() if not _is_blank(cell)}
        for stage in stages
    ]
    if all(map(_is_blank, rounds)):
        return Stages(holds)
    return Stages(holds, [_whole(cell, "the number of rounds") for cell in rounds])


def _is_blank(cell: _Cell) -> bool:
    return cell[1] is None or str(cell[1]).lower() in _BLANK


def _level(cell: _Cell, name: str) -> int:
    bit = truth_value(str(cell[1]))
    return _whole(cell, repr(name)) if bit is None else bit


def _whole(cell: _Cell, what: str) -> int:
    line, value = cell
    found = _NUMBER.fullmatch(str(value))
    if not found or int(found[1]) > _LARGEST_NUMBER:
        remedy = f"Give a whole number, up to {_LARGEST_NUMBER:,}"
        raise CbnioError(f"{what} is {value!r:.40}", remedy, line=line)
    return int(found[1])
