"""Plain logic rules, as in BooleanNet and in the supplements of papers."""

import re
from dataclasses import replace

from cbnio.core.errors import CbnioError
from cbnio.core.logic.parser import NAME, NAME_WITH_PLUS, PLAIN
from cbnio.core.logic.render import WORDS, render_rule
from cbnio.core.logic.rule import conjunction
from cbnio.core.model import Model
from cbnio.core.states import truth_value
from cbnio.formats.declaration import Format
from cbnio.formats.files.source import Source
from cbnio.formats.models import rulefile
from cbnio.formats.tables.headings import are_unused, is_expression, is_heading, names_rule

_EXAMPLE = "a* = b and not c"
_TITLE_KEYS = ("model", "title", "name", "network", "author", "source", "note", "table")
_PRIMES = ("'", "′")  # on every left side, a prime means "at the next step"
_TIME = r"\(\s*t\s*(?:(?P<shift>[+−-]\s*\d{1,6})\s*)?\)"
_BULLET = r"(?:[•◦▪▫‣⁃●○■□►▶➢\uf0b7]|[-–—*·](?=\s)|\(?\d{1,4}[.)](?=\s))"
_START = rf"\s*+(?:{_BULLET}\s*+)?"
_DEFINITION = re.compile(
    rf"{_START}(?:(?P<rank>\d{{1,9}})\s*:\s*+)?(?P<node>(?>{NAME_WITH_PLUS}))\s*+"
    rf"(?P<time>{_TIME})?\s*+(?:(?P<star>\*)\s*=|:?=|(?P<arrow><-|←|⟵))"
)
# bioLQM's ``a: b & !c``. The groups that never match let one reader serve both kinds.
_COLON_DEFINITION = re.compile(
    rf"{_START}(?P<node>(?>{NAME})|\w++)\s*+:(?!=)(?P<rank>(?P<time>(?P<star>(?P<arrow>(?!)))))?"
)
_TIMED_NAME = re.compile(rf"((?<![\w./:'-]){NAME})(\s*{_TIME})?")
_ION = (
    r"(?:[^+]*(?:Ca|Mg|Zn|Fe|Cu|Mn)[23]|Ca|Na|Li|NH4|NADP?)\+(?:/[HK]\+)?[^+]*"
    r"|[HK]\+(?:\w[^+]+)?|[^+]+\++"
)
_BEFORE_OPERAND = re.compile(r"(?<!\w)(\w++\+)(?:[!~¬]|\((?!t)|\s++(?!(?i:and|or)\b)[\w!~¬(])")

_Definition = tuple[int, re.Match[str]]


def _detect(source: Source) -> float:
    lines = rulefile.first_lines(source.head)
    matches = [found for _, line in lines if (found := _DEFINITION.match(line))]
    share = len(matches) / max(1, len(lines))
    if share == 1 and any(found["star"] for found in matches):
        return 1
    if share < 0.5 and _has_colons(lines):
        # Without an operator these may be settings, or each node's list of targets.
        has_logic = any(is_expression(line.rpartition(":")[2]) for _, line in lines)
        return 0.9 if has_logic or source.extension == ".boolfunctions" else share
    return 0.9 if share >= 0.5 else share


def _has_colons(lines: list[rulefile.Line]) -> bool:
    if any(_DEFINITION.match(line) for _, line in lines):
        return False
    return rulefile.share_matching(lines, _COLON_DEFINITION) >= 0.5


def _read(source: Source) -> Model:
    lines = rulefile.content_lines(source.text)
    definition = _COLON_DEFINITION if _has_colons(lines) else _DEFINITION
    matches, headings = rulefile.split_definitions(lines, definition, _EXAMPLE)
    if matches[1:] and _is_header(matches[0][1], lines):
        number, header = matches.pop(0)
        headings.append((number, header.string))
    starred = any(found["star"] for _, found in matches)
    primed = all(found["node"].endswith(_PRIMES) for _, found in matches)
    plus_names = _plus_names(matches, starred) if "+" in source.text else frozenset()
    definitions = rulefile.Definitions(replace(PLAIN, plus_names=plus_names))
    initial: dict[str, int | None] = {}
    ranks: dict[int, int] = {}
    for number, found in matches:
        if starred and not found["star"] and not found["time"]:
            initial |= _initial_values(found, number)
        else:
            node = found["node"][:-1] if primed else found["node"]
            ranks.setdefault(int(found["rank"] or 1), number)  # BooleanNet's default
            definitions.add(node, _without_times(found, number), number, found.end())
    _refuse_ranks(ranks)
    logic = definitions.logic
    if "Random" in source.text and "Random" not in logic:
        _refuse_random(definitions)
    if ":" in source.text and any(found["arrow"] for _, found in matches):
        _refuse_levels(definitions)
    if initial:
        used = [*initial, *(name for rule in logic.values() for name in rule.variables)]
        logic |= {name: conjunction([name]) for name in used if name not in logic}
    known = {node: value for node, value in initial.items() if value is not None}
    return definitions.model(source, known, headings, _EXAMPLE)


