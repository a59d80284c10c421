"""Repair a layout so that it validates, keeping every glyph."""

import math
from collections.abc import Iterator, Mapping

from lxml import etree

from cbnio.formats.files.safexml import Element, attributes, local_name
from cbnio.formats.models.sbml.identifiers import Identifiers
from cbnio.formats.models.sbml.vocabulary import DESCRIPTIONS, LAYOUT

_IN_LAYOUT = f"{{{LAYOUT}}}"
_CORE_ATTRIBUTES = ("metaid", "sboTerm")
_REFERENCES = ("reference", "originOfText", "compartment")
_SIZE = ("width", "height")
_PLACE = ("x", "y")


def repair_layouts(model: Element, ids: Identifiers, new_ids: Mapping[str, str]) -> None:
    """Call this once all other ids are given out. ``new_ids`` says where references now point."""
    elements = list(_layout_elements(model))
    for element in elements:
        _prefix_attributes(element)
        name, id_ = local_name(element.tag), element.get(f"{_IN_LAYOUT}id")
        if id_ is not None:
            element.set(f"{_IN_LAYOUT}id", ids.kept(id_))
        elif name in ("layout", "graphicalObject") or name.endswith("Glyph"):
            element.set(f"{_IN_LAYOUT}id", ids.new(name))
    for element in elements:
        _redirect(element, ids, new_ids)
        if local_name(element.tag) == "boundingBox":
            _complete(element, "position", dict.fromkeys(_PLACE, 0))
            _complete(element, "dimensions", dict.fromkeys(_SIZE, 0))
    for element in elements:
        if local_name(element.tag) == "layout":
            _complete(element, "dimensions", _extent(element))


def _layout_elements(model: Element) -> Iterator[Element]:
    """Those outside annotations, in document order."""
    pending = model.findall(f"{_IN_LAYOUT}listOfLayouts")
    while pending:
        element = pending.pop()
        yield element
        pending += element.iterchildren(f"{_IN_LAYOUT}*", reversed=True)


def _prefix_attributes(element: Element) -> None:
    for key, value in element.items():
        if not key.startswith("{") and key not in _CORE_ATTRIBUTES:
            del element.attrib[key]
            element.set(_IN_LAYOUT + key, element.get(_IN_LAYOUT + key, value))


def _redirect(glyph: Element, ids: Identifiers, new_ids: Mapping[str, str]) -> None:
    for name in _REFERENCES:
        old = glyph.get(_IN_LAYOUT + name)
        if old is not None and new_ids.get(old, old) in ids:
            glyph.set(_IN_LAYOUT + name, new_ids.get(old, old))
        elif old is not None:
            del glyph.attrib[_IN_LAYOUT + name]


def _complete(parent: Element, name: str, defaults: Mapping[str, float]) -> None:
    child = parent.find(_IN_LAYOUT + name)
    if child is None:
        child = etree.SubElement(parent, _IN_LAYOUT + name)
        before = (*DESCRIPTIONS, "position")
        parent.insert(sum(local_name(other.tag) in before for other in parent[:-1]), child)
    for key, value in defaults.items():
        if child.get(_IN_LAYOUT + key) is None:
            child.set(_IN_LAYOUT + key, str(value))


def _extent(layout: Element) -> dict[str, float]:
    extent = dict.fromkeys(_SIZE, 0.0)
    for box in layout.iter(f"{_IN_LAYOUT}boundingBox"):
        values = {key: value for part in box for key, value in attributes(part).items()}
        for place, size in zip(_PLACE, _SIZE, strict=True):
            extent[size] = max(extent[size], _length(values, place) + _length(values, size))
    return extent


def _length(values: Mapping[str, str], key: str) -> float:
    try:
        length = float(values.get(key, 0))
    except ValueError:
        return 0
    return length if math.isfinite(length) else 0
