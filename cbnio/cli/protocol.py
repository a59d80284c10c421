"""A plan in words that a lab can follow."""

import itertools
from collections.abc import Sequence

from cbnio.analysis.steering.plan import Plan
from cbnio.cli.output import Page
from cbnio.core.errors import counted
from cbnio.core.series import packed

_MOST_INSTRUCTIONS = 20
_MOST_SPANS = 8


def show_plan(page: Page, plan: Plan) -> None:
    if plan.schedule is None:
        _show_failure(page, plan)
        return
    inputs = set(plan.model.inputs)
    others = [name for name in plan.controls if name not in inputs]
    held_inputs = len(plan.controls) - len(others)
    share = f" ({counted(held_inputs, 'input')}, {len(others):,} other)" if held_inputs else ""
    page.line(f"Yes, with {counted(len(plan.controls), 'control')}{share}:")
    groups: dict[tuple[bytes, bool], list[str]] = {}
    for name in (*others, *(name for name in plan.controls if name in inputs)):
        groups.setdefault((packed(plan.schedule)[name], name in inputs), []).append(name)
    for (row, is_input), names in page.each(list(groups.items()), _MOST_INSTRUCTIONS):
        ending = f"then leave {_word(row[-1])}" if is_input else "then release"
        page.paragraph(f"hold {page.names(names, 12)} {_spans(page, row)}, {ending}", indent="  ")
    if not groups:
        page.line("  the model gets there by itself")
    page.paragraph(f"{_arrival(plan)} Proved for every initial state, under synchronous updates.")
    if claim := _claim(plan, len(others)):
        page.paragraph(claim)


def _word(value: int) -> str:
    return "on" if value else "off"


def _spans(page: Page, row: Sequence[int]) -> str:
    spans, start = [], 0
    for value, run in itertools.groupby(row):
        end = start + len(list(run)) - 1
        times = f"at step {start}" if start == end else f"for steps {start}–{end}"
        spans.append(f"{_word(value)} {times}")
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
    if plan.period is None:
        where = "a target orbit (which one may depend on the initial state)"
    else:
        where = "the target orbit " + (
            "(a fixed point)" if plan.period == 1 else f"(period {plan.period})"
        )
    return f"The model is on {where} from {when}, and stays on it after release."


def _claim(plan: Plan, non_inputs: int) -> str:
    if plan.minimality == "smallest":
        return "Apart from inputs, no control could be spared." if non_inputs else ""
    if plan.minimality == "smallest-provable":
        return (
            "No allowed set with fewer controls, inputs aside, has a schedule of up to "
            f"{plan.horizon} steps that cbnio can prove."
        )
    return "A smaller set of controls may exist." if plan.minimality else ""


def _show_failure(page: Page, plan: Plan) -> None:
    heading = "No, the target cannot be reached" if plan.verdict == "no" else "Unknown"
    page.paragraph(f"{heading}: {plan.reason}.")
    if plan.further_controls:
        outcome = "To reach it" if plan.verdict == "no" else "To settle it"
        page.paragraph(f"{outcome}, also control {page.names(plan.further_controls)}.")
