"""What a source holds beside its qualitative model: core dynamics, units and other packages.

cbnio has no opinion on these, so libSBML says whether they can be written again as they are.
"""

from collections.abc import Collection

from lxml import etree

from cbnio.core.errors import CbnioError
from cbnio.formats.files.safexml import Element, local_name
from cbnio.formats.models.sbml.vocabulary import DESCRIPTIONS, species_and_transitions

ATTRIBUTES = "attributes of the model and its compartments"
_LAYOUTS = "listOfLayouts"
_REPAIRED = (*DESCRIPTIONS, "listOfCompartments", _LAYOUTS)
_WRITTEN_AFRESH = ("listOfQualitativeSpecies", "listOfTransitions")
_PLAIN_ATTRIBUTES = ("id", "name", "metaid", "constant")


def passengers(model: Element) -> list[str]:
    names = [local_name(child.tag) for child in _lists(model)]
    return names + [ATTRIBUTES] * any(map(_further_attributes, _owners(model)))


def unload(model: Element, names: Collection[str]) -> list[Element]:
    """Take these out of the model. Attributes are given back on empty copies of their owners."""
    unloaded = [child for child in model if local_name(child.tag) in names]
    for child in unloaded:
        model.remove(child)
    for owner in _owners(model) if ATTRIBUTES in names else ():
        if keys := _further_attributes(owner):
            values = {key: owner.attrib.pop(key) for key in keys}
            unloaded.append(etree.Element(owner.tag, values, id=owner.get("id", "")))
    return unloaded


def rejected(document: bytes) -> dict[str, str]:
    """The passengers in which libSBML finds an error, each with the kind of the first."""
    from cbnio.formats.models.sbml.official.process import ask_libsbml
    from cbnio.formats.models.sbml.official.validation import errors_in

    stream = species_and_transitions(document)
    for _ in stream:
        pass
    model = next(stream.root.iterchildren("{*}model"))
    try:
        errors = errors_in(ask_libsbml("validate", document).findings)
    except CbnioError as error:
        return dict.fromkeys(passengers(model), error.cause)
    aboard, found = passengers(model), dict[str, str]()
    starts = [(child.sourceline or 0, local_name(child.tag)) for child in model]
    suspects: dict[str, str] = {}
    for finding in errors:
        name = next((n for line, n in starts[::-1] if line <= (finding.line or 0)), "model")
        name = ATTRIBUTES if name in ("model", "listOfCompartments") else name
        if name in aboard or name == _LAYOUTS:  # its glyphs may show what has been unloaded
            found.setdefault(name, finding.kind)
        elif name not in DESCRIPTIONS:  # such as a clash with one of their ids
            suspects = suspects or dict.fromkeys(aboard, finding.kind)
    return found or suspects


def _lists(model: Element) -> list[Element]:
    return [c for c in model if local_name(c.tag) not in (*_REPAIRED, *_WRITTEN_AFRESH)]


def _owners(model: Element) -> list[Element]:
    return [model, *model.iterfind("{*}listOfCompartments/{*}compartment")]


def _further_attributes(element: Element) -> list[str]:
    return [key for key in element.attrib if key not in _PLAIN_ATTRIBUTES]
