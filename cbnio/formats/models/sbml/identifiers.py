"""Ids and metaids that are valid and used once."""

import re

_SYNTAX = {"id": re.compile(r"[A-Za-z_]\w*", re.A), "metaid": re.compile(r"[A-Za-z_][\w.-]*", re.A)}


class Identifiers:
    """Hands out the values of one attribute. New ones avoid all that the source document has."""

    def __init__(self, attribute: str, source: bytes) -> None:
        self._syntax = _SYNTAX[attribute]
        # Whatever looks like the attribute is avoided, which costs nothing and needs no parse.
        values = re.findall(attribute.encode() + rb"""\s*=\s*["']\s*([\w.-]+)""", source)
        self._reserved = set(map(bytes.decode, values))
        self._used: set[str] = set()
        self._last_number: dict[str, int] = {}

    def __contains__(self, value: str) -> bool:
        return value in self._used

    def kept(self, value: str) -> str:
        """A value from the source, changed only if it is invalid or already in use."""
        if value in self._used or not self._syntax.fullmatch(value):
            return self.new(value)
        self._used.add(value)
        return value

    def new(self, wanted: str) -> str:
        if not self._syntax.fullmatch(wanted):
            wanted = "_" + re.sub(r"\W", "_", wanted, flags=re.A)
        value = wanted
        while value in self._used or value in self._reserved:
            self._last_number[wanted] = self._last_number.get(wanted, 1) + 1
            value = f"{wanted}_{self._last_number[wanted]}"
        self._used.add(value)
        return value
