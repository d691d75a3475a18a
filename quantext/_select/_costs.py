"""Which of NumPy's ways to reorder are fast on this processor. That affects speed alone.

A probe stays right when NumPy or the hardware changes, as a list of processors would not.
"""

import random
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._basics import Array, DType

# NumPy's SIMD sort keeps this many bytes in registers, and splits longer rows.
REGISTER_BYTES = 2048


class Fast(NamedTuple):
    """What beats a partition with several `kth`, which is scalar code on every processor."""

    short_sort: bool
    long_sort: bool
    partition: bool


NOTHING = Fast(False, False, False)
measured: Fast | None = None


def fast_for(dtype: DType) -> Fast:
    global measured
    if dtype.itemsize > 8 or dtype.kind in "cO":
        return NOTHING
    if measured is None:
        measured = _probe()
    return measured


def random_shares(size: int, seed: int) -> Array:
    """Uniform in [0, 1). Importing `np.random` would take longer than most calls."""
    return np.frombuffer(random.Random(seed).randbytes(4 * size), np.uint32) / 2**32


def _probe() -> Fast:
    data = random_shares(3 * 1536, 0).reshape(3, -1)

    def seconds(reorder: Callable[[Array], None]) -> float:
        times = []
        for row in data.copy():  # fresh values each time, or the branches would be learnt
            start = time.perf_counter()
            reorder(row)
            times.append(time.perf_counter() - start)
        return min(times)

    scalar = seconds(lambda row: row.partition([384, 768, 1152]))
    return Fast(
        short_sort=seconds(lambda row: row.reshape(-1, 128).sort()) < 0.6 * scalar,
        long_sort=seconds(lambda row: row.sort()) < 0.6 * scalar,
        partition=seconds(lambda row: row.partition(768)) < 0.3 * scalar,
    )
