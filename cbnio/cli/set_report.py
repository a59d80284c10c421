"""The results of `minimize` in words, claiming no more than is proved."""

from dataclasses import dataclass

from cbnio.analysis.minimization.results import Minimum, MinimumSets, Tradeoff
from cbnio.cli.output import Page
from cbnio.core.errors import counted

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


@dataclass(frozen=True)
class SetReport:
    page: Page
    best: Minimum
    has_costs: bool
    is_restricted: bool
    max_time: int | None

    def show(self, result: Minimum | MinimumSets | Tradeoff) -> None:
        if self.best.controls is None:
            self._show_refusal()
            return
        if isinstance(result, Tradeoff) and result.points:
            self._show_front(result)
        elif isinstance(result, MinimumSets) and result.sets:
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
        if best.stopped_by:
            page.paragraph(f"unknown: {best.reason} (see --time-limit)")
            return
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
        elif not best.lower_bound:
            page.paragraph(f"Not proved {least}.")
            return
        else:
            page.paragraph(f"Not proved {least}: no {self._subject} below {bound} {claim}.")
        if not best.exact:
            page.paragraph(
                "That condition is enough, but in a model that is not conjunctive it may not be "
                f"needed, so a {less} set might also work."
            )
