"""libSBML's findings as text."""

from collections.abc import Sequence

from cbnio.cli.output import Page
from cbnio.core.errors import counted
from cbnio.formats.models.sbml.official.process import Finding
from cbnio.formats.models.sbml.official.validation import errors_in

_SEVERITIES = ("error", "warning", "info")


def show_findings(page: Page, findings: Sequence[Finding]) -> None:
    """Errors first. Each kind has its lines, and a kind of error its first message too."""
    errors = len(errors_in(findings))
    counts = f"{counted(errors, 'error')}, {counted(len(findings) - errors, 'warning')}"
    page.line(f"{'Not valid' if errors else 'Valid'} SBML, by libSBML: {counts}")
    kinds: dict[tuple[str, int], list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: _SEVERITIES.index(finding.severity)):
        kinds.setdefault((finding.severity, finding.code), []).append(finding)
    for alike in page.each(list(kinds.values()), 12):
        first = alike[0]
        lines = list(dict.fromkeys(str(finding.line) for finding in alike if finding.line))
        place = f" (line{'s' * (len(lines) > 1)} {page.names(lines, 10)})" if lines else ""
        page.paragraph(f"{first.severity} {first.code}: {first.kind}{place}", indent="  ")
        for finding in page.first(alike, int(first.severity == "error")):
            where = f"line {finding.line}: " if finding.line else ""
            page.paragraph(f"{where}{finding.message}", indent="      ")
