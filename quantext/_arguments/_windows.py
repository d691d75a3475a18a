"""The arguments `window`, `times`, `min_count` and `center`. Windows are pandas'."""

import datetime
import math
import operator
from bisect import bisect_left, bisect_right
from decimal import Decimal
from fractions import Fraction
from numbers import Real

import numpy as np

from quantext._arguments._containers._meanings import PLAIN, Container, Zoned, in_utc
from quantext._arguments._containers._unwrap import in_memory, refuse_set
from quantext._arguments._times import in_ticks
from quantext._basics._nulls import is_null
from quantext._basics._types import Array, Scalar, as_ticks
from quantext._select import _tuning


class Windows:
    """Checked windows. Each reaches `back` before its own position or time, and `ahead` past it."""

    def __init__(
        self, window: object, times: object, min_count: object, center: bool, length: int
    ) -> None:
        if isinstance(window, str):
            raise TypeError(
                f"window is the text {window!r}: pass a count, or with times a duration such as "
                "np.timedelta64(5, 'm') or pd.Timedelta('5min')"
            )
        self.length, self.center = length, center
        self.times: Array | None = None
        self.back: Scalar
        self.ahead: Scalar
        if times is None:
            size = _count("window", window, least=1)
            self.ahead = min((size - 1) // 2 if center else 0, length)
            self.back = min(size // 2 if center else size - 1, length)
            self.min_count = size if min_count is None else _count("min_count", min_count, least=0)
            if self.min_count > size:
                raise ValueError(f"min_count is {min_count}, but a window holds only {size} values")
        else:
            self.min_count = 1 if min_count is None else _count("min_count", min_count, least=0)
            values, container = _read_times(times, length)
            span = _span(window, values, container) / (2 if center else 1)
            if values.dtype.kind == "f":
                self.times, self.back, self.ahead = values, float(span), float(span)
            else:
                self.times = as_ticks(values) if values.dtype.kind in "mM" else values
                self.back, self.ahead = math.ceil(span) - 1, math.floor(span)
        self.min_count = min(max(self.min_count, 1), 2**62)

    @property
    def n_windows(self) -> int:
        return self.length

    def bounds(self, first: int, end: int) -> tuple[Array, Array]:
        """Where the windows of the positions from `first` up to `end` start and stop."""
        own = np.arange(first, end)
        if self.times is None:
            return np.maximum(own - self.back, 0), np.minimum(own + self.ahead + 1, self.length)
        now = self.times[first:end]
        if now.dtype.kind == "f":
            now = now.astype(np.result_type(now, np.float64))
            # A window too short to change a float still holds the equal times.
            last_out = np.minimum(now - self.back, np.nextafter(now, -np.inf))
            starts, latest = self._search(last_out, "right"), now + self.ahead
        else:
            starts = self._search(_moved(now, -self.back), "left")
            latest = _moved(now, self.ahead) if self.center else now
        return starts, self._search(latest, "right") if self.center else own + 1

    def _search(self, targets: Array, side: Scalar) -> Array:
        """Only the part of the times that matters is searched, or cast to the targets' dtype."""
        assert self.times is not None
        find = bisect_left if side == "left" else bisect_right
        low, high = find(self.times, targets[0]), find(self.times, targets[-1])
        return np.asarray(low + self.times[low:high].searchsorted(targets, side))


def _moved(times: Array, by: int) -> Array:
    """`times + by`, but no further than their dtype goes."""
    wide = np.dtype(np.uint64 if times.dtype.kind == "u" else np.int64)
    times, (least, most) = times.astype(wide), (np.iinfo(wide).min, np.iinfo(wide).max)
    by = max(min(by, 2**64 - 1), 1 - 2**64)
    times = times.clip(max(least, least - by), min(most, most - by))
    return np.asarray(times.view(np.uint64) + np.uint64(by % 2**64)).view(wide)


def _count(name: str, value: Scalar, least: int) -> int:
    if isinstance(value, datetime.timedelta | np.timedelta64) and name == "window":
        raise TypeError("window is a duration, so it needs times=, the time of each position")
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number of values, not {value!r}")
    if (number := operator.index(value)) < least:
        raise ValueError(f"{name} must be {'positive' if least else 'at least 0'}, not {value}")
    return number


def _read_times(times: object, length: int) -> tuple[Array, Container]:
    values, container = in_memory("times", refuse_set("times", times))
    if values.shape != (length,):
        raise ValueError(
            f"times must have one time for each of the {length} positions along axis, but has "
            f"shape {values.shape}"
        )
    container.refuse_values_between("times")
    if np.ma.is_masked(values) or (values.dtype.hasobject and is_null(values).any()):
        raise ValueError("times has a missing value")
    values = np.asarray(values)
    if values.dtype.hasobject and length:
        objects = in_utc("times", values) if getattr(values[0], "tzinfo", None) else values
        values = np.array([_as_numpy_time(time) for time in objects])
    if values.dtype.kind not in "iufmM" and length:
        raise TypeError(f"times must hold times, durations or real numbers, not {values.dtype}")
    for start in range(0, length, _tuning.TILE_SIZE):
        block = values[start : start + _tuning.TILE_SIZE + 1]
        if block.dtype.kind in "fmM" and not (finite := np.isfinite(block)).all():
            raise ValueError(f"times has a missing or infinite value at {start + finite.argmin()}")
        if (falls := block[1:] < block[:-1]).any():
            raise ValueError(
                f"times must never fall, but does at {start + falls.argmax() + 1}: sort by it first"
            )
    return values, PLAIN if isinstance(container, Zoned) else container


def _as_numpy_time(time: Scalar) -> Scalar:
    if hasattr(time, "to_numpy"):
        return time.to_numpy()
    if getattr(time, "tzinfo", None):
        raise TypeError("times has a time zone on only some of its values")
    if isinstance(time, datetime.date):
        return np.datetime64(time)
    return np.timedelta64(time) if isinstance(time, datetime.timedelta) else time


def _span(window: object, times: Array, container: Container) -> Fraction:
    """The length of a window, in the units or the ticks of `times`."""
    is_duration = isinstance(window, datetime.timedelta | np.timedelta64)
    if window != window:
        raise ValueError(f"window must be positive, not {window}")
    if is_duration and (times.dtype.kind in "mM" or not times.size):
        durations = np.dtype(times.dtype.str.replace("M", "m", 1) if times.size else "m8[s]")
        span = in_ticks("window", np.array([window], object), durations, "times").item()
    elif times.dtype.kind in "mM":
        raise TypeError(f"times holds times, so window must be a duration, not {window!r}")
    else:
        span = container.express("window", *in_memory("window", window))[()]
        if is_duration or not isinstance(span, Real | Decimal):
            raise TypeError(f"times holds numbers, so window must be one number, not {window!r}")
    if not span > 0:
        raise ValueError(f"window must be positive, not {window}")
    if span == math.inf:
        return Fraction(2**1023)
    return Fraction(span.item() if isinstance(span, np.generic) else span)
