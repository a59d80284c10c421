"""Graphviz's DOT, for drawing the dependency graph."""

import re

from cbnio.core.model import Model
from cbnio.formats.declaration import Format
from cbnio.formats.graphs.signed_edges import signed_edges

_ARROWS = {
    "positive": "arrowhead=normal",
    "negative": 'arrowhead=tee, color="#d55e00"',
    "dual": 'arrowhead=odiamond, color="#0072b2"',
}
_PLAIN = re.compile(r"[\w .-]*")
_LONGEST_STRING = 2000  # characters; Graphviz stops at 16,384 bytes in one pair of quotes


def _quoted(text: str) -> str:
    """A backslash would start an escape such as ``\\N``, or swallow the closing quote."""
    printable = text if text.isprintable() else re.sub(r"[\x00-\x1f\x7f]", _pictured, text)
    starts = range(0, len(printable) or 1, _LONGEST_STRING)
    pieces = (printable[start : start + _LONGEST_STRING] for start in starts)
    return " + ".join('"' + re.sub(r'["\\]', r"\\\g<0>", piece) + '"' for piece in pieces)


def _pictured(control: re.Match[str]) -> str:
    """Unicode has a visible symbol for each control character."""
    return chr(0x2400 + min(ord(control[0]), 0x21))


def _write(model: Model) -> str:
    ids = {node: _quoted(node) for node in model.nodes}
    controls = set(model.metadata.controls)
    lines = [f"digraph {_quoted(model.metadata.title or 'network')} {{"]
    lines.append("  node [shape=box, style=rounded];")
    for node, id_ in ids.items():
        name = model.metadata.original_names.get(node, node)
        options = []
        if name != node or not _PLAIN.fullmatch(name):
            options.append(f"label={_quoted(name.replace('&', '&amp;'))}")  # labels decode entities
        if node in controls:
            options.append("peripheries=2")
        lines.append(f"  {id_} [{', '.join(options)}];" if options else f"  {id_};")
    for source, target, sign in signed_edges(model):
        lines.append(f"  {ids[source]} -> {ids[target]} [sign={sign}, {_ARROWS[sign]}];")
    return "\n".join(lines) + "\n}\n"


FORMAT = Format(
    id="dot",
    description="Graphviz DOT: the signed dependency graph",
    extensions=(".dot", ".gv"),
    holds="graph",
    write=_write,
)
