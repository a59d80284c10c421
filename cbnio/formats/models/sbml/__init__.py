"""SBML Level 3 with the Qualitative Models package. The reader and the writer load on first use."""

from cbnio.core.model import Model
from cbnio.core.names import is_identifier
from cbnio.formats.declaration import Format
from cbnio.formats.files.safexml import root_name
from cbnio.formats.files.source import Source


def _read(source: Source) -> Model:
    from cbnio.formats.models.sbml.reader import read_model

    return read_model(source)


def _write(model: Model) -> bytes:
    from cbnio.formats.models.sbml.writer import write_model

    return write_model(model)


def _unwritable_names(model: Model) -> list[str]:
    ids = model.metadata.ids
    return [n for n in model.nodes if not (is_identifier(n) or is_identifier(ids.get(n, "")))]


FORMAT = Format(
    id="sbml",
    description="SBML-qual, with annotations and layout",
    extensions=(".sbml", ".xml"),
    read=_read,
    write=_write,
    detect=lambda source: float(root_name(source) == "sbml"),
    unwritable_names=_unwritable_names,
)
