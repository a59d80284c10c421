import click

from cbnio.analysis.conjunctive.conjunctions import CheckReport, Violation, check
from cbnio.cli import arguments
from cbnio.cli.output import STATUS, Page, fields_of, print_json
from cbnio.core.errors import counted


@click.command("check")
@arguments.model_argument
@arguments.json_flag
@arguments.full_flag
def command(model_file: arguments.ModelFile, as_json: bool, full: bool) -> int:
    """Describe a model and verify each rule.

    Exits with 0 if every rule is a conjunction (an AND of activators), and with 1 if not.

    \b
    Example:
      cbnio check models/dna_damage.bnet
    """
    model, format_id = model_file.read_with_format()
    report = check(model)
    if as_json:
        print_json({"format": format_id, **fields_of(report)})
    else:
        with Page(full) as page:
            page.line(f"Read as {format_id}")
            _show_graph(page, report)
            _show_rules(page, report)
    return STATUS["yes" if report.conjunctive else "no"]


def _show_graph(page: Page, report: CheckReport) -> None:
    page.line(f"{counted(len(report.nodes), 'node')}, {counted(report.edges, 'edge')}")
    page.paragraph(f"Inputs ({len(report.inputs):,}): {page.names(report.inputs)}")
    if report.loop_number:
        page.line(f"Strongly connected, with loop number {report.loop_number}")
        return
    page.line(f"{counted(len(report.components), 'strongly connected component')}, no loop number")
    large = sorted((part for part in report.components if len(part) > 1), key=len, reverse=True)
    for part in page.each(large, 5):
        page.paragraph(f"{len(part):,} nodes: {page.names(part, 8)}", indent="  ")


def _show_rules(page: Page, report: CheckReport) -> None:
    if report.conjunctive:
        page.line("Conjunctive: every rule is an AND of activators, so all verdicts are exact")
        return
    page.line(f"Not conjunctive in {counted(len(report.violations), 'rule')}:")
    for violation in page.each(report.violations, 12):
        _show_violation(page, violation)
    page.line("`cbnio steer` and `cbnio minimize` work on this model all the same.")


def _show_violation(page: Page, violation: Violation) -> None:
    place = f" (line {violation.line})" if violation.line else ""
    page.paragraph(f"{violation.node}{place}: {violation.reason}", indent="  ")
    values = [f"{name}={value}" for name, value in violation.witness.items()]
    page.paragraph(
        f"gives {violation.value}{f' at {page.names(values, 8)}' if values else ''}, "
        f"where an AND gives {1 - violation.value}",
        indent="      ",
    )
