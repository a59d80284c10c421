"""Plain logic rules, as in BooleanNet and in the supplements of papers."""

import re

from cbnio.core.errors import CbnioError, warn
from cbnio.core.logic.parser import NAME, PLAIN
from cbnio.core.logic.render import WORDS, render_rule
from cbnio.core.logic.rule import conjunction
from cbnio.core.metadata import Metadata
from cbnio.core.model import Model
from cbnio.core.states import truth_value
from cbnio.formats.declaration import Format
from cbnio.formats.files.source import Source
from cbnio.formats.models import rulefile

_EXAMPLE = "a* = b and not c"
_PRIMES = ("'", "′")  # on every left side, a prime means "at the next step"
_TIME = r"\(\s*t\s*(?:(?P<shift>[+−-]\s*\d{1,6})\s*)?\)"
_DEFINITION = re.compile(
    rf"\s*+(?:(?P<rank>\d+)\s*:\s*+)?(?P<node>(?>{NAME}))\s*+(?P<time>{_TIME})?\s*+"
    r"(?:(?P<star>\*)\s*=|:?=|<-|←)"
)
_TIMED_NAME = re.compile(rf"((?<![\w./:'-]){NAME})(\s*{_TIME})?")


def _detect(source: Source) -> float:
    share = rulefile.share_matching(source.head, _DEFINITION)
    return 0.9 if share >= 0.5 else share


def _read(source: Source) -> Model:
    title, lines = rulefile.split_title(rulefile.content_lines(source.text), _DEFINITION)
    matches = []
    for number, line in lines:
        found = _DEFINITION.match(line)
        if not found:
            raise rulefile.not_a_definition(number, _EXAMPLE)
        matches.append((number, found))
    _refuse_ranks(matches)
    starred = any(found["star"] for _, found in matches)
    primed = all(found["node"].endswith(_PRIMES) for _, found in matches)
    definitions = rulefile.Definitions(PLAIN)
    initial: dict[str, int | None] = {}
    for number, found in matches:
        if starred and not found["star"] and not found["time"]:
            initial |= _initial_values(found, number)
        else:
            node = found["node"][:-1] if primed else found["node"]
            definitions.add(node, _without_times(found, number), number, found.end())
    logic = definitions.logic
    if initial:
        used = [*initial, *(name for rule in logic.values() for name in rule.variables)]
        logic |= {name: conjunction([name]) for name in used if name not in logic}
    known = {node: value for node, value in initial.items() if value is not None}
    levels = rulefile.levels_in(source, logic)
    model = Model(logic, Metadata(lines=definitions.lines, initial=known, levels=levels))
    for word in model.nodes[len(definitions.lines) :]:
        if word.lower() in ("on", "off"):
            warn(f"{source.name}: {word} is read as an input. For a constant, write True or False")
    rulefile.skip_title(title, model, source.name, _EXAMPLE)
    return model


def _refuse_ranks(matches: list[tuple[int, re.Match[str]]]) -> None:
    ranks = {found["rank"]: number for number, found in reversed(matches) if found["rank"]}
    if len(ranks) > 1:
        raise CbnioError(
            "the rules have different update ranks, and cbnio updates all nodes at once",
            "Remove the ranks to accept synchronous updates",
            line=sorted(ranks.values())[1],
        )


def _initial_values(found: re.Match[str], number: int) -> dict[str, int | None]:
    """BooleanNet's ``A = B = True``. ``Random`` sets no value."""
    *others, text = map(str.strip, found.string[found.end() :].split("="))
    value = truth_value(text)
    nodes = [found["node"], *others]
    if (value is None and text.lower() != "random") or not all(map(PLAIN.reads_as_name, nodes)):
        raise CbnioError(
            "beside '*=' rules, '=' sets an initial value, but this is not True, False or Random",
            f"Write '{found['node']} *= …' if it is a rule",
            line=number,
            column=found.end() + 1,
        )
    return dict.fromkeys(nodes, value)


def _without_times(found: re.Match[str], number: int) -> str:
    """Blank out each ``(t)``, once it is known to be one step before the left side."""
    text = found.string[found.end() :]
    if not found["time"]:
        return text

    def blanked(use: re.Match[str]) -> str:
        if not use[2] or use[1] in PLAIN.reserved:
            return use[0]
        if _shift(use) != _shift(found) - 1:
            raise CbnioError(
                f"{use[0]!r} is not one step before the left side, so this is a temporal network",
                "Write x(t+1) = y(t), and replace each delay by a chain of nodes",
                line=number,
                column=found.end() + use.start() + 1,
            )
        return use[1].ljust(len(use[0]))

    return _TIMED_NAME.sub(blanked, text)


def _shift(found: re.Match[str]) -> int:
    return int("".join((found["shift"] or "0").split()).replace("−", "-"))


def _write(model: Model) -> str:
    lines = list(rulefile.header_comments(model))
    lines += (f"{node} = {bool(value)}" for node, value in model.metadata.initial.items())
    lines += (f"{node}* = {render_rule(rule, WORDS)}" for node, rule in model.logic.items())
    return "\n".join(lines) + "\n"


def _is_writable(name: str) -> bool:
    return PLAIN.reads_as_name(name) and not name.endswith(_PRIMES) and not re.match(r"\d+:", name)


FORMAT = Format(
    id="rules",
    description="Plain rules and BooleanNet: 'a* = b and not c'",
    extensions=(".txt", ".rules", ".booleannet"),
    read=_read,
    write=_write,
    detect=_detect,
    unwritable_names=lambda model: [node for node in model.nodes if not _is_writable(node)],
)
