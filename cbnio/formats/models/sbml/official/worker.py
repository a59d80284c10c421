"""The process in which libSBML runs: a document on standard input, and JSON on standard output.

It is run as a script, and imports nothing of cbnio's.
"""

import json
import os
import sys
import threading
from contextlib import suppress
from typing import Any

_STACK_BYTES = 2**28  # libSBML recurses into MathML


def main(job: str, seconds: str, memory: str) -> None:
    _limit(int(seconds), int(memory))
    with os.fdopen(os.dup(1), "w") as results:
        os.dup2(2, 1)
        text = sys.stdin.buffer.read().decode()
        threading.stack_size(_STACK_BYTES)
        thread = threading.Thread(target=lambda: json.dump(_perform(job, text), results))
        thread.start()
        thread.join()


def _limit(seconds: int, memory: int) -> None:
    """The parent keeps the time too, but may itself be killed."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))


def _perform(job: str, text: str) -> dict[str, Any]:
    import libsbml

    resolvers = libsbml.SBMLResolverRegistry.getInstance()
    while resolvers.getNumResolvers():  # without one, no other document can be opened
        resolvers.removeResolver(0)
    document = libsbml.readSBMLFromString(text)
    flat = None
    if job == "validate":
        document.checkConsistency()
    elif not any(finding[1] == "error" for finding in _findings(document)):
        options = libsbml.ConversionProperties()
        options.addOption("flatten comp", True)
        if document.convert(options) == libsbml.LIBSBML_OPERATION_SUCCESS:
            flat = libsbml.writeSBMLToString(document)
    return {"findings": _findings(document), "flat": flat}


def _findings(document: Any) -> list[tuple[int | None, str, str, str, int]]:
    return [
        (
            found.getLine() or None,
            "info" if found.isInfo() else "warning" if found.isWarning() else "error",
            " ".join(found.getMessage().split()),
            " ".join(found.getShortMessage().split()).rstrip("."),
            found.getErrorId(),
        )
        for found in map(document.getError, range(document.getNumErrors()))
    ]


if __name__ == "__main__":
    main(*sys.argv[1:])
