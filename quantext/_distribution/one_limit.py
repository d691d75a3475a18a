"""Shortcuts for one limit on plain numbers, where setting up would be most of a call.

A function here takes all the values of `a` as one slice, and returns None if the call has to take
the general route.
"""

import math

import numpy as np

from quantext._base.arrays import NAN_POLICIES, Array, Scalar, greatest
from quantext._select import tuning


def share_up_to(a: Array, y: Scalar, nan_policy: str) -> np.float64 | None:
    if not _suits(a, y, nan_policy):
        return None
    n = a.size - _count_nan(a)
    if n < a.size and nan_policy == "propagate":
        return np.float64(np.nan)
    if not n or (n < a.size and nan_policy == "raise"):
        return None
    return np.float64(np.count_nonzero(a <= _neighbours(a, y)[0]) / n)


def ranks_of(a: Array, y: Scalar, nan_policy: str) -> tuple[np.int64, np.int64] | None:
    if not _suits(a, y, nan_policy) or (nan_policy != "omit" and _count_nan(a)):
        return None
    floor, ceiling = _neighbours(a, y)
    return np.int64(np.count_nonzero(a < ceiling) + 1), np.int64(np.count_nonzero(a <= floor))


def _suits(a: Array, y: Scalar, nan_policy: str) -> bool:
    if not (a.dtype.kind in "iu" or a.dtype.char in "fd"):
        return False
    is_plain_limit = type(y) in (int, float, np.float64, np.int64) and -(2**53) < y < 2**53
    return is_plain_limit and 0 < a.size < tuning.MIN_THREADED_SIZE and nan_policy in NAN_POLICIES


def _count_nan(a: Array) -> int:
    has_nan = a.dtype.kind == "f" and math.isnan(greatest(a))  # quicker than isnan
    return int(np.count_nonzero(np.isnan(a))) if has_nan else 0


def _neighbours(a: Array, y: Scalar) -> tuple[Scalar, Scalar]:
    """What stands for `y` in `a <= y` and in `a < y`, so that NumPy rounds neither side."""
    if a.dtype.kind != "f":
        return math.floor(y), math.ceil(y)
    limit = y if type(y) is float else np.float64(y)  # only a Python float takes the precision of a
    return limit, limit
