"""Turn a model or a schedule into a file's bytes, with names that the format allows."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from cbnio.core.errors import counted, listing, warn
from cbnio.core.model import Model
from cbnio.core.names import portable_names, unused_name
from cbnio.core.series import Schedule, packed
from cbnio.formats.declaration import Format
from cbnio.formats.files.source import PathLike, companion_path
from cbnio.formats.reading import plugin_failures


def renaming_for(model: Model, formats: Iterable[Format]) -> dict[str, str]:
    """New names for the nodes that any of these formats forbids, so that files agree."""
    forbidden: set[str] = set()
    for format in formats:
        if format.unwritable_names:
            with plugin_failures(format):
                forbidden.update(format.unwritable_names(model))
    if not forbidden:
        return {}
    portable = portable_names(model.nodes)
    taken = {*model.nodes, *portable.values()}
    new_names = {
        node: portable.get(node) or unused_name(f"{node}_", taken)
        for node in model.nodes
        if node in forbidden
    }
    changes = listing(f"{old!r} to {new}" for old, new in new_names.items())
    warn(f"renamed {counted(len(new_names), 'node')} to suit the output format: {changes}")
    return new_names


def renamed_schedule(schedule: Schedule, new_names: Mapping[str, str]) -> Schedule:
    if not new_names:
        return schedule
    return Schedule({new_names.get(name, name): row for name, row in packed(schedule).items()})


def encode(content: object, format: Format, transpose: bool = False) -> bytes:
    """The bytes of a file. A model must already have names that the format allows."""
    write = (transpose and format.write_transposed) or format.write
    assert write
    with plugin_failures(format):
        return _as_bytes(write(content))


def companion_files(content: object, format: Format, path: PathLike) -> list[tuple[Path, bytes]]:
    """The files that go beside the one at ``path``, such as MaBoSS's ``.cfg``."""
    if not format.companions:
        return []
    with plugin_failures(format):
        companions = format.companions(content).items()
    return [(companion_path(path, extension), _as_bytes(data)) for extension, data in companions]


def _as_bytes(written: str | bytes) -> bytes:
    return written if isinstance(written, bytes) else written.encode("utf-8", "replace")
