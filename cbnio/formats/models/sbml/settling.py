"""Settle what a document leaves open or states twice: each species' transition and top level."""

from collections.abc import Mapping, Sequence

from cbnio.core.errors import CbnioError, listing, warn
from cbnio.core.names import nearest_name
from cbnio.formats.models.sbml.mathml import levels_tested
from cbnio.formats.models.sbml.structure import MAX_LEVEL, Species, Structure, Transition


class Notices:
    """One warning for each kind of doubt, however many species it touches."""

    def __init__(self) -> None:
        self._species: dict[str, dict[str, int]] = {}

    def add(self, notice: str, species: str, line: int) -> None:
        self._species.setdefault(notice, {}).setdefault(species, line)

    def give(self, file: str) -> None:
        for notice, lines in self._species.items():
            warn(f"{file}, line {min(lines.values())}: for {listing(lines, 5)}, {notice}")


def settled_transitions(structure: Structure, notices: Notices) -> dict[str, Transition]:
    """The one transition of each species that is not an input. Undeclared inputs are declared."""
    settled = {}
    for id_, transitions in structure.transitions.items():
        line = transitions[0].line
        if id_ not in structure.species:
            raise _undeclared(id_, structure, line)
        if structure.species[id_].constant:
            notices.add("the species is constant, so its transition is ignored", id_, line)
            continue
        if len(transitions) > 1:
            notices.add(
                "several transitions set the species, and their terms are joined", id_, line
            )
        transition = transitions[0] if len(transitions) == 1 else _joined(id_, transitions)
        terms = tuple([term for term in transition.terms if term.condition])
        if transition.terms and not terms:
            notices.add("the condition is empty, so the species is read as an input", id_, line)
            continue
        if len(terms) < len(transition.terms):
            notices.add("a term has no condition, and is ignored", id_, line)
            transition = transition._replace(terms=terms)
        if transition.default is None:
            notices.add("the transition has no default term, so 0 is taken", id_, line)
        settled[id_] = transition
    for transition in settled.values():
        for id_ in transition.mentioned:
            if id_ not in structure.species:
                if id_ not in transition.inputs:
                    raise _undeclared(id_, structure, transition.line)
                notices.add("no species is declared, so it is an input", id_, transition.line)
                structure.species[id_] = Species("", False, None, None, transition.line)
    return settled


def _undeclared(id_: str, structure: Structure, line: int) -> CbnioError:
    nearest = nearest_name(id_[:100], structure.species)
    return CbnioError(
        f"the transition names {id_[:60]!r}, which is neither a species nor an input's threshold",
        (f"Did you mean {nearest!r}? " if nearest else "") + "Use the id of a qualitative species",
        line=line,
    )


def _joined(id_: str, transitions: Sequence[Transition]) -> Transition:
    """The specification recommends the OR of all terms that give one level to one species."""
    defaults = {t.default: t.line for t in transitions if t.default is not None}
    if len(defaults) > 1:
        first, second, *_ = sorted(defaults.values())
        raise CbnioError(
            f"{id_!r} is set by transitions with different default levels, "
            f"on lines {first} and {second}",
            "Keep one transition for each species",
            line=second,
        )
    numbers: dict[str, int] = {}
    terms = []
    for transition in transitions:
        new = [numbers.setdefault(name, len(numbers)) for name in transition.mentioned]
        for term in transition.terms:
            tokens = ((kind, new[n] if kind == "ci" else n) for kind, n in term.condition)
            terms.append(term._replace(condition=tuple(tokens)))
    inputs = tuple(name for transition in transitions for name in transition.inputs)
    default = min(defaults, default=None)
    return Transition(inputs, tuple(numbers), default, tuple(terms), transitions[0].line)


def max_levels(
    structure: Structure, transitions: Mapping[str, Transition], notices: Notices
) -> dict[str, int]:
    """Without a ``maxLevel``, the highest level that a species is given, or an input is asked."""
    levels = {}
    open_inputs = set()
    for id_, species in structure.species.items():
        given = species.initial_level or 0
        if transition := transitions.get(id_):
            top = max([transition.default or 0, *[term.level for term in transition.terms]])
            if species.max_level is not None and top > species.max_level:
                raise CbnioError(
                    f"{id_!r} is set to level {top}, above its maxLevel of {species.max_level}",
                    f"Lower the resultLevel, or raise the maxLevel on line {species.line}",
                    line=transition.line,
                )
            given = max(given, top)
        elif species.max_level is None:
            open_inputs.add(id_)
        levels[id_] = max(1, given if species.max_level is None else species.max_level)
        if given > levels[id_]:
            notices.add("initialLevel is above maxLevel, and is ignored", id_, species.line)
    for transition in transitions.values():
        for term in () if open_inputs.isdisjoint(transition.mentioned) else transition.terms:
            for variable, level in levels_tested(term.condition):
                if (id_ := transition.mentioned[variable]) in open_inputs:
                    if level > MAX_LEVEL:
                        cause = f"{id_!r} is tested for a level above the limit of {MAX_LEVEL}"
                        raise CbnioError(cause, "Give it a maxLevel", line=term.line)
                    levels[id_] = max(levels[id_], level)
    return levels
