"""Threads for large inputs.

They are started for one call and joined before it returns. With no pool there is nothing to leak,
to share between callers or to repair after a fork.
"""

import operator
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_chosen: int | None = None
_serial = ContextVar("serial", default=False)


def set_num_threads(n: int | None) -> None:
    """Set how many threads a call on a large input may use, for the whole process.

    Parameters
    ----------
    n : int or None
        At least 1. None restores the default.

    See Also
    --------
    get_num_threads

    Examples
    --------
    >>> quantext.set_num_threads(1)
    >>> quantext.get_num_threads()
    1
    >>> quantext.set_num_threads(None)
    """
    global _chosen
    if n is not None:
        if isinstance(n, bool) or not hasattr(n, "__index__"):
            raise TypeError(f"n must be an integer or None, not {n!r}")
        n = operator.index(n)
        if n < 1:
            raise ValueError(f"n must be at least 1 thread, not {n}")
    _chosen = n


def get_num_threads() -> int:
    """Return how many threads a call on a large input may use.

    Returns
    -------
    int
        The first that is set of `set_num_threads`, ``QUANTEXT_NUM_THREADS`` and
        ``OMP_NUM_THREADS``; otherwise the number of cores that the process may run on.
    """
    if _chosen is not None:
        return _chosen
    ours = os.environ.get("QUANTEXT_NUM_THREADS", "").strip()
    if ours:
        if not ours.isdecimal() or int(ours) < 1:
            raise ValueError(f"QUANTEXT_NUM_THREADS must be a positive integer, not {ours!r}")
        return int(ours)
    # OpenMP's variable may list nested levels, and a bad value is not ours to refuse.
    openmp = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if openmp.isdecimal() and int(openmp) > 0:
        return int(openmp)
    if hasattr(os, "process_cpu_count"):
        return os.process_cpu_count() or 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def serial() -> Iterator[None]:
    """Keep to the calling thread, where a scheduler has already filled the cores."""
    token = _serial.set(True)
    try:
        yield
    finally:
        _serial.reset(token)


def available_threads() -> int:
    """How many threads this call may use: one, if it runs in a thread that has siblings."""
    return 1 if _serial.get() else get_num_threads()


def for_each(work: Callable[[Item], None], items: Iterable[Item], threads: int) -> None:
    """Call `work` on every item. An error or Ctrl-C stops each thread after its current item."""
    # While it exits, Python 3.11 would wait for ever for a new thread to start.
    if threads == 1 or sys.is_finalizing():
        for item in items:
            work(item)
        return
    # A deque needs no lock, which Ctrl-C can leave held in Python 3.14.
    remaining = deque(items)
    errors: list[BaseException] = []

    def drain() -> None:
        try:
            with serial():
                while not errors:
                    try:
                        item = remaining.popleft()
                    except IndexError:
                        return
                    work(item)
        except BaseException as error:
            errors.append(error)

    helpers = []
    try:
        with suppress(RuntimeError):  # if the system has no more threads, use those that started
            for _ in range(threads - 1):
                helper = threading.Thread(target=drain, name="quantext")
                helper.start()
                helpers.append(helper)
        drain()
    except BaseException as error:
        errors.append(error)
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
