"""The command line: arguments and rendering only."""

from cbnio.cli.app import main

__all__ = ["main"]
