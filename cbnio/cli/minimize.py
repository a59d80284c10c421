import atexit
import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import click

from cbnio.analysis.minimization.enumeration import DEFAULT_LIMIT, minimum_sets
from cbnio.analysis.minimization.front import tradeoff
from cbnio.analysis.minimization.highs import busy_threads
from cbnio.analysis.minimization.request import Goal
from cbnio.analysis.minimization.results import Minimum, MinimumSets, Tradeoff
from cbnio.analysis.minimization.smallest import minimize
from cbnio.cli import arguments
from cbnio.cli.output import STATUS, Page, fields_of, print_json, status_line
from cbnio.core.errors import CbnioError, counted
from cbnio.core.runtime import Deadline
from cbnio.export import write
from cbnio.formats.lists import read_costs
from cbnio.formats.source import load

_CONDITIONS = {
    "orbit": "every cycle has a control on it",
    "state": "every cycle has a control on it, and each other node is a conjunction with a "
    "regulator that drives no other uncontrolled node",
}
_STOPS = {
    "time limit": "The search stopped at the time limit. Raise --time-limit to go further.",
    "interrupt": "The search was interrupted.",
    "size": "The search stopped early: a part of the network is too large for the solver.",
}


@click.command("minimize")
@arguments.model_argument
@click.option(
    "--goal",
    type=click.Choice(["orbit", "state"]),
    default="orbit",
    show_default=True,
    help="Reach every orbit, or every state.",
)
@arguments.restriction_options
@click.option("--costs", "costs_file", metavar="FILE", help="A cost by node. Others cost 1.")
@click.option(
    "--max-time", type=click.IntRange(min=0), metavar="T", help="Arrive within T steps (L ≤ T)."
)
@click.option("--all", "list_all", is_flag=True, help="List all smallest sets.")
@click.option("--minimal", is_flag=True, help="With --all, list all inclusion-minimal sets.")
@click.option(
    "--limit",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"With --all, list at most N sets.  [default: {DEFAULT_LIMIT}]",
)
@click.option("--tradeoff", "show_front", is_flag=True, help="Give the front of size against time.")
@arguments.outputs_option("With --tradeoff, draw the front as .svg, .png or .pdf.")
@arguments.time_limit_option
@arguments.json_flag
@arguments.full_flag
def command(
    model_file: str,
    from_format: str | None,
    goal: Goal,
    require: tuple[str, ...],
    forbid: tuple[str, ...],
    candidates: tuple[str, ...],
    costs_file: str | None,
    max_time: int | None,
    list_all: bool,
    minimal: bool,
    limit: int | None,
    show_front: bool,
    outputs: tuple[str, ...],
    time_limit: float,
    as_json: bool,
    full: bool,
) -> int:
    """Find the smallest set of nodes to control.

    Exits with 0 if there is a valid set, and says whether it is proved smallest. Exits with 1 if
    the restrictions leave none. Ctrl-C gives the best set so far.

    \b
    Example:
      cbnio minimize models/dna_damage.bnet
      cbnio minimize models/two_cycles.bnet --goal state --all
      cbnio minimize models/three_cycles.bnet --tradeoff --forbid n1
    """
    deadline = Deadline(time_limit)
    _check_modes(list_all, minimal or limit is not None, show_front, bool(outputs))
    arguments.refuse_to_overwrite([model_file, costs_file], outputs)
    model = arguments.read_model(model_file, from_format)
    options: dict[str, Any] = {
        "require": arguments.names_from(model, require),
        "forbid": arguments.names_from(model, forbid),
        "candidates": arguments.optional_names_from(model, candidates),
        "max_time": max_time,
    }
    if costs_file is not None:
        options["costs"] = read_costs(model, load(arguments.readable(costs_file)))
    result: Minimum | MinimumSets | Tradeoff
    with status_line("searching") as progress:
        options |= {"time_limit": deadline.remaining, "progress": progress}
        if list_all:
            result = minimum_sets(
                model, goal, minimal=minimal, limit=limit or DEFAULT_LIMIT, **options
            )
        else:
            result = (tradeoff if show_front else minimize)(model, goal, **options)
    best = result if isinstance(result, Minimum) else result.best
    if outputs and best.controls is not None:
        write(result, *outputs)
    if as_json:
        details = {key: value for key, value in fields_of(result).items() if key != "best"}
        print_json(fields_of(best) | details)
    else:
        with Page(full) as page:
            restricted = bool(require or forbid or candidates)
            _Report(page, best, costs_file is not None, restricted, max_time).show(result)
    status = STATUS["no" if best.controls is None else "yes"]
    if busy_threads():
        atexit.register(_leave_solver_behind, status)
    return status


def _leave_solver_behind(status: int) -> None:
    """The answer is out, so the user need not wait for a cancelled solver to wind down."""
    if busy_threads():
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)


