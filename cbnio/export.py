"""Write a model or a result to files, choosing what goes into each by its extension."""

import os
from collections.abc import Mapping
from typing import IO, Any

from cbnio.core.model import Model
from cbnio.formats import registry
from cbnio.formats.saving import save
from cbnio.formats.source import PathLike
from cbnio.formats.writing import encode, renaming_for


def write(
    content: Any, *files: PathLike | IO[bytes], format: str | None = None, transpose: bool = False
) -> Mapping[str, str]:
    """Write all the files or none. Returns the new name of each node that had to be renamed."""
    kinds = registry.MODELS if isinstance(content, Model) else registry.SCHEDULES
    paths = [file if isinstance(file, str | os.PathLike) else "" for file in files]
    formats = [registry.writer_for(path, kinds, format) for path in paths]
    names = renaming_for(content, formats) if isinstance(content, Model) else {}
    content = content.renamed(names) if names else content
    encoded = [
        (file, encode(content, f, transpose)) for file, f in zip(files, formats, strict=True)
    ]
    save((file, data) for file, data in encoded if isinstance(file, str | os.PathLike))
    for file, data in encoded:
        if not isinstance(file, str | os.PathLike):
            file.write(data)
    return names
