"""Time limits, and a pause for the garbage collector."""

import gc
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from cbnio.core.errors import CbnioError

DEFAULT_TIME_LIMIT = 60.0


class OutOfTime(Exception):
    """A search met its deadline. Public functions catch it and report what they have."""


class Deadline:
    """The moment at which a search must stop. ``None`` seconds means never."""

    def __init__(self, seconds: float | None = None) -> None:
        if seconds is not None and not seconds >= 0:
            raise CbnioError(f"the time limit is {seconds}", "Give a number of seconds, 0 or more")
        self._end = math.inf if seconds is None else time.monotonic() + seconds
        self._whole: Deadline | None = None

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - time.monotonic())

    @property
    def expired(self) -> bool:
        return time.monotonic() >= self._end

    def check(self) -> None:
        if self.expired:
            raise OutOfTime

    def shorten_to(self, seconds: float) -> None:
        """Bring this deadline forward, and every one that it is a share of."""
        self._end = min(self._end, time.monotonic() + seconds)
        if self._whole:
            self._whole.shorten_to(seconds)

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which leaves time for the work that follows."""
        part = Deadline(self.remaining * fraction)
        part._whole = self
        return part


@contextmanager
def collector_paused() -> Iterator[None]:
    """Build many long-lived objects without the collector rescanning them as they pile up."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
