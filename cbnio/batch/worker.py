"""A process that performs tasks, and that can be killed when one hangs."""

import faulthandler
import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, wait
from contextlib import contextmanager, suppress
from typing import Any

import pebble

from cbnio.batch.task import Outcome, Task, failure, perform
from cbnio.core.errors import CbnioError
from cbnio.formats.registry import list_formats

_POLL_SECONDS = 0.1
_ORPHAN_GRACE_SECONDS = 10


class _Parenthood:
    """Dask's workers are daemons, which may have no children for fear of orphans. Ours exit.

    A pool replaces its process whenever that dies, so the ban is lifted while any pool is open.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pools = 0
        self._was_daemon = False

    def begin(self) -> None:
        process = multiprocessing.current_process()
        with self._lock:
            if not self._pools:
                self._was_daemon, process.daemon = process.daemon, False
            self._pools += 1

    def end(self) -> None:
        with self._lock:
            self._pools -= 1
            if not self._pools:
                multiprocessing.current_process().daemon = self._was_daemon


_PARENTHOOD = _Parenthood()


class Worker:
    """A pool of one: processes that share a pool share its locks, and a killed one may hold them.

    The process starts on demand, and serves until a task fails or ``stopped`` is set.
    """

    def __init__(self, stopped: threading.Event | None = None) -> None:
        self._stopped = stopped or threading.Event()
        self._pool: pebble.ProcessPool | None = None

    def run(self, task: Task) -> Outcome:
        started = time.monotonic()
        try:
            outcome: Outcome = self._result(self._schedule(task))
            return outcome
        except TimeoutError:
            error = CbnioError(f"timed out after {task.timeout:g} s", "Give a longer --timeout")
        except (pebble.ProcessExpired, BrokenExecutor) as crash:
            error = CbnioError(
                f"the worker process died{_manner(getattr(crash, 'exitcode', None))}",
                "It may have run out of memory: try --resume with fewer --jobs",
            )
        self.close()
        return failure(task, error, round(time.monotonic() - started, 2))

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool:
            pool.stop()  # type: ignore[no-untyped-call]
            pool.join()
            _PARENTHOOD.end()

    def _schedule(self, task: Task) -> "pebble.ProcessFuture[Any]":
        if self._pool and not self._pool.active:
            self.close()
        pool = self._pool or self._start()
        return pool.schedule(_perform_watched, [task], timeout=task.timeout)

    def _start(self) -> pebble.ProcessPool:
        # Not a fork: the caller has threads, whose locks a fork would copy while they are held.
        context: Any = multiprocessing.get_context("spawn")
        self._pool = pool = pebble.ProcessPool(1, initializer=_prepare, context=context)
        _PARENTHOOD.begin()
        try:
            with _interrupts_blocked():
                ready = pool.schedule(os.getpid)
            self._result(ready)
        except (pebble.ProcessExpired, BrokenExecutor):
            self.close()
            raise CbnioError(
                "the worker process did not start",
                "In a script, call run_batch under `if __name__ == '__main__':`",
            ) from None
        return pool

    def _result(self, future: "pebble.ProcessFuture[Any]") -> Any:
        while not wait([future], _POLL_SECONDS).done:
            if self._stopped.is_set():
                raise CancelledError
            if not ((self._pool and self._pool.active) or future.done()):
                raise BrokenExecutor
        return future.result()


def run_in_own_worker(task: Task) -> Outcome:
    """What a caller's executor runs. It leaves no process behind, wherever that is."""
    worker = Worker()
    try:
        return worker.run(task)
    finally:
        worker.close()


def _manner(exit_code: int | None) -> str:
    if not exit_code:
        return ""
    return f" of signal {-exit_code}" if exit_code < 0 else f" with status {exit_code}"


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """A child inherits the block, so Ctrl-C draws no traceback from one that is still starting."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # its own start would lift the block
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)


def _prepare() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a Python handler would wait for native code
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on our cores
    with suppress(OSError):
        os.dup2(2, 1)  # a plugin's prints stay out of the results
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with warnings.catch_warnings(action="ignore"):
        list_formats()  # the caller reports broken plugins, once


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


def _perform_watched(task: Task) -> Outcome:
    """Native code can keep `_exit_with_parent` from running. This watchdog needs no interpreter."""
    with open(os.devnull, "w") as nowhere:
        if task.timeout:
            limit = task.timeout + _ORPHAN_GRACE_SECONDS
            faulthandler.dump_traceback_later(limit, exit=True, file=nowhere)
        try:
            return perform(task)
        finally:
            faulthandler.cancel_dump_traceback_later()
