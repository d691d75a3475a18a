"""The argument `times`, and the length of a window that is measured in them."""

import datetime
import math
import sys
from decimal import Decimal
from fractions import Fraction
from numbers import Real

import numpy as np

from quantext._arguments._containers._libraries import Foreign, is_type
from quantext._arguments._containers._meanings import PLAIN, Container, Zoned, in_utc
from quantext._arguments._containers._unwrap import in_memory, refuse_set
from quantext._arguments._labels import describe_misfit
from quantext._arguments._ticks import in_ticks
from quantext._basics._nulls import is_null
from quantext._basics._types import Array, Scalar, as_ticks
from quantext._select import _tuning
from quantext._select._drivers._groups import Groups


def read_times(
    times: object, window: object, length: int, groups: Groups | None
) -> tuple[Array, Fraction]:
    """The times as integers or floats, arranged by group, and the window in the same unit."""
    values, container = in_memory("times", refuse_set("times", times))
    if values.shape != (length,):
        raise ValueError(
            f"times must have one time for each of the {length} positions along axis, but "
            + describe_misfit(times, values)
        )
    container.refuse_values_between("times", "pass times, durations or numbers")
    if groups is not None:
        values = values[groups.order]
    if np.ma.is_masked(values) or (values.dtype.hasobject and is_null(values).any()):
        raise ValueError("times has a missing value")
    values = np.asarray(values)
    if values.dtype.hasobject and values.size:
        values = _from_time_objects(values)
    if values.dtype.kind not in "iufmM" and values.size:
        raise TypeError(f"times must hold times, durations or real numbers, not {values.dtype}")
    window_length = _window_length(
        window, values, PLAIN if isinstance(container, Zoned) else container
    )
    _check_order(values, groups)
    return (as_ticks(values) if values.dtype.kind in "mM" else values), window_length


def as_duration(window: Foreign) -> Scalar:
    """`window` as one of Python's, NumPy's or pandas' durations. None if it is no duration."""
    if isinstance(window, datetime.timedelta | np.timedelta64):
        return window
    if is_type(type(window), "pandas.tseries.offsets", "BaseOffset"):
        try:
            return np.timedelta64(window.nanos, "ns")
        except ValueError:
            raise ValueError(
                f"window is {window!r}, which has no fixed length: pass one such as "
                "pd.Timedelta('30D')"
            ) from None
    if isinstance(window, np.ndarray) or is_type(type(window), "pyarrow", "Scalar"):
        value = in_memory("window", window)[0][()]
        return value if isinstance(value, np.timedelta64) else None
    return None


def _check_order(times: Array, groups: Groups | None) -> None:
    def position(index: np.intp) -> int:
        return int(index if groups is None else groups.order[index])

    for start in range(0, times.size, _tuning.TILE_SIZE):
        block = times[start : start + _tuning.TILE_SIZE + 1]
        if block.dtype.kind in "fmM" and not (finite := np.isfinite(block)).all():
            raise ValueError(
                f"times has a missing or infinite value at {position(start + finite.argmin())}"
            )
        falls = start + 1 + np.flatnonzero(block[1:] < block[:-1])
        if groups is not None:  # they may fall from the end of one group to the start of the next
            falls = falls[groups.stops.take(groups.stops.searchsorted(falls)) != falls]
        if falls.size:
            where = "" if groups is None else " within a group"
            raise ValueError(
                f"times must never fall{where}, but does at {position(falls[0])}: sort by it first"
            )


def _from_time_objects(objects: Array) -> Array:
    if is_type(type(objects[0]), "pandas", "Period"):  # a period stands for its start
        return np.asarray(sys.modules["pandas"].PeriodIndex(objects).to_timestamp())
    zoned = [getattr(time, "tzinfo", None) is not None for time in objects]
    if any(zoned) and not all(zoned):
        raise TypeError("times has a time zone on only some of its values")
    items = [_as_numpy_time(time) for time in (in_utc("times", objects) if zoned[0] else objects)]
    values = np.asarray(in_memory("times", items)[0])
    # Wide integers beside floats become floats. Those that no integer dtype holds are refused.
    beside_floats = values.dtype.hasobject and any(isinstance(item, float) for item in items)
    return np.array(items) if beside_floats else values


def _as_numpy_time(time: Scalar) -> Scalar:
    if hasattr(time, "to_numpy"):
        return time.to_numpy()
    if isinstance(time, datetime.date):
        return np.datetime64(time)
    return np.timedelta64(time) if isinstance(time, datetime.timedelta) else time


def _window_length(window: object, times: Array, container: Container) -> Fraction:
    """The length of a window, in the units or the ticks of `times`."""
    duration = as_duration(window)
    is_duration = duration is not None
    if window != window or duration != duration:
        raise ValueError(f"window must be positive, not {window}")
    if is_duration and (times.dtype.kind in "mM" or not times.size):
        durations = np.dtype(times.dtype.str.replace("M", "m", 1) if times.size else "m8[s]")
        window_length = in_ticks("window", np.array([duration], object), durations, "times").item()
    elif times.dtype.kind in "mM":
        raise TypeError(f"times holds times, so window must be a duration, not {window!r}")
    else:
        window_length = container.express("window", *in_memory("window", window))[()]
        if is_duration or not isinstance(window_length, Real | Decimal):
            raise TypeError(f"times holds numbers, so window must be one number, not {window!r}")
    if not window_length > 0:
        raise ValueError(f"window must be positive, not {window}")
    if window_length == math.inf:
        return Fraction(2**1023)
    return Fraction(
        window_length.item() if isinstance(window_length, np.generic) else window_length
    )
