"""A plan in words that a lab can follow."""

import itertools
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cbnio.analysis.steering.plan import Plan
from cbnio.cli.output import Page
from cbnio.core.errors import counted
from cbnio.core.series import packed
from cbnio.core.states import described

_MOST_INSTRUCTIONS = 20
_MOST_SPANS = 8
_MOST_NAMES = 12
_MOST_PLANS = 20
_ROUND = "a round, in which every node updates at least once"


def show_plan(page: Page, plan: Plan, constant: bool) -> None:
    """``constant`` says that only constant holds were searched."""
    if plan.verdict != "yes":
        _show_failure(page, plan)
        return
    plans = plan.plans or (plan,)
    for number, each in enumerate(page.first(plans, _MOST_PLANS), 1):
        _Protocol(page, each).show(f"Plan {number}" if len(plans) > 1 else "Yes")
        if len(plans) > 1:
            page.line()
    if claim := _claim(plan, constant):
        page.paragraph(claim)
    if plan.complete is not None and plan.minimality:
        kind = "of this size" + " with such a proof" * (plan.minimality == "smallest-provable")
        page.paragraph(
            f"{counted(len(plans), 'set')}. "
            + (
                f"There is no other {kind}."
                if plan.complete
                else "There may be more (see --limit)."
            )
        )
    if plan.complete is not None and plan.context.spared:
        page.spared(plan.model, plan.context.spared)


class _Protocol:
    def __init__(self, page: Page, plan: Plan) -> None:
        self._page, self._plan = page, plan
        controls = plan.model.grouped(map(plan.model.index.__getitem__, plan.controls))
        inputs = set(map(plan.model.index.__getitem__, plan.model.inputs))
        self._inputs = {control.name for control in controls if inputs.issuperset(control.nodes)}
        self._controls = sorted(controls, key=lambda control: control.name in self._inputs)

    def show(self, heading: str) -> None:
        page, plan, inputs, total = self._page, self._plan, len(self._inputs), len(self._controls)
        share = f" ({counted(inputs, 'input')}, {total - inputs:,} other)" if inputs else ""
        page.line(f"{heading}, with {counted(total, 'control')}{share}:")
        lines: Iterable[str] = ["the model gets there by itself"]
        if plan.stages is None and total:
            lines = self._by_steps()
        elif plan.stages and any(plan.stages):
            lines = self._by_stages(plan.stages)
        for line in lines:
            page.paragraph(line, indent="  ")
        starts = "every initial state"
        if origin := plan.context.initial:
            is_orbit = origin.startswith(("orbit:", "the ", "an attractor of"))
            starts += f" {'on' if is_orbit else 'with'} {origin}"
        if plan.stages is None:
            page.paragraph(f"{_arrival(plan)} Proved for {starts}, under synchronous updates.")
            page.paragraph(_other_orders(plan))
        else:
            page.paragraph(f"{_outcome(plan)} Proved for {starts}, {_guarantee(plan)}")

    def _by_steps(self) -> Iterator[str]:
        page, plan = self._page, self._plan
        assert plan.schedule is not None
        groups: dict[tuple[Sequence[int], bool, bool], list[str]] = {}
        for control in self._controls:
            rows = [packed(plan.schedule)[name] for name in plan.model.names(control.nodes)]
            levels = rows[0] if len(rows) == 1 else tuple(map(sum, zip(*rows, strict=True)))
            key = levels, len(rows) > 1, control.name in self._inputs
            groups.setdefault(key, []).append(control.name)
        for (row, has_levels, is_input), names in page.each([*groups.items()], _MOST_INSTRUCTIONS):
            ending = f"then leave {_word(row[-1], has_levels)}" if is_input else "then release"
            spans = _spans(page, row, has_levels)
            yield f"hold {page.names(names, _MOST_NAMES)} {spans}, {ending}"

    def _by_stages(self, stages: Sequence[Mapping[str, int]]) -> list[str]:
        rounds, lines = self._plan.rounds, []
        for number, (before, stage) in enumerate(itertools.pairwise([{}, *stages])):
            released = [name for name in before if name not in stage]
            new = {name: level for name, level in stage.items() if before.get(name) != level}
            steps = [f"release {self._page.names(released, _MOST_NAMES)}"] * bool(released)
            steps += [f"hold {self._holds(new)}"] * bool(new)
            if kept := [name for name in stage if name not in new and name not in self._inputs]:
                steps.append(f"keep holding {self._page.names(kept, _MOST_NAMES)}")
            text = ", ".join(steps)
            text += " " if len(steps) == 1 and new else ", and wait " if steps else "wait "
            bound = f" (needs at most {counted(rounds[number], 'round')})" if rounds else ""
            lines.append(f"{text[0].upper()}{text[1:]}until the network settles{bound}.")
        if self._plan.target == "orbit":
            lines.append(f"Release all{', and leave the inputs as they are' * bool(self._inputs)}.")
        lines = [f"{number}. {line}" for number, line in enumerate(lines, 1)]
        if idle := [c.name for c in self._controls if not any(c.name in each for each in stages)]:
            lines.append(f"{self._page.names(idle, _MOST_NAMES)} need not be held.")
        return lines

    def _holds(self, levels: Mapping[str, int]) -> str:
        groups: dict[str, list[str]] = {}
        held = [control for control in self._controls if control.name in levels]
        for control in held:
            word = _word(levels[control.name], len(control.nodes) > 1)
            groups.setdefault(word, []).append(control.name)
        parts = (f"{self._page.names(names, _MOST_NAMES)} {word}" for word, names in groups.items())
        return " and ".join(parts)


