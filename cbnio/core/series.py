"""Values over time: the schedule that drives a model, and the trajectory that it follows."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from cbnio.core.display import html_table
from cbnio.core.errors import CbnioError, counted
from cbnio.core.frozen import FrozenMap

Value = TypeVar("Value", bound=int | None)


class Series(FrozenMap[str, tuple[Value, ...]]):
    """For each name, its values at t = 0, 1, 2…"""

    @property
    def length(self) -> int:
        """The number of time points."""
        return len(next(iter(self.values()), ()))

    def _repr_html_(self) -> str:
        rows = ((name, *("?" if v is None else v for v in row)) for name, row in self.items())
        title = f"{type(self).__name__}: {counted(self.length, 'time point')}"
        return html_table(title, ("time", *range(self.length)), rows, len(self))


class Schedule(Series[int]):
    """Each control's value at t = 0…T. After T the controls follow their own rules.

    >>> schedule = Schedule({"v4": [0, 1, 1], "v7": [1, 0, 1]})
    >>> schedule.controls, schedule.length, schedule["v7"]
    (('v4', 'v7'), 3, (1, 0, 1))
    """

    def __init__(self, values: Mapping[str, Iterable[int]]) -> None:
        super().__init__((name, _bits(name, row)) for name, row in values.items())
        length = self.length
        for name, row in self.items():
            if len(row) != length or not row:
                raise CbnioError(
                    f"{name!r} has {counted(len(row), 'value')} in a schedule of "
                    f"{counted(length, 'time point')}",
                    "Give every control one value for each time, from t = 0",
                )

    @property
    def controls(self) -> tuple[str, ...]:
        return tuple(self)


def _bits(name: str, values: Iterable[int]) -> tuple[int, ...]:
    row = tuple(values)
    if row.count(0) + row.count(1) < len(row):
        time = next(time for time, value in enumerate(row) if value not in (0, 1))
        raise CbnioError(f"{name!r} is {row[time]!r} at t = {time}", "Use 0 or 1")
    return tuple(map(int, row))


class Trajectory(Series[int | None]):
    """Each node's value at t = 0, 1, 2…, with ``None`` where it is not guaranteed.

    ``schedule`` is the one that was played.
    """

    def __init__(self, values: Mapping[str, tuple[int | None, ...]], schedule: Schedule) -> None:
        super().__init__(values)
        self._schedule = schedule

    @property
    def schedule(self) -> Schedule:
        return self._schedule
