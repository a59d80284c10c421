"""Read whatever `simulate` can play: a plan's stages, or a schedule in any registered format."""

import io
import os

from cbnio.core.series import Schedule, Stages
from cbnio.formats.files.source import Readable, load
from cbnio.formats.reading import read_schedule
from cbnio.formats.tables.stages import read_stages


def read_protocol(file: Readable) -> Schedule | Stages:
    source = load(file)
    is_own = source.extension in ("", ".csv", ".tsv", ".json", ".txt")
    if is_own and (stages := read_stages(source)) is not None:
        return stages
    if source.path and os.path.isfile(source.path):
        return read_schedule(file)
    # A pipe can be read only once.
    stream = io.BytesIO(source.data)
    stream.name = source.name
    return read_schedule(stream)
