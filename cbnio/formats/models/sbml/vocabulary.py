"""The namespaces of SBML-qual, and where things stand in a document."""

import re

from cbnio.formats.files.safexml import Element, Stream, local_name

CORE = "http://www.sbml.org/sbml/level3/version1/core"
QUAL = "http://www.sbml.org/sbml/level3/version1/qual/version1"
LAYOUT = "http://www.sbml.org/sbml/level3/version1/layout/version1"
MATHML = "http://www.w3.org/1998/Math/MathML"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XHTML = "http://www.w3.org/1999/xhtml"
CBNIO = "urn:cbnio:sbml:1"

DESCRIPTIONS = ("notes", "annotation")

RECORD = f"{{{CBNIO}}}record"
"""cbnio's own element in the model's annotation."""

LEVEL_ID = re.compile(r"(.+)_b([0-9]{1,3})(?:_[0-9]+)?", re.S)
"""The id of one node of a multi-valued species: the species, and the level."""


def species_and_transitions(data: bytes) -> Stream:
    return Stream(data, ("qualitativeSpecies", "transition"), _is_listed_in_model, deep="math")


def _is_listed_in_model(element: Element) -> bool:
    """Annotations and the models of other packages may use the same names."""
    ancestors = list(element.iterancestors())
    return (
        len(ancestors) == 3
        and local_name(ancestors[0].tag).startswith("listOf")
        and local_name(ancestors[1].tag) == "model"
    )
