"""Which of NumPy's ways to reorder are fast on this processor. That affects speed alone.

They are timed once. That stays right when NumPy or the hardware changes, as a list would not.
"""

import random
import time
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from quantext._basics._types import Array
from quantext._select import _tuning


class Processor(NamedTuple):
    """Whether each beats a partition with several `kth`, which is scalar code everywhere."""

    fast_short_sort: bool
    fast_long_sort: bool
    fast_partition: bool

    @property
    def is_like_a_zen_4(self) -> bool:
        """It sorts fast while a row fits its registers, and slowly beyond that."""
        return self.fast_short_sort and not self.fast_long_sort


NO_SIMD = Processor(False, False, False)


@cache
def probe_processor() -> Processor:
    length = _tuning.PROBED_LENGTH
    data = random_shares(3 * length, 0).reshape(3, length)

    def seconds(reorder: Callable[[Array], None]) -> float:
        times = []
        for row in data.copy():  # fresh values each time, or the branches would be learnt
            start = time.perf_counter()
            reorder(row)
            times.append(time.perf_counter() - start)
        return min(times)

    scalar = seconds(lambda row: row.partition([length // 4, length // 2, 3 * length // 4]))
    short_sort = seconds(lambda row: row.reshape(12, -1).sort())
    long_sort = seconds(lambda row: row.sort())
    partition = seconds(lambda row: row.partition(length // 2))
    return Processor(
        short_sort < _tuning.FAST_SORT * scalar,
        long_sort < _tuning.FAST_SORT * scalar,
        partition < _tuning.FAST_PARTITION * scalar,
    )


def random_shares(size: int, seed: int) -> Array:
    """Uniform in [0, 1). Importing `np.random` would take longer than most calls."""
    return np.frombuffer(random.Random(seed).randbytes(4 * size), np.uint32) / 2**32
