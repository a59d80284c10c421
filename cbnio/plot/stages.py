"""What the pictures of a plan say about it, and the table of a plan that has no clock."""

from cbnio.analysis.steering.plan import Plan, proved_stages
from cbnio.core.errors import counted, listing
from cbnio.core.grid import Cell, Grid, Row
from cbnio.core.states import described


def control_count(plan: Plan) -> int:
    return len(plan.model.grouped(plan.model.locate(plan.controls)))


def target_nodes(plan: Plan) -> frozenset[str]:
    """None if the target has every node, as marks would then say nothing."""
    model, goal = plan.model, plan.context.goal
    named = () if len(goal) == len(model.nodes) else goal.keys() - model.fixed_values.keys()
    return frozenset(model.names(named))


def notes(plan: Plan) -> list[str]:
    context = plan.context
    lines = [f"Target: {context.target}."] * bool(context.target)
    lines += [f"From: {context.initial}."] * bool(context.initial)
    if fixed := described(plan.model, plan.model.fixed_values):
        lines.append(f"Fixed: {listing(fixed)}.")
    if plan.schedule is None:
        for number, stage in enumerate(plan.stages or (), 1):
            holds = listing(f"{name}={level}" for name, level in stage.items())
            lines.append(f"Stage {number}: {holds or 'nothing'}.")
        lines.append(
            "Each stage lasts until the network settles, and an empty cell is not held. Proved "
            "with probability 1 under asynchronous updates."
        )
    elif plan.stages:
        lines.append("The stages hold in any order of updates, and are drawn for synchronous ones.")
    return lines


def stage_grid(plan: Plan) -> Grid:
    """The controls and the target's nodes against the stages, with the target last."""
    model, goal, stages = plan.model, plan.context.goal, proved_stages(plan).holds
    controls = model.grouped(model.locate(plan.controls))
    named = goal.keys() - model.fixed_values.keys()
    others = (s for s in model.species if not named.isdisjoint(s.nodes))
    shown = plan.context.shown
    rows = []
    for species in model.grouped(shown) if shown else dict.fromkeys((*controls, *others)):
        levels = species.levels_with(goal)
        wanted: Cell = levels[0] if len(levels) == 1 else range(levels[0], levels[-1] + 1)
        cells = [stage.get(species.name) for stage in stages]
        last = None if goal.keys().isdisjoint(species.nodes) else wanted
        rows.append(Row(species.name, len(species.nodes), [*cells, last]))
    columns = [*(f"stage {number}" for number in range(1, len(stages) + 1)), "target"]
    title = f"Steering with {counted(len(controls), 'control')} in {counted(len(stages), 'stage')}"
    return Grid(title, columns, rows, notes=notes(plan))
