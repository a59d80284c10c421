"""The network, with the controls and the evidence against them marked."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch, PathPatch
from matplotlib.path import Path

from cbnio.analysis.conjunctive.theorems import Controllability
from cbnio.core.errors import counted
from cbnio.core.logic.influence import Sign
from cbnio.plot import page
from cbnio.plot.arrows import Box, Router, line_and_head, loop, sample_edge
from cbnio.plot.layout import box_centres

_MOST_NODES = 1_200
_MOST_EDGES = 20_000
_FONT = 8
_LINE_LETTERS = 14
_MARGIN = 16

_NODES: dict[str, dict[str, Any]] = {
    "control": {"facecolor": page.ORANGE, "edgecolor": page.ORANGE, "linewidth": 0.6},
    "plain": {"facecolor": "white", "edgecolor": "#666666", "linewidth": 0.6},
    "evidence": {"facecolor": page.YELLOW, "edgecolor": page.INK, "linewidth": 1.8},
}
_EDGES: dict[str, dict[str, Any]] = {
    "cut": {"color": page.GREY, "linewidth": 0.7, "linestyle": (0, (3, 2))},
    "plain": {"color": "#666666", "linewidth": 0.7},
    "evidence": {"color": page.INK, "linewidth": 2},
}
_SIGN_LABELS: dict[Sign, str] = {
    "positive": "activates",
    "negative": "inhibits",
    "dual": "does both",
}


class _Evidence(NamedTuple):
    label: str
    nodes: set[str]
    edges: set[tuple[str, str]]


def network_figure(result: Controllability) -> Figure:
    model, controls = result.model, set(result.controls)
    remedy = "Convert the model to GraphML, and open that in a network viewer"
    page.refuse_if_over(_MOST_NODES, len(model.nodes), "nodes", remedy)
    page.refuse_if_over(_MOST_EDGES, model.wiring.edge_count, "edges", remedy)
    labels = [_wrapped(page.shown_name(node)) for node in model.nodes]
    sizes = np.array([_box_size(label) for label in labels])
    centres = box_centres(model.wiring, sizes) + _MARGIN
    width, height = (centres + sizes / 2).max(axis=0) + _MARGIN
    figure, sheet = page.blank_sheet(width, height)
    boxes = {
        node: Box(complex(*centre), *size)
        for node, centre, size in zip(model.nodes, centres, sizes, strict=True)
    }
    evidence = _evidence(result)
    text_size = max(8, width / 85)
    for node, label in zip(model.nodes, labels, strict=True):
        role = "control" if node in controls else "evidence" if node in evidence.nodes else "plain"
        _draw_node(sheet, boxes[node], label, role, halo=3 * (text_size - 8))
    key: list[Artist] = [Patch(label="control", **_NODES["control"])] if controls else []
    if evidence.nodes:
        key.append(Patch(label=evidence.label, **_NODES["evidence"]))
    key += _draw_edges(sheet, result, boxes, evidence, text_size)
    title = f"{counted(len(controls), 'control')} in a network of {counted(len(boxes), 'node')}"
    page.add_heading(figure, title, _verdicts(result), key, text_size)
    return figure


def _verdicts(result: Controllability) -> list[str]:
    answers = {"Orbit": result.orbit, "State": result.state}
    if result.orbit == result.state:
        answers = {"Orbit- and state": result.orbit}
    return [
        f"{goal}-controlling: {answer.verdict} ({answer.reason.replace(' -> ', ' → ')})."
        for goal, answer in answers.items()
    ]


def _evidence(result: Controllability) -> _Evidence:
    model, controls = result.model, set(result.controls)
    if inputs := set(model.inputs) - controls:
        return _Evidence("input without a control", inputs, {(node, node) for node in inputs})
    if cycle := result.orbit.cycle:
        return _Evidence("cycle without a control", set(cycle), set(pairwise((*cycle, cycle[0]))))
    if node := result.state.node:
        shared = {
            (regulator, target)
            for regulator in model.logic[node].regulators
            for target in model.names(model.wiring.successors[model.index[regulator]])
            if target not in controls
        }
        return _Evidence("cannot be switched off alone", {node}, shared)
    return _Evidence("", set(), set())


def _wrapped(name: str) -> str:
    """Break a long name, after a separator where there is one."""
    lines = [""]
    for piece in re.findall(rf"[^_\-/ ]{{1,{_LINE_LETTERS + 4}}}[_\-/ ]?|[_\-/ ]", name):
        if len(lines[-1]) > 3 and len(lines[-1] + piece) > _LINE_LETTERS:
            lines.append("")
        lines[-1] += piece
    return "\n".join(lines)


def _box_size(label: str) -> tuple[float, float]:
    return max(22, page.text_width(label, _FONT) + 9), 1.2 * _FONT * (label.count("\n") + 1) + 6


def _draw_node(sheet: Axes, box: Box, label: str, role: str, halo: float) -> None:
    """In a large picture, a halo leads the eye to the evidence."""
    x, y = box.centre.real, box.centre.imag
    frame = (x - box.width / 2, y - box.height / 2), box.width, box.height
    sheet.add_artist(
        FancyBboxPatch(*frame, "round,pad=0,rounding_size=4", zorder=3, **_NODES[role])
    )
    if role == "evidence" and halo:
        style = f"round,pad={halo}"
        sheet.add_artist(
            FancyBboxPatch(*frame, style, color=page.PALE_YELLOW, zorder=0, clip_on=False)
        )
    colour = "white" if role == "control" else page.INK
    sheet.text(x, y, label, size=_FONT, color=colour, ha="center", va="center", zorder=5)


def _draw_edges(
    sheet: Axes,
    result: Controllability,
    boxes: dict[str, Box],
    evidence: _Evidence,
    text_size: float,
) -> list[Artist]:
    """Returns the legend's entries for what was drawn."""
    controls = set(result.controls)
    signs = {
        (source, target): sign
        for target, rule in result.model.logic.items()
        for source, sign in rule.signs.items()
    }
    router = Router(boxes.values(), len(signs))
    shapes: dict[str, list[tuple[Path, Path]]] = defaultdict(list)
    for (source, target), sign in signs.items():
        is_evidence = (source, target) in evidence.edges
        role = "cut" if target in controls else "evidence" if is_evidence else "plain"
        if source == target:
            linked = (
                boxes[node] for node in boxes if (node, source) in signs or (source, node) in signs
            )
            curve, scale = loop(boxes[source], linked), 0.75
        else:
            curve, scale = router.curve(boxes[source], boxes[target], (target, source) in signs), 1
        shapes[role].append(line_and_head(curve, sign, 1.5 * scale if is_evidence else scale))
    for role, style in _EDGES.items():
        if role in shapes:
            lines, heads = (
                Path.make_compound_path(*each) for each in zip(*shapes[role], strict=True)
            )
            # Behind a control's box, a cycle would seem to pass through the control.
            layer = 4 if role == "evidence" else 1
            sheet.add_artist(PathPatch(lines, fill=False, zorder=layer, clip_on=False, **style))
            sheet.add_artist(PathPatch(heads, color=style["color"], linewidth=0, zorder=layer))
    key: list[Artist] = []
    if "cut" in shapes:
        key.append(Line2D([], [], label="overridden by a control", **_EDGES["cut"]))
    if (used := set(signs.values())) != {"positive"}:
        key += [
            Line2D(
                [],
                [],
                label=label,
                marker=sample_edge(sign),
                ms=1.6 * text_size,
                ls="",
                color=_EDGES["plain"]["color"],
            )
            for sign, label in _SIGN_LABELS.items()
            if sign in used
        ]
    return key
