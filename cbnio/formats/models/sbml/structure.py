"""A document's species and transitions as it states them, before any logic is worked out."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from cbnio.core.errors import CbnioError
from cbnio.formats.files.safexml import Element, attributes, line_of, local_name
from cbnio.formats.models.sbml.mathml import Condition, read_condition
from cbnio.formats.models.sbml.vocabulary import RECORD, species_and_transitions

MAX_LEVEL = 64

_LEVEL = re.compile(r"\s*\+?0*([0-9]+?)(?:\.0*)?\s*")
_COMMON_LEVELS = {None: None, "0": 0, "1": 1}


class Species(NamedTuple):
    name: str
    constant: bool
    max_level: int | None
    initial_level: int | None
    line: int


class Term(NamedTuple):
    level: int
    condition: Condition
    """Its variables are positions in the transition's ``mentioned``."""
    line: int


class Transition(NamedTuple):
    inputs: tuple[str, ...]
    mentioned: tuple[str, ...]
    default: int | None
    terms: tuple[Term, ...]
    line: int


@dataclass
class Structure:
    """Species go by their ids, and transitions by the ids of the species that they set."""

    species: dict[str, Species] = field(default_factory=dict)
    transitions: dict[str, list[Transition]] = field(default_factory=dict)
    title: str = ""
    controls: list[str] = field(default_factory=list)
    was_split: bool = False
    """Whether an earlier conversion split multi-valued species into levels."""
    has_reactions: bool = False


def read_structure(data: bytes) -> Structure:
    structure = Structure()
    shared: dict[Condition, Condition] = {}
    stream = species_and_transitions(data)
    for element in stream:
        if local_name(element.tag) == "transition":
            _add_transition(structure, element, shared)
        else:
            _add_species(structure, element)
    _add_model(structure, stream.root)
    return structure


def _add_species(structure: Structure, element: Element) -> None:
    values, line = attributes(element), line_of(element)
    id_ = _required(values, "id", element)
    if id_ in structure.species:
        cause = f"{id_!r} is defined twice, on lines {structure.species[id_].line} and {line}"
        raise CbnioError(cause, "Give each species an id of its own", line=line)
    structure.species[id_] = Species(
        values.get("name", "").strip(),
        values.get("constant", "").strip().lower() in ("true", "1"),
        _level(values, "maxLevel", element),
        _level(values, "initialLevel", element),
        line,
    )


def _add_transition(
    structure: Structure, element: Element, shared: dict[Condition, Condition]
) -> None:
    parts: dict[str, list[Element]] = {
        "input": [],
        "output": [],
        "defaultTerm": [],
        "functionTerm": [],
    }
    for group in element:
        if local_name(group.tag).startswith("listOf"):
            for part in group:
                parts.get(local_name(part.tag), []).append(part)
    numbers: dict[str, int] = {}
    inputs = tuple(_species_of(part, "thresholdLevel", numbers) for part in parts["input"])
    outputs = [_species_of(part, "outputLevel", numbers) for part in parts["output"]]
    for id_ in numbers.keys() & {*inputs, *outputs}:
        del numbers[id_]
    mentioned: dict[str, int] = {}
    terms = []
    for part in parts["functionTerm"]:
        condition = read_condition(part, mentioned, numbers)
        condition = shared.setdefault(condition, condition)
        terms.append(Term(_result_level(part), condition, line_of(part)))
    defaults = set(map(_result_level, parts["defaultTerm"]))
    line = line_of(element)
    if len(defaults) > 1:
        raise CbnioError("the transition has two default levels", "Keep one", line=line)
    if terms and not outputs:
        remedy = "Name the species that it sets in a <qual:output>"
        raise CbnioError("the transition has no output", remedy, line=line)
    if terms or defaults:
        default = min(defaults, default=None)
        transition = Transition(inputs, tuple(mentioned), default, tuple(terms), line)
        for output in dict.fromkeys(outputs):
            structure.transitions.setdefault(output, []).append(transition)


def _species_of(element: Element, level_key: str, numbers: dict[str, int]) -> str:
    """The species of an input or output. In a condition, the element's id stands for its level."""
    values = attributes(element)
    effect = values.get("transitionEffect", "none")
    if effect not in ("none", "assignmentLevel"):
        _refuse_unless_logical(effect.strip().lower(), element)
    if "id" in values and (level := _level(values, level_key, element)) is not None:
        numbers[values["id"].strip()] = level
    return _required(values, "qualitativeSpecies", element)


def _refuse_unless_logical(effect: str, element: Element) -> None:
    if effect in ("consumption", "production"):
        cause = f"this is a Petri net (a transition has the effect {effect!r}), not a logical model"
    elif effect not in ("", "none", "assignmentlevel"):
        cause = f"{effect[:40]!r} is not a transition effect"
    else:
        return
    remedy = "Logical models use 'none' on inputs and 'assignmentLevel' on outputs"
    raise CbnioError(cause, remedy, line=line_of(element))


def _result_level(term: Element) -> int:
    level = _level(attributes(term), "resultLevel", term)
    if level is None:
        raise _missing("resultLevel", term)
    return level


def _level(values: dict[str, str], key: str, element: Element) -> int | None:
    text = values.get(key)
    if text is None or text in _COMMON_LEVELS:
        return _COMMON_LEVELS[text]
    if not text.strip():
        return None
    found = _LEVEL.fullmatch(text[:40])
    if not found or int(found[1]) > MAX_LEVEL:
        remedy = f"Use a whole number from 0 to the limit of {MAX_LEVEL}"
        raise CbnioError(f"{key} is {text[:40]!r}", remedy, line=line_of(element))
    return int(found[1])


def _required(values: dict[str, str], key: str, element: Element) -> str:
    if value := values.get(key, "").strip():
        return value
    raise _missing(key, element)


def _missing(key: str, element: Element) -> CbnioError:
    cause = f"this <{local_name(element.tag)}> has no {key}"
    return CbnioError(cause, f"Add qual:{key}", line=line_of(element))


def _add_model(structure: Structure, root: Element) -> None:
    if local_name(root.tag) != "sbml":
        raise CbnioError(
            f"this is XML, but a <{local_name(root.tag)}> document and not SBML",
            "Export the model as SBML-qual",
            line=line_of(root),
        )
    models = root.findall("{*}model")
    if len(models) != 1:
        cause = f"the SBML holds {len(models) or 'no'} models"
        raise CbnioError(cause, "Export one model as SBML-qual", line=line_of(root))
    model = models[0]
    if (submodel := model.find("{*}listOfSubmodels/*")) is not None:
        cause = "this is a hierarchical model (SBML comp)"
        raise CbnioError(cause, "Flatten it first", line=line_of(submodel))
    structure.has_reactions = model.find("{*}listOfReactions/*") is not None
    if not structure.species:
        _refuse_without_species(model, structure.has_reactions)
    structure.title = model.get("name", "").strip()
    for entry in model.iterfind(f"{{*}}annotation/{RECORD}/*"):
        if local_name(entry.tag) == "control":
            structure.controls.append(entry.get("species", ""))
        elif local_name(entry.tag) == "split":
            structure.was_split = True


def _refuse_without_species(model: Element, has_reactions: bool) -> None:
    if has_reactions or model.find("{*}listOfSpecies/*") is not None:
        raise CbnioError(
            "this is reaction-based SBML, not SBML-qual, so it has no logical rules",
            "Export a logical model as SBML-qual. CaSQ derives one from a CellDesigner map",
            line=line_of(model),
        )
    remedy = "Export a logical model as SBML-qual"
    raise CbnioError("the model has no qualitative species", remedy, line=line_of(model))
