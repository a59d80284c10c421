"""JSON input, with errors that give the place and with no key silently dropped."""

import json

from cbnio.core.errors import CbnioError
from cbnio.formats.files.source import Source


def is_json(source: Source) -> bool:
    return source.head.lstrip()[:1] in ("{", "[")


def read_json(source: Source) -> object:
    try:
        return json.loads(source.text, object_pairs_hook=_unique_keys)
    except json.JSONDecodeError as error:
        raise CbnioError(
            f"this is not valid JSON ({error.msg})",
            "Correct it there",
            line=error.lineno,
            column=error.colno,
        ) from None
    except (RecursionError, ValueError):
        cause = "the JSON nests too deeply or holds too long a number"
        raise CbnioError(cause, "Check that this is the right file") from None


def _unique_keys(pairs: list[tuple[str, object]]) -> dict[str, object]:
    mapping: dict[str, object] = {}
    for key, value in pairs:
        if key in mapping:
            raise CbnioError(f"the key {key!r} comes twice", "Keep one of them")
        mapping[key] = value
    return mapping
