"""Lets the public functions take what users hold, and name the argument when they cannot."""

import inspect
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Set
from functools import wraps
from typing import Any, Literal, TypeVar, cast, get_args, get_origin

from cbnio.adapters.frames import schedule_from_pandas
from cbnio.analysis.engines.orbit import Orbit
from cbnio.core.errors import CbnioError
from cbnio.core.model import Model
from cbnio.formats.reading import read, read_protocol

Function = TypeVar("Function", bound=Callable[..., Any])

_ADAPTERS = {
    "biodivine_aeon": "adapters.from_aeon",
    "mpbn": "adapters.from_mpbn",
    "colomoto": "adapters.from_minibn",
    "libsbml": "adapters.from_libsbml",
    "networkx": "Model.from_graph",
}


class _Unfit(Exception):
    """Its text is the remedy."""


def lenient(function: Function) -> Function:
    """``function`` as ``cbnio`` exports it. One that takes a model also takes ``fix``."""
    signature = inspect.signature(function)
    parameters = dict(signature.parameters)
    takes_fix = "model" in parameters
    if takes_fix:
        parameters["fix"] = inspect.Parameter("fix", inspect.Parameter.KEYWORD_ONLY, default=None)
        signature = signature.replace(parameters=list(parameters.values()))

    @wraps(function)
    def public(*arguments: Any, **keywords: Any) -> Any:
        try:
            call = signature.bind(*arguments, **keywords)
        except TypeError as error:
            cause = f"{function.__name__}() {str(error).replace('missing', 'is missing')}"
            raise _BadCall(cause, f"Its arguments are {', '.join(parameters)}") from None
        # From the last, so that a slip is named before a file is read.
        for name, value in reversed(call.arguments.items()):
            if value is not parameters[name].default:
                call.arguments[name] = _converted(parameters[name], value)
        if takes_fix and (values := call.arguments.pop("fix", None)) is not None:
            call.arguments["model"] = call.arguments["model"].fixed(values)
        if _is_file(schedule := call.arguments.get("schedule")):
            call.arguments["schedule"] = read_protocol(cast(Any, schedule), call.arguments["model"])
        return function(*call.args, **call.kwargs)

    public.__module__ = "cbnio"
    cast(Any, public).__signature__ = signature
    return cast(Function, public)


class _BadCall(CbnioError, TypeError):
    pass


def _converted(parameter: inspect.Parameter, value: Any) -> Any:
    try:
        return _BY_NAME.get(parameter.name, lambda _: _by_type(parameter.annotation, value))(value)
    except _Unfit as remedy:
        is_short = isinstance(value, str | numbers.Number | None)
        shown = f"{value!r:.60}" if is_short else f"of type {type(value).__name__}"
        raise _BadCall(f"the argument `{parameter.name}` is {shown}", str(remedy)) from None


def _by_type(annotation: Any, value: Any) -> Any:
    kinds = set(get_args(annotation) or [annotation])
    if value is None and type(None) in kinds:
        return None
    kinds.discard(type(None))
    if len(kinds) == 1 and get_origin(inner := next(iter(kinds))) is Literal:
        return _by_type(inner, value)
    if get_origin(annotation) is Literal and not (isinstance(value, str) and value in kinds):
        raise _Unfit(f"Use {' or '.join(map(repr, get_args(annotation)))}")
    if kinds == {int}:
        if not isinstance(value, numbers.Real) or value % 1:
            raise _Unfit("Give a whole number")
        return int(cast(Any, value))
    if kinds == {float} and not hasattr(value, "__float__"):
        raise _Unfit("Give a number")
    if kinds == {str} and not isinstance(value, str):
        raise _Unfit("Give text")
    return value


def _is_file(value: object) -> bool:
    return isinstance(value, str | os.PathLike) or hasattr(value, "read")


