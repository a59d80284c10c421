"""The ``cbnio`` command group, and the one place where errors become exit statuses."""

import importlib
import io
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import click

from cbnio import __version__
from cbnio.cli.output import BAD_INPUT, CLOSED_PIPE, INTERRUPTED
from cbnio.core.errors import CbnioError, CbnioWarning

COMMANDS = (
    "check",
    "convert",
    "controllable",
    "minimize",
    "orbits",
    "steer",
    "simulate",
    "batch",
    "formats",
)


class _Commands(click.Group):
    """Each command is ``command`` in the module of its name, imported only when it runs."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"cbnio.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        with _plain_warnings(), _exit_statuses():
            status = super().invoke(ctx)
            sys.stdout.flush()
        ctx.exit(status or 0)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    shown = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            click.echo(f"warning: {message}", err=True)

    with warnings.catch_warnings():
        warnings.simplefilter("always", CbnioWarning)
        warnings.showwarning = show
        yield


@contextmanager
def _exit_statuses() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        _discard_output()
        sys.exit(CLOSED_PIPE)
    except KeyboardInterrupt:
        click.echo("interrupted", err=True)
        sys.exit(INTERRUPTED)
    except CbnioError as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(BAD_INPUT)
    except OSError as error:
        click.echo(f"error: {error}. Check the disk and the output.", err=True)
        _discard_output()
        sys.exit(BAD_INPUT)


def _discard_output() -> None:
    """Otherwise Python flushes again as it exits, and complains."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="cbnio")
def cli() -> None:
    """Find which genes to control, and with what time course, in a Boolean model.

    All guarantees are for synchronous updates.

    \b
    Example:
      cbnio check models/dna_damage.bnet
      cbnio steer models/dna_damage.bnet --orbit-where Apoptosis=1 -o inputs.csv

    Exit status: 0 done or yes, 1 no, 2 bad input or usage, 3 unknown.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.set_int_max_str_digits(0)  # a count of orbits can have any number of digits
    cli(arguments, prog_name="cbnio")
