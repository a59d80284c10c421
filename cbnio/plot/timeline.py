"""Nodes against time, for a plan or a trajectory."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from cbnio.analysis.simulation.simulate import simulate
from cbnio.analysis.steering.plan import Plan, proved_schedule
from cbnio.core.errors import counted
from cbnio.core.series import Trajectory
from cbnio.plot import page

_MOST_NODES = 2_000
_MOST_TIMES = 2_000
_MOST_CELLS = 400_000
_MOST_STEPS_ON_ORBIT = 24
_MOST_IN_MODEL_ORDER = 30
_ROWS_IN_A_PANEL = 70
_WIDEST_PANEL = 720
_AXIS_HEIGHT = 30
_PANEL_GAP = 18

_Kind = tuple[int | None, bool]
"""A cell's value, and whether the schedule sets it."""

# Dark, light and hatched mid-grey stay apart in greyscale.
_FILLS: dict[_Kind, dict[str, Any]] = {
    (1, False): {"label": "on", "facecolor": page.BLUE},
    (0, False): {"label": "off", "facecolor": page.PALE_BLUE},
    (None, False): {"label": "unknown", "facecolor": page.GREY, "hatch": "//////"},
    (1, True): {"label": "control, set on", "facecolor": page.ORANGE},
    (0, True): {"label": "control, set off", "facecolor": page.PALE_ORANGE},
}
_RELEASE: dict[str, Any] = {"color": page.INK, "linewidth": 1.1, "linestyle": (0, (3, 1.5))}
_ARRIVAL: dict[str, Any] = {"color": page.INK, "marker": "v", "markersize": 6, "linestyle": ""}


def plan_figure(plan: Plan) -> Figure:
    schedule = proved_schedule(plan)
    assert plan.arrival is not None
    afterwards = 1 if plan.target == "state" else max(3, 2 * (plan.period or 2))
    steps = max(plan.arrival, schedule.length - 1) + min(afterwards, _MOST_STEPS_ON_ORBIT)
    _refuse_if_too_large(len(plan.model.nodes), steps + 1)
    goal = f"an orbit of period {plan.period:,}" if plan.period else "an orbit"
    goal = "a state" if plan.target == "state" else "a fixed point" if plan.period == 1 else goal
    title = f"Steering to {goal} with {counted(len(schedule), 'control')}"
    return _Timeline(simulate(plan.model, schedule, steps=steps), plan.arrival).figure(title)


def trajectory_figure(trajectory: Trajectory) -> Figure:
    _refuse_if_too_large(len(trajectory), trajectory.length)
    title = f"Synchronous trajectory of {counted(len(trajectory), 'node')}"
    return _Timeline(trajectory, None).figure(title)


def _refuse_if_too_large(nodes: int, times: int) -> None:
    remedy = "Write a table such as .csv instead"
    page.refuse_if_over(_MOST_NODES, nodes, "nodes", remedy)
    page.refuse_if_over(_MOST_TIMES, times, "time points", remedy)
    page.refuse_if_over(_MOST_CELLS, nodes * times, "cells", remedy)


def _row_order(trajectory: Trajectory) -> list[str]:
    """Controls first. In a large model the rest follow in the order that they become known."""

    def first_known(node: str) -> int:
        known = (time for time, value in enumerate(trajectory[node]) if value is not None)
        return next(known, trajectory.length)

    others = [node for node in trajectory if node not in trajectory.schedule]
    if len(trajectory) > _MOST_IN_MODEL_ORDER:
        others.sort(key=first_known)
    return [*trajectory.schedule, *others]