def _check_modes(list_all: bool, shapes_list: bool, show_front: bool, draws: bool) -> None:
    if list_all and show_front:
        remedy = "Run --tradeoff, and then --all --max-time T for one of its times"
        raise CbnioError("--all and --tradeoff do not combine", remedy)
    if shapes_list and not list_all:
        raise CbnioError("--minimal and --limit apply to a list of sets", "Add --all")
    if draws and not show_front:
        remedy = "Add --tradeoff, or save the result with --json > FILE"
        raise CbnioError("-o draws the front of size against time", remedy)


@dataclass(frozen=True)
class _Report:
    page: Page
    best: Minimum
    has_costs: bool
    is_restricted: bool
    max_time: int | None

    def show(self, result: Minimum | MinimumSets | Tradeoff) -> None:
        if self.best.controls is None:
            self._show_refusal()
            return
        if isinstance(result, Tradeoff):
            self._show_front(result)
        elif isinstance(result, MinimumSets):
            self._show_sets(result)
        else:
            self._show_set(self.best.controls)
        self._show_claim()
        if self.best.stopped_by:
            self.page.paragraph(_STOPS[self.best.stopped_by])

    @property
    def _subject(self) -> str:
        return "allowed set" if self.is_restricted else "set"

    @property
    def _within(self) -> str:
        return "" if self.max_time is None else f" within {counted(self.max_time, 'step')}"

    @property
    def _condition(self) -> str:
        bounded = "" if self.max_time is None else f", with L at most {self.max_time:,}"
        return f"the graph condition ({_CONDITIONS[self.best.goal]}{bounded})"

    def _measure(self, cost: float | None) -> str:
        return f"cost {cost:,}" if self.has_costs else counted(int(cost or 0), "node")

    def _show_refusal(self) -> None:
        best, page = self.best, self.page
        if best.exact:
            page.paragraph(f"No allowed set can reach every {best.goal}{self._within}.")
        else:
            page.paragraph(f"No allowed set meets {self._condition}.")
        page.paragraph(best.reason or "", indent="  ")
        if len(nodes := best.cycle or best.path or ()) > 10:
            page.paragraph(f"nodes: {page.names(nodes)}", indent="  ")
        if not best.exact:
            page.paragraph("The model is not conjunctive, so a set might control it all the same.")

    def _show_set(self, controls: tuple[str, ...]) -> None:
        best, page = self.best, self.page
        cost = f", {self._measure(best.cost)}" if self.has_costs else ""
        page.line(
            f"{best.goal.capitalize()}-controlling set of {counted(len(controls), 'node')}{cost}:"
        )
        page.paragraph(page.names(controls, 100), indent="  ")
        page.line(f"Any {best.goal} is reached by step {best.time:,}.")

    def _show_sets(self, result: MinimumSets) -> None:
        page, kind = self.page, f"{result.goal}-controlling set"
        if result.minimal:
            title = counted(len(result.sets), f"inclusion-minimal {kind}")
        else:
            title = f"{counted(len(result.sets), kind)} of {self._measure(self.best.cost)}"
        if result.complete:
            page.line(f"{title}, and no other meets the graph condition:")
        else:
            advice = "" if self.best.stopped_by else " (raise --limit)"
            page.line(f"{title}, and there {'are' if advice else 'may be'} more{advice}:")
        shared = set(result.in_all) if len(result.sets) > 1 else set()
        for controls in page.each(result.sets, 12):
            names = page.names([name for name in controls if name not in shared], 12)
            page.paragraph(f"{'* + ' if shared else ''}{names}", indent="  ")
        scope = "" if result.classified else " of those found"
        for label, nodes in (
            (f"{'* ' if shared else ''}In all", result.in_all),
            ("In some", result.in_some),
            ("In none", result.in_none),
        ):
            page.paragraph(f"{label}{scope} ({len(nodes):,}): {page.names(nodes)}")

    def _show_front(self, result: Tradeoff) -> None:
        page = self.page
        page.line(f"{result.goal.capitalize()}-controlling sets, from the fastest to the slowest:")
        points = result.points
        if len(page.first(points, 30)) < len(points):
            points = points[:15] + points[-15:]
        rows = [
            [
                point.time,
                f"{point.cost:,}",
                "yes" if point.optimal else f"no, at least {point.lower_bound:,}",
                page.names(point.controls, 6),
            ]
            for point in points
        ]
        if len(points) < len(result.points):
            rows.insert(15, ["...", "", "", ""])
        page.table(["time", "cost" if self.has_costs else "size", "optimal", "controls"], rows)
        page.line("The front is complete." if result.complete else "The front may lack points.")

    def _show_claim(self) -> None:
        best, page = self.best, self.page
        least, less = ("cheapest", "cheaper") if self.has_costs else ("smallest", "smaller")
        claim = (
            f"can reach every {best.goal}{self._within}"
            if best.exact
            else f"meets {self._condition}"
        )
        bound = self._measure(best.lower_bound)
        if best.optimal:
            page.paragraph(f"Proved {least} at {bound}: no {less} {self._subject} {claim}.")
        else:
            page.paragraph(f"Not proved {least}: no {self._subject} below {bound} {claim}.")
        if not best.exact:
            page.paragraph(
                "That condition is enough, but in a model that is not conjunctive it may not be "
                f"needed, so a {less} set might also work."
            )
