"""Schedules, runs and tables of results as pandas frames."""

from typing import Any

from cbnio.adapters.handover import expect
from cbnio.analysis.steering.plan import Plan, proved_schedule
from cbnio.core.errors import CbnioError, import_optional
from cbnio.core.grid import Tabular
from cbnio.core.series import Schedule, Series, Shares, Trajectory


def to_pandas(series: Series[Any] | Tabular | Plan) -> Any:
    """A ``pandas.DataFrame``, in which a value that is unknown, varies or is not set is ``NA``.

    A schedule or a run is indexed by time, with a column for each node. A list of attractors or of
    interventions has a row for each node, and its other facts, such as basins, in ``attrs``.
    """
    pandas = import_optional("pandas", "pandas")
    if isinstance(series, Tabular):
        grid = series.grid()
        cells = [[c if isinstance(c, int) else None for c in row.cells] for row in grid.rows]
        nodes = pandas.Index([row.name for row in grid.rows], name="node")
        frame = pandas.DataFrame(cells, index=nodes, columns=list(grid.columns), dtype="Int64")
        frame.attrs.update(grid.facts)
        return frame
    if isinstance(series, Plan):
        series = proved_schedule(series)
    expect(series, Series, "a schedule, or the result of simulate, orbits or intervene")
    times = pandas.RangeIndex(series.length, name="time")
    dtype = {Schedule: "int64", Shares: "float64"}.get(type(series), "Int64")
    return pandas.DataFrame(dict(series.items()), index=times, dtype=dtype)


def schedule_from_pandas(frame: Any) -> Schedule:
    """A schedule from a frame with a column for each control, and times as index or column."""
    return Schedule(_columns(frame))


def trajectory_from_pandas(frame: Any) -> Trajectory:
    """A trajectory from a frame laid out like a schedule's. A missing value is unknown."""
    columns = _columns(frame)
    # A schedule checks the values that are known.
    known = Schedule({n: [0 if v is None else v for v in row] for n, row in columns.items()})
    values = {
        node: tuple(None if v is None else bit for v, bit in zip(row, known[node], strict=True))
        for node, row in columns.items()
    }
    return Trajectory(values, Schedule({}))


def _columns(frame: Any) -> dict[str, list[Any]]:
    """Each column in the order of time, with ``None`` for a missing value."""
    expect(frame, import_optional("pandas", "pandas").DataFrame, "a pandas.DataFrame")
    names = list(map(str, frame.columns))
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise CbnioError(f"the frame has two columns named {twice!r}", "Name each node once")
    if "time" in names and frame.index.name != "time":
        frame = frame.set_index("time")
    layout = "Give a row for each time 0, 1, 2…, and a column for each node"
    if frame.empty:
        raise CbnioError("the frame is empty", layout)
    if missing := set(range(len(frame))).difference(frame.index):
        raise CbnioError(f"time {min(missing)} is missing from the frame", layout)
    frame = frame.sort_index().astype(object)
    return {str(name): row.where(row.notna(), None).tolist() for name, row in frame.items()}
