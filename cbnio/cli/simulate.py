from collections.abc import Iterable

import click

from cbnio.analysis.simulation import simulate
from cbnio.cli import arguments
from cbnio.cli.output import Page, print_json
from cbnio.core.errors import CbnioError, warn
from cbnio.core.series import Trajectory
from cbnio.core.states import parse_state
from cbnio.export import write, writers_for
from cbnio.formats.reading import read_schedule


@click.command("simulate")
@arguments.model_argument
@click.option("--schedule", "schedule_file", metavar="FILE", help="A .csv, .tsv or .json to play.")
@arguments.state_option("--initial", "Initial values. Other nodes start unknown.")
@click.option("--model-initial", is_flag=True, help="Start from the model file's initial values.")
@click.option(
    "--steps",
    type=click.IntRange(min=0),
    metavar="N",
    help="Run to t = N.  [default: to the schedule's end, or else until a state comes back]",
)
@arguments.outputs_option("Write the trajectory (.csv, .tsv, .json) or draw it (.svg, .png, .pdf).")
@arguments.to_option
@arguments.transpose_flag
@arguments.json_flag
@arguments.full_flag
def command(
    model_file: arguments.ModelFile,
    schedule_file: str | None,
    initial: str | None,
    model_initial: bool,
    steps: int | None,
    outputs: tuple[str, ...],
    to_format: str | None,
    transpose: bool,
    as_json: bool,
    full: bool,
) -> None:
    """Run a model, with or without a schedule.

    Each value shown holds whatever the unknown initial values are. STATE is a bit string, a list
    such as a=1,b=0,*=0, or @FILE.

    \b
    Example:
      cbnio simulate models/two_cycles.bnet --initial 'v2=0,*=1' --steps 8
    """
    files = arguments.writable(outputs, as_json)
    writers_for(Trajectory, files, to_format)
    arguments.refuse_to_overwrite([model_file.path, schedule_file], outputs)
    model = model_file.read()
    schedule = None if schedule_file is None else read_schedule(arguments.readable(schedule_file))
    try:
        model.locate(schedule or ())
    except CbnioError as error:
        error.file = schedule_file
        raise
    if model_initial and not model.initial:
        warn(f"{model_file.path} has no initial values")
    start = dict(model.initial) if model_initial else {}
    if (given := arguments.state_from(model, initial)) is not None:
        start |= {model.nodes[node]: value for node, value in parse_state(model, given).items()}
    trajectory = simulate(model, schedule, start, steps)
    if outputs:
        write(trajectory, *files, format=to_format, transpose=transpose)
    if as_json:
        print_json({"trajectory": trajectory})
    elif "-" not in outputs:
        with Page(full) as page:
            _show(page, trajectory)


def _show(page: Page, trajectory: Trajectory) -> None:
    times = page.first(range(trajectory.length), 25)
    controls = trajectory.schedule
    nodes = [*controls, *(node for node in trajectory if node not in controls)]
    labels = {node: f"{node} *" if node in controls else node for node in page.first(nodes, 40)}
    margin, width = max(map(len, ["time", *labels.values()])), len(str(times[-1])) + 1

    def show(label: str, cells: Iterable[object]) -> None:
        page.line(label.ljust(margin) + "".join(f" {cell:>{width}}" for cell in cells))

    show("time", times)
    for node, label in labels.items():
        show(label, ("?" if value is None else value for value in trajectory[node][: len(times)]))
    known = sum(row[-1] is not None for row in trajectory.values())
    page.line(f"At t = {trajectory.length - 1}, {known:,} of {len(nodes):,} nodes are known.")
    if controls:
        page.line(f"* is a control, released after t = {controls.length - 1}.")