def _word(level: int, has_levels: bool) -> str:
    return f"at level {level}" if has_levels else "on" if level else "off"


def _spans(page: Page, row: Sequence[int], has_levels: bool) -> str:
    spans, start = [], 0
    for level, run in itertools.groupby(row):
        end = start + len(list(run)) - 1
        times = f"at step {start}" if start == end else f"for steps {start}–{end}"
        spans.append(f"{_word(level, has_levels)} {times}")
        start = end + 1
    shown = page.first(spans, _MOST_SPANS)
    rest = f", and so on to step {len(row) - 1}" if len(shown) < len(spans) else ""
    return ", ".join(shown) + rest


def _arrival(plan: Plan) -> str:
    when = f"step {plan.arrival}"
    if plan.earliest and plan.arrival:
        when += ", the earliest that can be proved"
    if plan.target == "state":
        return f"The target state is reached at {when}. It holds at that moment, and may not last."
    onset = (
        "" if plan.holds_from is None else f"The target's values hold from step {plan.holds_from}"
    )
    if not plan.on_orbit:
        return f"{onset}, and last after release. When the rest of the model settles is not proved."
    if plan.period is None:
        where = "a target orbit (which one may depend on the initial state)"
    else:
        where = "the target orbit " + (
            "(a fixed point)" if plan.period == 1 else f"(period {plan.period})"
        )
    arrival = f"The model is on {where} from {when}, and stays on it after release."
    return f"{onset}. {arrival}" if onset else arrival


def _other_orders(plan: Plan) -> str:
    if "any" not in plan.holds_under:
        advice = "For a plan that does not, add --update any"
        if plan.period not in (None, 1) and plan.holds_from is None:
            advice = "--update any cannot reach one given cycle, but --update asynchronous can"
        return f"As proved, it needs synchronous timing. {advice}."
    late = " The target may then come some rounds after release." * (plan.target == "orbit")
    if not plan.controls:
        return "It also gets there in any order of updates."
    return f"It also holds in any order of updates: let each step last {_ROUND}, or longer.{late}"


def _outcome(plan: Plan) -> str:
    if plan.target == "state":
        if plan.rounds and not any(plan.stages or ()):
            return f"The target state holds within {counted(plan.rounds[-1], 'round')}."
        return "The target state holds at the end, and may not last after release."
    subject = "The model is on the target attractor" if plan.orbit else "The target's values hold"
    when = "in the end"
    if plan.rounds and plan.stages:
        when = f"within {counted(plan.rounds[-1], 'round')} of" if plan.rounds[-1] else "at"
        when += " release"
    elif plan.rounds:
        when = f"within {counted(plan.rounds[-1], 'round')}"
    return f"{subject} {when}, and from then on."


def _guarantee(plan: Plan) -> str:
    if "any" in plan.holds_under:
        return "in any order of updates. In a round, every node updates at least once."
    return (
        "with probability 1 under asynchronous updates. The network has settled when it is in an "
        "attractor, which takes no fixed time."
    )


def _claim(plan: Plan, constant: bool) -> str:
    if plan.minimality == "smallest":
        if set(plan.controls) <= set(plan.model.inputs):
            return ""
        return f"Apart from inputs, no allowed set has fewer {'constant ' * constant}controls."
    if plan.minimality == "smallest-provable":
        assert plan.horizon is not None
        kind = (
            f"a three-valued proof of up to {plan.horizon} steps"
            if plan.stages is None
            else f"a plan of up to {counted(plan.horizon, 'stage')} that cbnio can prove"
        )
        return f"No allowed set with fewer controls, inputs aside, has {kind}."
    return "A smaller set of controls may exist." if plan.minimality else ""


def _show_failure(page: Page, plan: Plan) -> None:
    heading = "No, the target cannot be reached"
    if plan.verdict != "no":
        heading = "Unknown"
    elif plan.context.spared:
        heading = "Not without controlling the target's own nodes"
    page.paragraph(f"{heading}: {plan.reason}.")
    names = [c.name for c in plan.model.grouped(plan.model.locate(plan.further_controls))]
    if names and plan.context.spared:
        page.paragraph(f"To reach it, add --require {shlex.quote(','.join(names))}.")
    elif names:
        outcome = "To reach it" if plan.verdict == "no" else "To settle it"
        page.paragraph(f"{outcome}, also control {page.names(names)}.")
    if plan.context.lacks_orbit:
        fixed = ",".join(described(plan.model, plan.model.fixed_values))
        scheme = f" --update {plan.update}" * (plan.update != "synchronous")
        scheme += f" --fix {shlex.quote(fixed)}" * bool(fixed)
        page.line("A change that stays in place may create one. To list such changes, run")
        page.line(f"  cbnio intervene MODEL --target {shlex.quote(plan.context.target)}{scheme}")
