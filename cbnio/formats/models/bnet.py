"""BoolNet's ``targets, factors`` format."""

import re

from cbnio.core.errors import CbnioError
from cbnio.core.logic.parser import BOOLNET, NAME
from cbnio.core.logic.render import render_rule
from cbnio.core.metadata import Metadata
from cbnio.core.model import Model
from cbnio.core.names import is_portable
from cbnio.formats.declaration import Format
from cbnio.formats.files.source import Source
from cbnio.formats.models import rulefile

_EXAMPLE = "a, b & !c"
_HEADER = re.compile(
    r"[\s,;]*(?:target|gene|node|name|variable|specie)s?\s*[,;\t]\s*"
    r"(?:(?:boolean|logical|update) )?(?:factor|function|rule|expression|formula|logic)s?"
    r"\s*(?:[,;\t]|$)",
    re.I,
)
_DEFINITION = re.compile(rf"\s*+((?>{NAME}))(?:\s*+[,;]| *+\t)")
_PROBABILITY = re.compile(r"[,;\t]\s*+(\d*[.,]\d+(?:e-?\d+)?|\d+)\s*+$")
_TEMPORAL = re.compile(r"\[|\btime(?:is|lt|gt)\s*\(", re.I)
_INITIAL = re.compile(r"^# initial values: (.*)$", re.M)


def _detect(source: Source) -> float:
    if any(_HEADER.match(line) for _, line in rulefile.first_lines(source.head)[:10]):
        return 1
    # Two bare columns could also be a list of edges, which a header or an extension may settle.
    return 0.5 if rulefile.share_matching(source.head, _DEFINITION) >= 0.5 else 0


def _read(source: Source) -> Model:
    title, lines = _title_and_rules(rulefile.content_lines(source.text))
    definitions = rulefile.Definitions(BOOLNET)
    for number, line in lines:
        found = _DEFINITION.match(line)
        if not found:
            raise rulefile.not_a_definition(number, _EXAMPLE)
        rule = _without_probability(line[found.end() :], number)
        try:
            definitions.add(found[1], rule, number, found.end())
        except CbnioError:
            _refuse_if_temporal(line, number)
            raise
    initial = _initial_values(source.text, definitions)
    levels = rulefile.levels_in(source, definitions.logic)
    metadata = Metadata(lines=definitions.lines, initial=initial, levels=levels)
    model = Model(definitions.logic, metadata)
    rulefile.skip_title(title, model, source.name, _EXAMPLE)
    return model


def _title_and_rules(lines: list[rulefile.Line]) -> tuple[list[rulefile.Line], list[rulefile.Line]]:
    for position, (_, line) in enumerate(lines[:10]):
        if _HEADER.match(line):
            return lines[:position], lines[position + 1 :]
    return rulefile.split_title(lines, _DEFINITION)


def _without_probability(rule: str, number: int) -> str:
    found = rule.rstrip()[-1:].isdigit() and _PROBABILITY.search(rule, max(0, len(rule) - 80))
    if not found or not rule[: found.start()].strip():
        return rule
    if float(found[1].replace(",", ".")) != 1:
        raise CbnioError(
            f"this is a probabilistic network (the rule has probability {found[1]}), "
            "and cbnio needs one rule for each node",
            "Keep one rule for each node, and remove the probabilities",
            line=number,
        )
    return rule[: found.start()]


def _refuse_if_temporal(line: str, number: int) -> None:
    if found := _TEMPORAL.search(line):
        raise CbnioError(
            "this is a temporal network, and cbnio's rules look back exactly one step",
            "Replace each delay by a chain of nodes",
            line=number,
            column=found.start() + 1,
        ) from None


def _initial_values(text: str, definitions: rulefile.Definitions) -> dict[str, int]:
    found = _INITIAL.search(text)
    pairs = re.findall(r"(\w+)=([01])\b", found[1]) if found else []
    return {node: int(value) for node, value in pairs if node in definitions.logic}


def _write(model: Model) -> str:
    lines = ["targets, factors", *rulefile.header_comments(model)]
    if initial := model.metadata.initial:
        lines.append(f"# initial values: {','.join(f'{n}={v}' for n, v in initial.items())}")
    lines += (f"{node}, {render_rule(rule)}" for node, rule in model.logic.items())
    return "\n".join(lines) + "\n"


FORMAT = Format(
    id="bnet",
    description="BoolNet: 'a, b & !c'",
    extensions=(".bnet", ".bn"),
    read=_read,
    write=_write,
    detect=_detect,
    unwritable_names=lambda model: [node for node in model.nodes if not is_portable(node)],
)
