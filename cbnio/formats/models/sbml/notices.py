"""The doubts that reading a document raises."""

from cbnio.core.errors import listing, warn


class Notices:
    """One warning for each kind of doubt, however many species it touches."""

    def __init__(self) -> None:
        self._species: dict[str, dict[str, int]] = {}

    def add(self, notice: str, species: str, line: int) -> None:
        self._species.setdefault(notice, {}).setdefault(species, line)

    def give(self, file: str, with_lines: bool = True) -> None:
        for notice, lines in self._species.items():
            place = f"{file}, line {min(lines.values())}" if with_lines else file
            warn(f"{place}: for {listing(lines, 5)}, {notice}")
