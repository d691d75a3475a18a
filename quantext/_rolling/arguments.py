"""The arguments of `rolling_quantile` that say what a window is, `times` among them."""

import datetime
import math
import operator
import sys
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Literal, SupportsIndex, TypeAlias, get_args

import numpy as np

from quantext._base.arrays import Array, Scalar, as_ticks, is_null
from quantext._base.messages import check_choice, check_exponent
from quantext._base.printing import as_printed
from quantext._containers import Foreign, is_type
from quantext._containers.meanings import PLAIN, Container, Zoned, in_utc, refuse_other_unit
from quantext._containers.times import in_ticks
from quantext._containers.unwrap import in_memory
from quantext._grouped.groups import Groups
from quantext._grouped.labels import Labels, describe_misfit
from quantext._rolling.bounds import CountedReach, TimedReach, Windows
from quantext._select import tuning

Closed: TypeAlias = Literal["right", "left", "both", "neither"]


def read_windows(
    length: int,
    window: object,
    times: object,
    min_count: SupportsIndex | None,
    center: bool,
    closed: str | None,
    step: SupportsIndex | None,
    by: object,
) -> Windows:
    """The windows along an axis of `length`. The labels and the times are read last."""
    text = center.decode("latin-1") if isinstance(center, bytes) else center
    # Python would take "left" and "False" for true.
    if isinstance(text, str) and text.lower() not in ("true", "yes", "on", "1"):
        raise TypeError(f"center must be True or False, not {center!r}")
    closed = "right" if closed is None else closed
    check_choice("closed", closed, get_args(Closed))
    holds_start = closed in ("left", "both")
    holds_end = closed in ("right", "both")
    step = 1 if step is None else _whole("step", step, least=1)
    if by is not None and step > 1:
        raise ValueError("by and a step above 1 cannot be combined: take every step-th result")
    if isinstance(window, str):
        raise TypeError(
            f"window is the text {window!r}: pass a count, or with times a duration such as "
            "np.timedelta64(5, 'm') or pd.Timedelta('5min')"
        )
    min_count = None if min_count is None else _whole("min_count", min_count, least=0)

    reach: CountedReach | TimedReach
    if times is None:
        if as_duration(window) is not None:
            raise TypeError("window is a duration, so it needs times=, the time of each position")
        size = _whole("window", window, least=1)
        min_count = size if min_count is None else min_count
        most = size + (closed == "both")
        if min_count > most:
            raise ValueError(f"min_count is {min_count}, but a window holds only {most} values")
        ahead = (size - 1) // 2 if center else 0
        back = size - 1 - ahead + holds_start
        reach = CountedReach(min(back, length), min(ahead - (not holds_end), length))
    groups = None
    if by is not None:
        labels = Labels(by, length)
        groups = Groups(labels.codes, labels.n_codes)
    if times is not None:
        ticks, window_length = read_times(times, window, length, groups)
        reach = TimedReach(ticks, window_length, center, holds_start, holds_end)

    length = length if groups is None else int(groups.sizes.sum())
    positions = range(0, length, min(step, length + 1))
    return Windows(reach, length, positions, min(min_count or 1, 2**62), groups)


def _whole(name: str, value: Scalar, least: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number of values, not {value!r}")
    number = operator.index(value)
    if number < least:
        raise ValueError(f"{name} must be {'positive' if least else 'at least 0'}, not {value}")
    return number


def read_times(
    times: object, window: object, length: int, groups: Groups | None
) -> tuple[Array, Fraction]:
    """The times as integers or floats, arranged by group, and the window in the same unit."""
    values, container = in_memory("times", times)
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
        found = f"{type(values[0]).__module__}.{type(values[0]).__name__}"
        raise TypeError(
            "times must hold times, durations, integers or floats that NumPy can store, not "
            f"{found}. Pass times and window as floats in one unit, or times as datetime64"
        )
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

    for start in range(0, times.size, tuning.TILE_SIZE):
        block = times[start : start + tuning.TILE_SIZE + 1]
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
        given, source = in_memory("window", window)
        refuse_other_unit("window", source, "times", container)
        if given.dtype.char in "ef":
            given = np.asarray(as_printed(np.asarray(given))[0])
        window_length = container.express("window", given, source, owner="times")[()]
        if is_duration or not isinstance(window_length, Real | Decimal):
            raise TypeError(f"times holds numbers, so window must be one number, not {window!r}")
    if not window_length > 0:
        raise ValueError(f"window must be positive, not {window}")
    check_exponent("window", window_length)
    if window_length == math.inf:
        return Fraction(2**1023)
    length = window_length.item() if isinstance(window_length, np.generic) else window_length
    return Fraction(length)
