"""Make one model of a hierarchical one (SBML comp) whose parts are all in the file."""

from cbnio.core.errors import CbnioError
from cbnio.formats.files.safexml import Element, attributes, line_of, local_name
from cbnio.formats.models.sbml.mathml import read_condition
from cbnio.formats.models.sbml.official.process import ask_libsbml
from cbnio.formats.models.sbml.official.validation import errors_in
from cbnio.formats.models.sbml.vocabulary import species_and_transitions

_FLATTENING_FAILED = 1090107
"""A finding that only announces the others."""


def flattened(data: bytes) -> bytes | None:
    """``None`` if the model has no submodels."""
    stream = species_and_transitions(data)
    for element in stream:
        _refuse_what_would_be_lost(element)
    if stream.root.find("{*}model/{*}listOfSubmodels/*") is None:
        return None
    _refuse_external_models(stream.root)
    for element in stream.root.iterfind("{*}listOfModelDefinitions/*/*/*"):
        _refuse_what_would_be_lost(element)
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


def _refuse_what_would_be_lost(element: Element) -> None:
    """libSBML drops stray text, a number's base and a level's factor, all in silence."""
    for term in element.iterfind("{*}listOfFunctionTerms/{*}functionTerm"):
        read_condition(term, {})
    if local_name(element.tag) == "qualitativeSpecies":
        for replaced in element.iterfind("{*}listOfReplacedElements/*"):
            if "conversionFactor" in attributes(replaced):
                cause = "a qualitative species replaces another with a conversionFactor"
                raise CbnioError(
                    cause, "Relate their levels in a transition", line=line_of(replaced)
                )


def _refuse_external_models(root: Element) -> None:
    for external in root.iterfind("{*}listOfExternalModelDefinitions/*"):
        raise CbnioError(
            f"this hierarchical model refers to {attributes(external).get('source', '')[:80]!r}, "
            "and cbnio never opens another file",
            "Copy that model into this file as a <comp:modelDefinition>",
            line=line_of(external),
        )
