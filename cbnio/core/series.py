"""Values over time: the schedule that drives a model, and the trajectory that it follows."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Generic, TypeVar

from cbnio.core.display import html_table
from cbnio.core.errors import CbnioError, counted

Value = TypeVar("Value", bound=int | None, covariant=True)


class Series(Mapping[str, tuple[Value, ...]], Generic[Value]):
    """For each name, its values at t = 0, 1, 2…"""

    def __init__(self, rows: Mapping[str, Sequence[Value]]) -> None:
        self._rows = dict(rows)
        self._tuples: dict[str, tuple[Value, ...]] = {}

    @property
    def length(self) -> int:
        """The number of time points."""
        return len(next(iter(self._rows.values()), ()))

    def __getitem__(self, name: str) -> tuple[Value, ...]:
        if name not in self._tuples:
            self._tuples[name] = tuple(self._rows[name])
        return self._tuples[name]

    def __contains__(self, name: object) -> bool:
        return name in self._rows

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __hash__(self) -> int:
        return hash(frozenset(self._rows.items()))

    def __repr__(self) -> str:
        return repr(dict(self))

    def _repr_html_(self) -> str:
        rows = ((name, *("?" if v is None else v for v in row)) for name, row in self._rows.items())
        title = f"{type(self).__name__}: {counted(self.length, 'time point')}"
        return html_table(title, ("time", *range(self.length)), rows, len(self))


class Schedule(Series[int]):
    """Each control's value at t = 0…T. After T the controls follow their own rules.

    >>> schedule = Schedule({"v4": [0, 1, 1], "v7": [1, 0, 1]})
    >>> schedule.controls, schedule.length, schedule["v7"]
    (('v4', 'v7'), 3, (1, 0, 1))
    """

    def __init__(self, values: Mapping[str, Iterable[int]]) -> None:
        self._packed = {name: _bits(name, row) for name, row in values.items()}
        super().__init__(self._packed)
        length = self.length
        for name, row in self._packed.items():
            if len(row) != length or not row:
                raise CbnioError(
                    f"{name!r} has {counted(len(row), 'value')} in a schedule of "
                    f"{counted(length, 'time point')}",
                    "Give every control one value for each time, from t = 0",
                )

    @property
    def controls(self) -> tuple[str, ...]:
        return tuple(self)


def packed(schedule: Schedule) -> Mapping[str, bytes]:
    """The rows as they are kept, a byte for each value. There can be a hundred million."""
    return schedule._packed


def _bits(name: str, values: Iterable[int]) -> bytes:
    if isinstance(values, bytes) and not values.translate(None, b"\0\1"):
        return values
    row = tuple(values)
    if row.count(0) + row.count(1) < len(row):
        time = next(time for time, value in enumerate(row) if value not in (0, 1))
        raise CbnioError(f"{name!r} is {row[time]!r} at t = {time}", "Use 0 or 1")
    return bytes(map(int, row))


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
