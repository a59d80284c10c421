"""Drop the controls that a draft does not need, testing many subsets in one run."""

from collections.abc import Iterator, Mapping, Sequence

from cbnio.analysis.engines.circuit import Knowledge, circuit_of
from cbnio.analysis.steering.question import Problem
from cbnio.analysis.steering.targets import Draft
from cbnio.core.levels import Species

_BATCH = 256


def reaches_goal(problem: Problem, draft: Draft) -> bool:
    return bool(_lanes_reaching_goal(problem, draft, {}, 1))


def pruned(problem: Problem, draft: Draft, order: Sequence[Species]) -> Iterator[Draft]:
    """Ever smaller drafts, with controls dropped in ``order`` where the goal is still reached.

    In one run, lane i drops the first i + 1 controls, and a second set of lanes drops each alone.
    A control that cannot go alone is kept without another try.
    """
    pending = list(order)
    while pending:
        batch, count = pending[:_BATCH], min(len(pending), _BATCH)
        dropped = {
            node: (1 << count) - (1 << i) | 1 << count + i
            for i, control in enumerate(batch)
            for node in control.nodes
        }
        works = _lanes_reaching_goal(problem, draft, dropped, (1 << 2 * count) - 1)
        spare = (works & (1 << count) - 1).bit_length()
        draft = draft.only(
            draft.rows.keys() - {n for control in batch[:spare] for n in control.nodes}
        )
        undecided = [batch[i] for i in range(spare + 1, count) if works >> count + i & 1]
        pending = undecided + pending[_BATCH:]
        yield draft


def _lanes_reaching_goal(
    problem: Problem, draft: Draft, dropped: Mapping[int, int], lanes: int
) -> int:
    """``dropped`` gives the lanes in which a control follows its own rule instead."""
    circuit = circuit_of(problem.model)
    held = [(node, row, lanes ^ dropped.get(node, 0)) for node, row in draft.rows.items()]
    constant = draft.is_constant
    now = before = Knowledge.of(circuit.size)
    for node, value in problem.start.values.items():
        (now.on if value else now.off)[node] = lanes
    for time in range(draft.steps + 1):
        problem.deadline.check()
        if time:
            before, now = now, circuit.step(now, lanes)
        for node, row, where in held:
            shown, hidden = (now.on, now.off) if row[time] else (now.off, now.on)
            shown[node] |= where
            hidden[node] &= ~where
        if time and constant and now == before:
            break
    return now.lanes_with(draft.goal.items(), lanes)