class _Timeline:
    """A grid of cells, cut into panels that stand side by side if there are many nodes."""

    def __init__(self, trajectory: Trajectory, arrival: int | None) -> None:
        self._trajectory, self._schedule, self._arrival = trajectory, trajectory.schedule, arrival
        self._times = trajectory.length
        self._is_released = 0 < self._schedule.length <= self._times
        is_small = len(trajectory) <= _MOST_IN_MODEL_ORDER
        self._row, self._font = (15.0, 8.0) if is_small else (8.5, 6.0)
        roomy = 24 if is_small else 16 if len(trajectory) <= _ROWS_IN_A_PANEL else 7
        self._column = min(roomy, max(330 / self._times, min(7, _WIDEST_PANEL / self._times)))
        self._grid_width = self._column * self._times
        self._cells: dict[_Kind, list[Path]] = defaultdict(list)

        panels = self._panels(_row_order(trajectory))
        margins = [self._name_width(nodes) + 5 for nodes in panels]
        width = sum(margins) + len(panels) * (self._grid_width + _PANEL_GAP) - _PANEL_GAP
        height = (len(panels[0]) + 2) * self._row + _AXIS_HEIGHT
        self._figure, self._sheet = page.blank_sheet(width + 2, height)
        left = 0.0
        for nodes, margin in zip(panels, margins, strict=True):
            self._draw_panel(nodes, left + margin)
            left += margin + self._grid_width + _PANEL_GAP

    def figure(self, title: str) -> Figure:
        key: list[Artist] = []
        for kind, fill in _FILLS.items():
            if kind in self._cells:
                shape = Path.make_compound_path(*self._cells[kind])
                self._sheet.add_artist(PathPatch(shape, edgecolor="white", linewidth=0, **fill))
                key.append(Patch(edgecolor="white", linewidth=0, **fill))
        if self._is_released:
            label = f"release after t = {self._schedule.length - 1}"
            key.append(Line2D([], [], label=label, **_RELEASE))
        if self._arrival is not None:
            key.append(Line2D([], [], label=f"arrival at t = {self._arrival}", **_ARRIVAL))
        size = max(8, self._figure.get_figwidth() * 0.8)
        page.add_heading(self._figure, title, [], key, size)
        return self._figure

    def _panels(self, nodes: list[str]) -> list[list[str]]:
        """As many as keep the picture roughly square."""
        square = math.sqrt(len(nodes) * self._row / (self._grid_width + 100))
        count = min(math.ceil(len(nodes) / _ROWS_IN_A_PANEL), math.ceil(square))
        rows = math.ceil(len(nodes) / count)
        return [nodes[start : start + rows] for start in range(0, len(nodes), rows)]

    def _name_width(self, nodes: Sequence[str]) -> float:
        return max(
            page.text_width(page.shown_name(node), self._font, node in self._schedule)
            for node in nodes
        )

    def _draw_panel(self, nodes: Sequence[str], left: float) -> None:
        top = bottom = 10.0
        for _, group in itertools.groupby(nodes, self._schedule.__contains__):
            for node in group:
                self._draw_row(node, left, bottom)
                bottom += self._row
            bottom += 0.6 * self._row
        bottom -= 0.6 * self._row
        if self._column >= 4:
            borders = [left + time * self._column for time in range(1, self._times)]
            self._sheet.vlines(borders, top, bottom, color="white", linewidth=self._column / 20)
        if self._is_released:
            x = left + self._schedule.length * self._column
            self._sheet.plot([x, x], [top - 9, bottom + 3], color="white", linewidth=2.4)
            self._sheet.plot([x, x], [top - 9, bottom + 3], **_RELEASE)
        if self._arrival is not None:
            self._draw_arrival(left + self._arrival * self._column, top, bottom)
        self._draw_time_axis(left, bottom)

    def _draw_row(self, node: str, left: float, top: float) -> None:
        is_control = node in self._schedule
        self._sheet.text(
            left - 4,
            top + self._row / 2,
            page.shown_name(node),
            size=self._font,
            ha="right",
            va="center_baseline",
            weight="bold" if is_control else "normal",
            color=page.ORANGE if is_control else page.INK,
        )
        set_until = self._schedule.length if is_control else 0
        kinds = ((value, time < set_until) for time, value in enumerate(self._trajectory[node]))
        upper, lower = top + 0.04 * self._row, top + 0.96 * self._row
        for kind, run in itertools.groupby(kinds):
            right = left + self._column * len(list(run))
            corners = [(left, upper), (right, upper), (right, lower), (left, lower), (left, upper)]
            self._cells[kind].append(Path(corners, closed=True))
            left = right

    def _draw_arrival(self, left: float, top: float, bottom: float) -> None:
        # At the last scheduled step, the frame would hide the release line under its right side.
        inset = min(2.0, self._column / 5) if self._arrival == self._schedule.length - 1 else 0
        size = self._column - inset, bottom - top
        for colour, width, layer in (("white", 2.2, 1.9), (page.INK, 1, 3)):
            frame = Rectangle((left, top), *size, fill=False, color=colour, lw=width, zorder=layer)
            self._sheet.add_artist(frame)
        self._sheet.plot([left + self._column / 2], [top - 5], **_ARRIVAL)

    def _draw_time_axis(self, left: float, bottom: float) -> None:
        label_width = self._font * (0.7 * len(str(self._times)) + 0.9)
        locator = MaxNLocator(
            max(1, min(25, int(self._grid_width / label_width))), steps=[1, 2, 5, 10], integer=True
        )
        ticks = {round(tick) for tick in locator.tick_values(0, max(1, self._times - 1))}
        for time in sorted(ticks.intersection(range(self._times))):
            x = left + (time + 0.5) * self._column
            self._sheet.plot([x, x], [bottom + 1, bottom + 3], color=page.INK, linewidth=0.5)
            self._sheet.text(x, bottom + 5, str(time), size=self._font, ha="center", va="top")
        middle = left + self._grid_width / 2
        self._sheet.text(middle, bottom + 9 + self._font, "time step", ha="center", va="top")
