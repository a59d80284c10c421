"""Repair an element's notes, annotation and metaid so that they validate, without losing any."""

from lxml import etree

from cbnio.formats.files.safexml import Element, local_name
from cbnio.formats.models.sbml.identifiers import Identifiers
from cbnio.formats.models.sbml.vocabulary import CBNIO, CORE, RDF, XHTML

_ABOUT = f"{{{RDF}}}about"
_UNFILED = f"{{{CBNIO}}}unfiled"


def repaired_descriptions(element: Element, metaids: Identifiers) -> dict[str, Element]:
    """The element's one ``notes`` and one ``annotation``, where it has them, in that order."""
    found: dict[str, Element] = {}
    for name, repair in (("annotation", _repair_annotation), ("notes", _repair_notes)):
        children = list(element.iterchildren(f"{{*}}{name}"))
        if children:
            first = children[0]
            for other in children[1:]:
                _move_content(other, first)
                element.remove(other)
            first.tag = f"{{{CORE}}}{name}"
            repair(first)
            element.insert(0, first)
            found = {name: first, **found}
    _repair_metaid(element, found.get("annotation"), metaids)
    return found


def _move_content(source: Element, target: Element) -> None:
    if source.text and len(target):
        target[-1].tail = (target[-1].tail or "") + source.text
    elif source.text:
        target.text = (target.text or "") + source.text
    source.text = None
    target.extend(list(source))


def _has_loose_text(element: Element) -> bool:
    return any((text or "").strip() for text in (element.text, *(child.tail for child in element)))


def _namespace(element: Element) -> str:
    return etree.QName(element).namespace or CORE


def _repair_notes(notes: Element) -> None:
    """Notes are one XHTML page, one body, or parts of a body."""
    strays = [child for child in notes if _namespace(child) != XHTML]
    pages = [child for child in notes if local_name(child.tag) in ("html", "body")]
    if not (strays or _has_loose_text(notes) or (pages and len(notes) > 1)):
        return
    body = etree.Element(f"{{{XHTML}}}body", nsmap={None: XHTML})
    _move_content(notes, body)
    for element in body.iterdescendants():
        if element in pages:
            element.tag = f"{{{XHTML}}}div"
        elif _namespace(element) == CORE:
            element.tag = f"{{{XHTML}}}{local_name(element.tag)}"
    notes.append(body)


def _repair_annotation(annotation: Element) -> None:
    """Each child needs a namespace of its own. What lacks one moves into an element of cbnio's."""
    first: dict[str, Element] = {}
    strays = []
    for child in list(annotation):
        namespace = _namespace(child)
        earlier = first.setdefault(namespace, child)
        if earlier is not child and earlier.tag == child.tag == f"{{{RDF}}}RDF":
            _move_content(child, earlier)
            annotation.remove(child)
        elif earlier is not child or namespace == CORE:
            strays.append(child)
    if strays or _has_loose_text(annotation):
        holder = first.get(CBNIO)
        if holder is None:
            holder = etree.SubElement(annotation, _UNFILED, nsmap={"cbnio": CBNIO})
        holder.extend(strays)
        texts = [holder.text, annotation.text, *(child.tail for child in annotation)]
        holder.text, annotation.text = " ".join("".join(filter(None, texts)).split()), None
        for child in annotation:
            child.tail = None


def _repair_metaid(element: Element, annotation: Element | None, metaids: Identifiers) -> None:
    """Tools ignore RDF that is not about the metaid of the element that holds it."""
    path = f"{{{RDF}}}RDF/{{{RDF}}}Description"
    descriptions = [] if annotation is None else annotation.findall(path)
    old = element.get("metaid")
    if old is not None:
        new = metaids.kept(old)
    elif descriptions:
        old = descriptions[0].get(_ABOUT, "").removeprefix("#")
        new = metaids.new(old)
    else:
        return
    element.set("metaid", new)
    for description in descriptions:
        if description.get(_ABOUT, "").removeprefix("#") == old:
            description.set(_ABOUT, f"#{new}")
