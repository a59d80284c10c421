import click

from cbnio.analysis.engines.orbit import Orbit
from cbnio.analysis.orbits.listing import OrbitList, orbits
from cbnio.cli import arguments
from cbnio.cli.output import STATUS, Page, print_json, status_line
from cbnio.core.errors import counted
from cbnio.core.runtime import Deadline

_LISTED_AS_TEXT = 10
_LONGEST_COUNT = 30


@click.command("orbits")
@arguments.model_argument
@arguments.state_option("--where", "Only orbits along which these values always hold.")
@click.option(
    "--limit",
    type=click.IntRange(min=0),
    metavar="N",
    help=f"List at most N.  [default: {_LISTED_AS_TEXT}; with --json or --full, 2 million bits]",
)
@arguments.time_limit_option
@arguments.json_flag
@arguments.full_flag
def command(
    model_file: arguments.ModelFile,
    where: str | None,
    limit: int | None,
    time_limit: float,
    as_json: bool,
    full: bool,
) -> int:
    """List the periodic orbits (attractors), short periods first.

    Updates are synchronous. STATE is a list such as a=1,b=0, or @FILE. Exits with 1 if no orbit
    matches, and with 3 if the time ran out before one was found.

    \b
    Example:
      cbnio orbits models/dna_damage.bnet --where Apoptosis=1 --limit 3
    """
    deadline = Deadline(time_limit)
    model = model_file.read()
    if limit is None and not as_json and not full:
        limit = _LISTED_AS_TEXT
    with status_line("Searching for orbits"):
        found = orbits(
            model, arguments.state_from(model, where), limit=limit, time_limit=deadline.remaining
        )
    if as_json:
        print_json(found)
    else:
        with Page(full) as page:
            _show(page, found)
    if found.orbits or (limit == 0 and not found.complete):
        return STATUS["yes"]
    return STATUS["no" if found.complete else "unknown"]


def _show(page: Page, found: OrbitList) -> None:
    if found.orbits:
        page.paragraph(f"Node order: {page.names(found.nodes)}")
    for number, orbit in enumerate(found.orbits, 1):
        page.line(f"Orbit {number}: {_heading(page, orbit)}")
        for time in page.each(range(orbit.period), 4):
            page.line(f"  {page.bits(orbit.states[time])}")
    listed = counted(len(found.orbits), "orbit")
    if found.complete:
        page.line(f"{listed}, and it is proved that there are no more.")
    elif found.count is not None:
        digits = len(str(found.count))
        total = f"{found.count}" if digits <= _LONGEST_COUNT else f"at least 10^{digits - 1}"
        page.line(f"{listed} of {total}. Raise --limit for more.")
    else:
        page.line(f"{listed} so far. Raise --limit or --time-limit for more, or add --where.")


def _heading(page: Page, orbit: Orbit) -> str:
    kind = "fixed point" if orbit.period == 1 else f"period {orbit.period}"
    return f"{kind}, necklace {page.bits(orbit.necklace)}" if orbit.necklace else kind