def _model(value: Any) -> Model:
    if isinstance(value, Model):
        return value
    packages = [kind.__module__.partition(".")[0] for kind in type(value).__mro__]
    adapter = next((_ADAPTERS[package] for package in packages if package in _ADAPTERS), None)
    if adapter is None and _is_file(value):
        return read(value)
    if adapter is None and isinstance(value, dict):
        are_primes = value and all(isinstance(rule, list | tuple) for rule in value.values())
        adapter = "adapters.from_pyboolnet" if are_primes else "Model.from_rules"
    raise _Unfit(f"Convert it with cbnio.{adapter}" if adapter else "Give a cbnio.Model or a path")


def _names(value: Any) -> Any:
    if isinstance(value, str | Mapping) or hasattr(value, "controls"):
        return value
    if value is None:
        return ()
    if isinstance(value, Iterable):
        names = list(value)
        if all(isinstance(name, str) for name in names):
            return names
        if hasattr(value, "to_dict"):
            return value.to_dict()
    raise _Unfit("Give names, such as ['a', 'b'], or a result that has `controls`")


def _state(value: Any) -> Any:
    if isinstance(value, str | Orbit) or (
        hasattr(value, "items") and not hasattr(value, "columns")
    ):
        return value
    if isinstance(value, Iterable) and not isinstance(value, Set) and not hasattr(value, "items"):
        return list(value)
    raise _Unfit("Give a state such as {'a': 1} or 'a=1,b=0', 'orbit:2', or one Orbit")


def _necklace(value: Any) -> Any:
    if isinstance(value, str | Orbit):
        return value
    raise _Unfit("Give a necklace as text. For the second attractor, use orbit_of='orbit:2'")


def _schedule(value: Any) -> Any:
    if hasattr(value, "verdict") or _is_file(value):
        return value
    if hasattr(value, "columns"):
        return schedule_from_pandas(value)
    if isinstance(value, Mapping) and all(isinstance(row, Iterable) for row in value.values()):
        return value
    raise _Unfit(
        "Give each control's values over time, such as {'a': [0, 1]}, a Plan, a DataFrame or a "
        "path. To hold a value for good, use `model.fixed`"
    )


def _content(value: Any) -> Any:
    if hasattr(value, "columns"):
        return schedule_from_pandas(value)
    is_own = any(kind.__module__.startswith("cbnio.") for kind in type(value).__mro__)
    return value if is_own or value is None else _model(value)


def _file(value: Any) -> Any:
    if _is_file(value) or hasattr(value, "write"):
        return value
    raise _Unfit("Give a path or an open file")


def _paths(value: Any) -> Any:
    paths = [value] if _is_file(value) or not isinstance(value, Iterable) else list(value)
    if all(isinstance(path, str | os.PathLike) for path in paths):
        return paths
    raise _Unfit("Give paths. To use a model, save it with cbnio.write")


def _rows(value: Any) -> Any:
    rows = list(value) if isinstance(value, Iterable) else [value]
    if all(hasattr(row, "sha256") for row in rows):
        return rows
    raise _Unfit("Give what run_batch returned")


def _function(value: Any) -> Any:
    if callable(value):
        return value
    raise _Unfit("Give a function")


def _executor(value: Any) -> Any:
    if hasattr(value, "submit"):
        return value
    raise _Unfit("Give a concurrent.futures.Executor, or use `jobs`")


_BY_NAME: dict[str, Callable[[Any], Any]] = {
    "model": _model,
    **dict.fromkeys(("controls", "require", "forbid", "candidates", "show"), _names),
    **dict.fromkeys(("state", "orbit_of", "orbit_where", "where", "initial"), _state),
    **dict.fromkeys(("target", "fix"), _state),
    "orbit": _necklace,
    "schedule": _schedule,
    "content": _content,
    **dict.fromkeys(("file", "output", "out_dir"), _file),
    "more_files": lambda files: tuple(map(_file, files)),
    "paths": _paths,
    "rows": _rows,
    "progress": _function,
    "executor": _executor,
}
