"""A cbnio plugin: Boolean rules as a TOML table."""

import re
import tomllib

from cbnio import CbnioError, Format, Model, Source

_KEYWORDS = {"and", "or", "not", "true", "false"}


def detect(source: Source) -> float:
    return 1.0 if re.search(r"^\[rules\]", source.head, re.MULTILINE) else 0.0


def read(source: Source) -> Model:
    try:
        rules = tomllib.loads(source.text).get("rules")
    except tomllib.TOMLDecodeError as error:
        raise CbnioError(f"this is not valid TOML: {error}", "Correct it there") from None
    if not isinstance(rules, dict) or not all(isinstance(rule, str) for rule in rules.values()):
        raise CbnioError("there is no table of rules", 'Under [rules], write a = "b & !c"')
    return Model.from_rules(rules)


def write(model: Model) -> str:
    return "[rules]\n" + "".join(f'{node} = "{model.rule_text(node)}"\n' for node in model.nodes)


def unwritable_names(model: Model) -> list[str]:
    return [
        node
        for node in model.nodes
        if not (node.isascii() and node.isidentifier()) or node.lower() in _KEYWORDS
    ]


FORMAT = Format(
    id="toml",
    description="Rules as a TOML table",
    extensions=(".bntoml",),
    detect=detect,
    read=read,
    write=write,
    unwritable_names=unwritable_names,
)
