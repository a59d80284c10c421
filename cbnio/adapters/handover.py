"""What every adapter checks, and a model in the form that other packages can take."""

import os

from cbnio.core.errors import CbnioError
from cbnio.core.logic.implicants import shallow
from cbnio.core.model import Model
from cbnio.formats.declaration import Format
from cbnio.formats.files.source import PathLike
from cbnio.formats.reading import read
from cbnio.formats.writing import renaming_for


def expect(given: object, kind: type, description: str) -> None:
    if not isinstance(given, kind):
        actual = f"{type(given).__module__}.{type(given).__name__}".removeprefix("builtins.")
        raise CbnioError(f"this cannot convert a {actual}", f"Give {description}")


def suited_to(format: Format, model: Model | PathLike) -> Model:
    model = read(model) if isinstance(model, os.PathLike | str) else model
    expect(model, Model, "a cbnio.Model or a path")
    logic = {node: shallow(node, rule) for node, rule in model.logic.items()}
    return Model(logic, model.metadata).renamed(renaming_for(model, [format]))
