"""``--time-limit``, and the answer of a command that it stops before there is any other."""

import json
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

import click

from cbnio.cli import supervisor
from cbnio.cli.output import STATUS
from cbnio.core.runtime import DEFAULT_TIME_LIMIT, OVERTIME, Deadline, OutOfTime, cancel_alarm

Function = TypeVar("Function", bound=Callable[..., Any])

_SECONDS_TO_WIND_UP = 0.4
_REASON = "the time limit came before any answer (see --time-limit)"


def time_limit_option(function: Function) -> Function:
    """Adds ``time_limit``, and holds the whole command to it."""

    @wraps(function)
    def command(**options: Any) -> Any:
        with Deadline(options["time_limit"]) as deadline:
            text = f"unknown: {_REASON}"
            if options.get("as_json"):
                text = json.dumps(_unknown(click.get_current_context().command.name, options))
            to_stderr = "-" in options.get("outputs", ())
            last_moment = deadline.remaining + OVERTIME + _SECONDS_TO_WIND_UP
            supervisor.answer_after(last_moment, text, to_stderr)
            try:
                return function(**options)
            except OutOfTime:
                click.echo(text, err=to_stderr)
                return STATUS["unknown"]
            finally:
                cancel_alarm()

    option = click.option(
        "--time-limit",
        type=click.FloatRange(min=0),
        default=DEFAULT_TIME_LIMIT,
        show_default=True,
        metavar="SECONDS",
        help="Stop searching after this long, and report the best answer so far.",
    )
    return cast(Function, option(command))


def _unknown(command: str | None, options: Mapping[str, Any]) -> dict[str, object]:
    """With the keys that a program expects of this command, and no claim in any of them."""
    keys: dict[str, object] = {
        key: options[key] for key in ("goal", "update", "max_size") if key in options
    }
    match command:
        case "orbits":
            keys |= {"nodes": [], "orbits": [], "count": None}
        case "intervene":
            keys |= {key: [] for key in ("interventions", "holds_under", "undecided")}
            keys |= {"target": options["target"], "complete_to": None, "counterexample": None}
        case "steer":
            keys |= {"target": "orbit" if options["state"] is None else "state", "earliest": False}
            keys |= {key: [] for key in ("controls", "further_controls", "holds_under", "plans")}
            keys |= dict.fromkeys(("schedule", "arrival", "method", "period", "horizon"))
            keys |= dict.fromkeys(("minimality", "stages", "rounds", "holds_from", "on_orbit"))
        case "minimize":
            keys |= dict.fromkeys(("controls", "cost", "lower_bound", "time"))
            keys |= dict.fromkeys(("cycle", "node", "path"))
            keys |= {"optimal": False, "exact": False}
            if options["list_all"]:
                keys |= {key: [] for key in ("sets", "in_all", "in_some", "in_none")}
                keys |= {"minimal": options["minimal"], "classified": False}
            if options["show_front"]:
                keys |= {"points": []}
    stop = {"verdict": "unknown", "reason": _REASON, "complete": False, "stopped_by": "time limit"}
    return stop | keys
