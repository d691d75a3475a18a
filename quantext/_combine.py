"""The value between two order statistics, without overflow."""

from numbers import Number
from typing import Any

import numpy as np

from ._types import Array


def interpolate(
    low: Array, high: Array, weight: Array, dtype: np.dtype[Any], out_dtype: np.dtype[Any]
) -> Array:
    """`low + (high - low) * weight`, measured from the nearer end and rounded as NumPy does."""
    if dtype.kind in "mM":
        low, high = low.view(np.int64), high.view(np.int64)
    from_high = weight >= 0.5
    start, share = _either(from_high, high, low), weight - from_high
    with np.errstate(all="ignore"):
        gap = high - low
        if dtype.kind in "mM":
            result = start + (gap * share.astype(np.float64)).astype(np.int64)
        else:
            step = gap * share.astype(dtype)
            result = start + step
            if out_dtype != dtype:
                # NumPy steps down from the upper end in the precision of `out`.
                in_out = np.add(start, step, dtype=out_dtype, casting="unsafe")
                result = np.where(from_high, in_out, result.astype(out_dtype))
        sound = np.isfinite(gap) if gap.dtype.kind == "f" else gap >= 0
        if not sound.all():
            # An infinite end, or ends so far apart that they have opposite signs: either way, a
            # weighted sum cannot overflow.
            failed = ~sound
            a, b, t = (
                x[failed].astype(np.longdouble) for x in np.broadcast_arrays(low, high, weight)
            )
            result[failed] = np.where(a == b, a, a * (1 - t) + b * t)
    return np.asarray(result.view(dtype) if dtype.kind in "mM" else result)


def interpolate_objects(low: Array, high: Array, weight: Array, scalar_as: Any = None) -> Array:
    """The same in Python's arithmetic, for objects, or integers at an exact q.

    With `scalar_as` to cast the weight, each result goes through NumPy's promotion of scalars.
    """
    low, high = low.astype(object), high.astype(object)
    from_high = weight >= 0.5
    start, share = np.where(from_high, high, low), weight - from_high
    with np.errstate(all="ignore"):
        gap = high - low
        if scalar_as is None:
            result: Array = start + gap * share.astype(object)
        else:
            result = np.empty(gap.shape, object)
            for index, one_share in np.ndenumerate(np.broadcast_to(share, gap.shape)):
                result[index] = np.add(start[index], gap[index] * scalar_as(one_share))
        failed = (gap != gap) | (gap == np.inf)
        if failed.any():
            a, b, t = (x[failed].astype(object) for x in np.broadcast_arrays(low, high, weight))
            result[failed] = np.where(a == b, a, a * (1 - t) + b * t)
    return result


def mean(low: Array, high: Array, dtype: np.dtype[Any]) -> Array:
    """The midpoint: correctly rounded for floats, cut toward zero for times."""
    if dtype.kind in "mM":
        return _halve_sum(low.view(np.int64), high.view(np.int64))[0].view(dtype)
    if low.dtype.kind in "iu":
        whole, half = _halve_sum(low, high)
        return np.asarray(whole + half)
    with np.errstate(all="ignore"):
        if dtype.kind == "O":
            return np.asarray(np.frompyfunc(_mean_of_objects, 2, 1)(low, high))
        low, high = low.astype(dtype, copy=False), high.astype(dtype, copy=False)
        result: Array = (low + high) / 2
        overflowed = np.isinf(result)
        if overflowed.any():
            result[overflowed] = low[overflowed] / 2 + high[overflowed] / 2
    return result


def _either(condition: Array, chosen: Array, other: Array) -> Array:
    if condition.size == 1:  # one q for many lanes needs no pass over them
        return chosen if condition.item() else other
    return np.where(condition, chosen, other)


def _halve_sum(low: Array, high: Array) -> tuple[Array, Array]:
    """The mean of integers as a part cut toward zero, and the 0 or ±0.5 that is left."""
    odd = (low ^ high) & 1
    floor = (low & high) + ((low ^ high) >> 1)
    rounded_away = odd & (floor < 0)
    return floor + rounded_away, 0.5 * odd - rounded_away


def _mean_of_objects(low: Any, high: Any) -> Any:
    if not isinstance(low, Number):  # dates have differences, but no sums
        return low + (high - low) / 2
    if isinstance(low, np.generic) or isinstance(high, np.generic):
        low, high = np.asarray(low).item(), np.asarray(high).item()
    middle = (low + high) / 2
    if abs(middle) == np.inf:
        middle = low / 2 + high / 2
    return np.float64(middle) if type(middle) is float else middle
