"""Make one model of a hierarchical one (SBML comp) whose parts are all in the file."""

from cbnio.core.errors import CbnioError
from cbnio.formats.files.safexml import Element, attributes, line_of
from cbnio.formats.models.sbml.official.process import ask_libsbml
from cbnio.formats.models.sbml.official.validation import errors_in
from cbnio.formats.models.sbml.vocabulary import species_and_transitions

_FLATTENING_FAILED = 1090107
"""A finding that only announces the others."""


def flattened(data: bytes) -> bytes | None:
    """``None`` if the model has no submodels."""
    stream = species_and_transitions(data)
    for _ in stream:
        pass
    if stream.root.find("{*}model/{*}listOfSubmodels/*") is None:
        return None
    _refuse_external_models(stream.root)
    findings, flat = ask_libsbml("flatten", data)
    errors = errors_in(findings)
    if flat is not None and not errors and "listOfSubmodels>" not in flat:
        return flat.encode()
    cause = "libSBML cannot flatten this hierarchical model (SBML comp)"
    first = min(errors, key=lambda error: error.code == _FLATTENING_FAILED, default=None)
    raise CbnioError(
        f"{cause}: {first.kind}" if first else cause,
        "Correct what `cbnio check MODEL --validate` reports",
        line=first.line if first else line_of(stream.root),
    )


def _refuse_external_models(root: Element) -> None:
    for external in root.iterfind("{*}listOfExternalModelDefinitions/*"):
        raise CbnioError(
            f"this hierarchical model refers to {attributes(external).get('source', '')[:80]!r}, "
            "and cbnio never opens another file",
            "Copy that model into this file as a <comp:modelDefinition>",
            line=line_of(external),
        )
