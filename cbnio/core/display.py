"""HTML for Jupyter: a heading and a table, cut to a readable size, with all text escaped."""

import dataclasses
import html
import itertools
from collections.abc import Iterable, Mapping, Sequence

_MOST_ROWS = 30
_MOST_COLUMNS = 42
_LONGEST_CELL = 300


def html_table(
    title: str, header: Sequence[object], rows: Iterable[Sequence[object]], row_count: int
) -> str:
    lines = [_row("th", header)] if header else []
    lines += [_row("td", row) for row in itertools.islice(rows, _MOST_ROWS)]
    rest = f"<p>and {row_count - _MOST_ROWS:,} more</p>" if row_count > _MOST_ROWS else ""
    heading = f"<p><b>{html.escape(title)}</b></p>" if title else ""
    return f"{heading}<table>{''.join(lines)}</table>{rest}"


def _row(tag: str, cells: Sequence[object]) -> str:
    shown = cells if len(cells) <= _MOST_COLUMNS else [*cells[:_MOST_COLUMNS], "…"]
    opening = f'<{tag} style="text-align:left">'
    return f"<tr>{''.join(f'{opening}{_cell(cell)}</{tag}>' for cell in shown)}</tr>"


def _cell(value: object) -> str:
    if hasattr(value, "_repr_html_"):
        return str(value._repr_html_())
    if isinstance(value, Mapping):
        value = tuple(f"{key}={item}" for key, item in value.items())
    if isinstance(value, str) or not isinstance(value, Sequence):
        text = "" if value is None else str(value)
    elif value and dataclasses.is_dataclass(value[0]):
        names = [field.name for field in _shown_fields(value[0])]
        return html_table("", names, ([getattr(v, n) for n in names] for v in value), len(value))
    elif value and isinstance(value[0], tuple):
        return html_table("", (), ([group] for group in value), len(value))
    else:
        rest = f" and {len(value) - _MOST_ROWS:,} more" if len(value) > _MOST_ROWS else ""
        text = ", ".join(map(str, value[:_MOST_ROWS])) + rest
    return html.escape(text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…")


def _shown_fields(result: object) -> list["dataclasses.Field[object]"]:
    assert dataclasses.is_dataclass(result)
    return [field for field in dataclasses.fields(result) if field.repr]


class Displayed:
    """Shows a result, which is a dataclass, as a table of the fields that its ``repr`` has."""

    def _repr_html_(self) -> str:
        values = [(field.name, getattr(self, field.name)) for field in _shown_fields(self)]
        rows = [row for row in values if row[1] not in (None, ())]
        return html_table(type(self).__name__, (), rows, len(rows))
