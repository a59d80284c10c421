"""All that a source document holds beside its logic, ready to be written again."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cbnio.formats.files.safexml import Element, attributes, local_name
from cbnio.formats.models.sbml.annotations import repaired_descriptions
from cbnio.formats.models.sbml.identifiers import Identifiers
from cbnio.formats.models.sbml.markup import Namespaces
from cbnio.formats.models.sbml.vocabulary import CORE, DESCRIPTIONS, species_and_transitions

_EMPTY_DOCUMENT = f'<sbml xmlns="{CORE}"><model/></sbml>'.encode()
_SBO_TERM = re.compile(r"SBO:[0-9]{7}")
_NAMED = ("qualitativeSpecies", "transition", "input", "output")
_IMPLIED = frozenset({"qualitativeSpecies", "transitionEffect", "sign", "resultLevel"})


class Remnant(NamedTuple):
    """One element. ``values`` has its attributes by local name, as the source gave them."""

    kind: str = ""
    values: Mapping[str, str] = {}
    kept: Mapping[str, str] = {}
    """The attributes that are written again as they are, by their prefixed names."""
    descriptions: str = ""
    """Its notes and annotation."""

    def value(self, key: str) -> str:
        return self.values.get(key, "").strip()


NOTHING = Remnant()


class TransitionRemnant(NamedTuple):
    itself: Remnant = NOTHING
    outputs: tuple[str, ...] = ()
    parts: tuple[Remnant, ...] = ()
    """Its lists, inputs, outputs and terms, unless the logic alone would give them back."""
    idle: frozenset[str] = frozenset()
    """The species that it lists as inputs, and that its conditions never mention."""


@dataclass
class Remnants:
    root: Element
    namespaces: Namespaces
    ids: Identifiers
    metaids: Identifiers
    species: dict[str, Remnant] = field(default_factory=dict)
    transitions: list[TransitionRemnant] = field(default_factory=list)

    def of(self, element: Element) -> Remnant:
        kind = local_name(element.tag)
        descriptions = ""
        if element.get("metaid") is not None or _is_described(element):
            repaired = repaired_descriptions(element, self.metaids)
            descriptions = "".join(map(self.namespaces.text_of, repaired.values()))
        values = attributes(element)
        kept = self.namespaces.foreign_attributes(element)
        if kind in _NAMED and "name" in values:
            kept["qual:name"] = values["name"]
        if metaid := element.get("metaid"):
            kept["metaid"] = metaid
        if "sboTerm" in values and _SBO_TERM.fullmatch(values["sboTerm"]):
            kept["sboTerm"] = values["sboTerm"]
        return Remnant(kind, values, kept or NOTHING.kept, descriptions)


def read_remnants(document: bytes | None) -> Remnants:
    """Version 2 becomes Version 1, the only one that all tools read."""
    data = (document or _EMPTY_DOCUMENT).replace(
        b"/sbml/level3/version2/", b"/sbml/level3/version1/"
    )

    def started(root: Element) -> Remnants:
        return Remnants(
            root, Namespaces(root), Identifiers("id", data), Identifiers("metaid", data)
        )

    stream = species_and_transitions(data)
    remnants = None
    for element in stream:
        remnants = remnants or started(element.getroottree().getroot())
        if local_name(element.tag) == "transition":
            remnants.transitions.append(_transition(element, remnants))
        else:
            species = remnants.of(element)
            remnants.species[species.value("id")] = species
    remnants = remnants or started(stream.root)
    remnants.root = stream.root
    return remnants


def _is_described(element: Element) -> bool:
    return len(element) > 0 and any(local_name(child.tag) in DESCRIPTIONS for child in element)


def _transition(element: Element, remnants: Remnants) -> TransitionRemnant:
    mentioned = {(name.text or "").strip() for name in element.iter("{*}ci")}
    outputs, parts, idle = [], [], set()
    for group in element:
        if not local_name(group.tag).startswith("listOf"):
            continue
        members = [member for member in group if local_name(member.tag) not in DESCRIPTIONS]
        if group.keys() or len(members) < len(group):
            parts.append(remnants.of(group))
        for member in members:
            values = attributes(member)
            kind, species = local_name(member.tag), values.get("qualitativeSpecies", "").strip()
            is_idle = kind == "input" and species not in mentioned
            if is_idle:
                idle.add(species)
            elif kind == "output":
                outputs.append(species)
            if is_idle or not _IMPLIED.issuperset(values) or _is_described(member):
                parts.append(remnants.of(member))
    idle_species = frozenset(idle) if idle else TransitionRemnant().idle
    return TransitionRemnant(remnants.of(element), tuple(outputs), tuple(parts), idle_species)
