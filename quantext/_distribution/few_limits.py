"""Shortcuts for a few limits on plain numbers, where setting up would be most of a call.

A function here takes all the values of `a` as one slice, and returns None if the call has to take
the general route.
"""

import math

import numpy as np

from quantext._base.arrays import NAN_POLICIES, Array, Result, Scalar, greatest
from quantext._base.printing import as_printed
from quantext._distribution.counting import MAX_SCANNED_CUTS
from quantext._select import tuning

_PLAIN_NUMBERS = (int, float, np.float64, np.int64)


def shares_up_to(a: Array, y: Scalar, nan_policy: str) -> Result | None:
    if not (limits := _limits(a, y, nan_policy)):
        return None
    n = a.size - _count_nan(a)
    if n < a.size and nan_policy == "propagate":
        return _shaped_as(y, [math.nan] * len(limits), np.float64)
    if not n or (n < a.size and nan_policy == "raise"):
        return None
    return _shaped_as(y, [np.count_nonzero(a <= floor) / n for floor, _ in limits], np.float64)


def ranks_of(a: Array, y: Scalar, nan_policy: str) -> tuple[Result, Result] | None:
    if not (limits := _limits(a, y, nan_policy)) or (nan_policy != "omit" and _count_nan(a)):
        return None
    low = [np.count_nonzero(a < ceiling) + 1 for _, ceiling in limits]
    high = [np.count_nonzero(a <= floor) for floor, _ in limits]
    return _shaped_as(y, low, np.int64), _shaped_as(y, high, np.int64)


def _limits(a: Array, y: Scalar, nan_policy: str) -> list[tuple[Scalar, Scalar]] | None:
    """What stands for each limit in `a <= y` and in `a < y`, so that NumPy rounds neither side."""
    is_plain = a.dtype.kind in "iu" or a.dtype.char in "fd"
    if not (is_plain and 0 < a.size < tuning.MIN_THREADED_SIZE and nan_policy in NAN_POLICIES):
        return None
    is_array = type(y) is np.ndarray and y.ndim == 1 and not y.dtype.hasobject
    is_several = is_array or type(y) in (list, tuple)
    given = y if is_several else [y]
    if len(given) > MAX_SCANNED_CUTS:
        return None
    limits = []
    for one in given:
        if type(one) not in _PLAIN_NUMBERS or not -(2**53) < one < 2**53:
            return None
        # A Python float takes the precision of a. In a list, only if it then prints the same.
        is_rounded = a.dtype.char == "f" and type(one) is float
        is_rounded = is_rounded and (not is_several or as_printed(np.float32(one))[0] == one)
        limit = one if is_rounded else np.float64(one)
        limits.append((limit, limit) if a.dtype.kind == "f" else (math.floor(one), math.ceil(one)))
    return limits


def _count_nan(a: Array) -> int:
    has_nan = a.dtype.kind == "f" and math.isnan(greatest(a))  # quicker than isnan
    return int(np.count_nonzero(np.isnan(a))) if has_nan else 0


def _shaped_as(y: Scalar, results: list[Scalar], dtype: type) -> Result:
    return dtype(results[0]) if type(y) in _PLAIN_NUMBERS else np.array(results, dtype)