def _is_header(first: re.Match[str], lines: list[rulefile.Line]) -> bool:
    """Such as ``Gene = Rule``, or ``Model: yeast`` above rules with colons."""
    cells = [first["node"], first.string[first.end() :].strip()]
    is_title = first.re is _COLON_DEFINITION and cells[0].lower() in _TITLE_KEYS
    if first["star"]:
        return False
    if not is_title and not (is_heading(cells[0]) and names_rule(cells[1])):
        return False
    return are_unused(cells, (line for _, line in lines if line is not first.string))


def _plus_names(matches: list[_Definition], starred: bool) -> frozenset[str]:
    """The names such as ``Ca2+c``, in which '+' cannot be meant as an operator."""
    defined, words, operands = set[str](), set[str](), set[str]()
    for _, found in matches:
        names = re.findall(NAME_WITH_PLUS, re.sub(_TIME, " ", found.string))
        words.update(names)
        operands.update(_BEFORE_OPERAND.findall(found.string, found.end()))
        is_initial = starred and not found["star"]
        defined.update(names if is_initial else [found["node"]])
    words.update(defined)
    declared = {name for name in defined if starred and "+" in name}

    def is_name(word: str) -> bool:
        stands_apart = words.isdisjoint(word.split("+"))
        is_ion = re.fullmatch(_ION, word) is not None
        return word in declared or (is_ion and (stands_apart or word in defined))

    accepted = frozenset(word for word in words - operands if "+" in word and is_name(word))
    for number, found in matches:
        if "+" in found["node"] and found["node"] not in accepted:
            raise rulefile.not_a_definition(number, _EXAMPLE)
    return accepted


def _refuse_ranks(first_lines: dict[int, int]) -> None:
    if len(first_lines) > 1:
        raise CbnioError(
            "the rules have different update ranks, and cbnio updates all nodes at once",
            "Remove the ranks to accept synchronous updates",
            line=sorted(first_lines.values())[1],
        )


def _refuse_random(definitions: rulefile.Definitions) -> None:
    for node, rule in definitions.logic.items():
        if "Random" in rule.variables:
            raise CbnioError(
                "this is a probabilistic network: BooleanNet draws Random anew at every step",
                f"Put a new input in its place, or remove the rule to make {node} an input",
                line=definitions.lines[node],
            )


def _refuse_levels(definitions: rulefile.Definitions) -> None:
    for node, rule in definitions.logic.items():
        for name in (node, *rule.variables):
            if re.fullmatch(r"\w+:\d", name):
                raise CbnioError(
                    f"{name!r} is a level, as in bioLQM's multi-valued .mnet format",
                    "Convert the model to SBML-qual with bioLQM",
                    line=definitions.lines[node],
                )


def _initial_values(found: re.Match[str], number: int) -> dict[str, int | None]:
    """BooleanNet's ``A = B = True``. ``Random`` sets no value."""
    *others, text = map(str.strip, found.string[found.end() :].split("="))
    value = truth_value(text)
    nodes = [found["node"], *others]
    are_names = all(PLAIN.reads_as_name(node[:1] + node[1:].replace("+", "_")) for node in nodes)
    if (value is None and text.lower() != "random") or not are_names:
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
    extensions=(".txt", ".rules", ".booleannet", ".boolfunctions"),
    read=_read,
    write=_write,
    detect=_detect,
    unwritable_names=lambda model: [node for node in model.nodes if not _is_writable(node)],
)
