"""Where each window starts and stops. Windows are pandas'."""

import math
from bisect import bisect_left, bisect_right
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from quantext._base.arrays import Array, Count
from quantext._base.numbers import Numbers
from quantext._grouped.groups import Groups
from quantext._select.sort import search_ranges, search_side

FIRST_TIME_SEARCH = 31  # how many positions either way to search first, within a group
# Evenly spaced times that come from `linspace` or a running sum are off by less than this share
# of a window.
DRIFT_OF_TIMES = 1e-10


class CountedReach(NamedTuple):
    """A window holds the positions from `back` before its own to `ahead` after it."""

    back: int
    ahead: int  # -1 leaves out its own position

    @property
    def holds_own(self) -> bool:
        return self.ahead >= 0

    def bounds(self, own: Array, lower: Count, upper: Count) -> tuple[Array, Array]:
        return np.maximum(own - self.back, lower), np.minimum(own + (self.ahead + 1), upper)


class TimedReach(NamedTuple):
    """A window holds the times within a length that ends at its own time, or surrounds it."""

    times: Array  # integers or floats
    window_length: Fraction
    center: bool
    holds_start: bool
    holds_end: bool

    @property
    def holds_own(self) -> bool:
        return self.center or self.holds_end

    def bounds(self, own: Array, lower: Count, upper: Count) -> tuple[Array, Array]:
        now = self.times[own]
        earliest = self._furthest(now, self.window_length, -1, self.holds_start)
        starts = self._search(earliest, own, lower, upper, inclusive=False)
        if self.holds_end and not self.center:
            return starts, own + 1  # later positions of the same time are not there yet
        if self.center:
            latest = self._furthest(now, self.window_length, 1, self.holds_end)
            return starts, self._search(latest, own, lower, upper, inclusive=True)
        present = now if now.dtype.kind != "f" else self._furthest(now, Fraction(0), -1, True)
        return starts, np.maximum(self._search(present, own, lower, upper, inclusive=False), starts)

    @np.errstate(all="ignore")
    def _furthest(self, now: Array, length: Fraction, sign: int, closed: bool) -> Array:
        """The last time in the direction `sign` that still belongs to each window of `length`."""
        if now.dtype.kind != "f":
            return _shifted(now, sign * self._whole_distance(length, closed))
        precision = np.finfo(now.dtype)
        now = now.astype(np.result_type(now, np.float64))
        end = now + sign * float(length / 2 if self.center else length)
        # Decimal times are not exact as floats, so a time that is near enough lies on the end.
        tolerance = _tolerance(np.maximum(np.abs(now), np.abs(end)), float(length), precision)
        if closed:
            last = end + sign * tolerance
        else:
            inside = np.nextafter(end - sign * tolerance, -sign * np.inf)
            # However short a window is, it holds the times that equal its own.
            last = np.maximum(inside, now) if sign > 0 else np.minimum(inside, now)

        # Whole times are exact, so among themselves they get the windows that integers would.
        whole = np.flatnonzero(np.floor(now) == now)
        whole = whole[np.abs(now[whole]) <= 2.0 ** (precision.nmant + 1)]
        if abs(length - round(length)) <= _tolerance(np.float64(0), float(length), precision):
            length = Fraction(round(length)) or length
        last_whole = now[whole] + sign * float(self._whole_distance(length, closed))
        short_of_next = np.nextafter(last_whole + sign, last_whole)
        between = (last_whole, short_of_next) if sign > 0 else (short_of_next, last_whole)
        last[whole] = np.clip(last[whole], *between)
        return np.asarray(last)

    def _whole_distance(self, length: Fraction, closed: bool) -> int:
        distance = length / 2 if self.center else length
        return math.floor(distance) if closed else math.ceil(distance) - 1

    def _search(
        self, targets: Array, own: Array, lower: Count, upper: Count, inclusive: bool
    ) -> Array:
        if not (isinstance(lower, int) or isinstance(upper, int)):
            # Each group is a range of its own. Windows are mostly short, so look nearby first.
            distance = FIRST_TIME_SEARCH
            while True:
                low = np.maximum(own - distance, lower)
                high = np.minimum(own + distance + 1, upper)
                found = search_ranges(self.times, low, high, targets, inclusive)
                unsure = ((found == low) & (low > lower)) | ((found == high) & (high < upper))
                if not unsure.any():
                    return found
                distance *= FIRST_TIME_SEARCH
        # Search only the part that matters, since NumPy would cast all times to the targets' dtype.
        first = bisect_left(self.times, targets.min())
        part = self.times[first : bisect_right(self.times, targets.max())]
        return np.asarray(first + part.searchsorted(targets, search_side(inclusive)))


class Windows(NamedTuple):
    """With `groups`, positions are those of the lane once it is arranged by group."""

    reach: CountedReach | TimedReach
    length: int
    positions: range  # those that have a window
    min_count: int
    groups: Groups | None = None

    def bounds(self, first: int, end: int) -> tuple[Array, Array]:
        """The start and the stop in the lane of each window from number `first` up to `end`."""
        chosen = self.positions[first:end]
        own = np.arange(chosen.start, chosen.stop, chosen.step)
        if self.groups is None:
            return self.reach.bounds(own, 0, self.length)
        group = self.groups.stops.searchsorted(own, "right")
        upper = self.groups.stops.take(group)
        return self.reach.bounds(own, upper - self.groups.sizes.take(group), upper)


def _tolerance(size_of_times: Numbers, length: float, precision: "np.finfo[Any]") -> Numbers:
    """Two units in the last place of the times or of the window's `length`, or else its drift."""
    wide = np.finfo(size_of_times.dtype)
    size = np.minimum(np.maximum(size_of_times, length), wide.max / 2)
    spacing = np.nextafter(size, np.inf) - size  # `np.spacing` is NaN for some long doubles
    last_place = spacing * (float(precision.eps) / float(wide.eps))
    return np.maximum(2 * last_place, DRIFT_OF_TIMES * length)


def _shifted(times: Array, by: int) -> Array:
    """`times + by`, but no further than their dtype goes."""
    wide = np.dtype(np.uint64 if times.dtype.kind == "u" else np.int64)
    times = times.astype(wide)
    least, most = np.iinfo(wide).min, np.iinfo(wide).max
    by = max(min(by, 2**64 - 1), 1 - 2**64)
    times = times.clip(max(least, least - by), min(most, most - by))
    return np.asarray(times.view(np.uint64) + np.uint64(by % 2**64)).view(wide)
