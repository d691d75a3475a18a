"""Where each window starts and stops. Windows are pandas'."""

import math
from bisect import bisect_left, bisect_right
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from quantext._base.arrays import Array, Count
from quantext._grouped.groups import Groups
from quantext._select.sort import search_ranges, search_side

FIRST_TIME_SEARCH = 31  # how many positions either way to search first, within a group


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
        distance = self.window_length / 2 if self.center else self.window_length
        earliest = self._furthest(now, distance, -1, self.holds_start)
        starts = self._search(earliest, own, lower, upper, inclusive=False)
        if self.holds_end and not self.center:
            return starts, own + 1  # later positions of the same time are not there yet
        if self.center:
            latest = self._furthest(now, distance, 1, self.holds_end)
            return starts, self._search(latest, own, lower, upper, inclusive=True)
        present = now if now.dtype.kind != "f" else self._furthest(now, Fraction(0), -1, True)
        return starts, np.maximum(self._search(present, own, lower, upper, inclusive=False), starts)

    @np.errstate(all="ignore")
    def _furthest(self, now: Array, distance: Fraction, sign: int, closed: bool) -> Array:
        """The last time in the direction `sign` that still belongs to each window."""
        if now.dtype.kind != "f":
            whole_distance = math.floor(distance) if closed else math.ceil(distance) - 1
            return _shifted(now, sign * whole_distance)
        wide = np.finfo(np.result_type(now, np.float64))
        coarser = float(np.finfo(now.dtype).eps) / float(wide.eps)
        now = now.astype(wide.dtype)
        end = now + sign * float(distance)
        # Decimal times are not exact as floats, so a time within two units in the last place of
        # an end lies on that end.
        magnitude = np.maximum(np.maximum(np.abs(now), np.abs(end)), float(self.window_length))
        tolerance = np.spacing(np.minimum(magnitude, wide.max / 2)) * (2 * coarser)
        if closed:
            return np.asarray(end + sign * tolerance)
        inside = np.nextafter(end - sign * tolerance, -sign * np.inf)
        # However short a window is, it holds the times that equal its own.
        return np.asarray(np.maximum(inside, now) if sign > 0 else np.minimum(inside, now))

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


def _shifted(times: Array, by: int) -> Array:
    """`times + by`, but no further than their dtype goes."""
    wide = np.dtype(np.uint64 if times.dtype.kind == "u" else np.int64)
    times = times.astype(wide)
    least, most = np.iinfo(wide).min, np.iinfo(wide).max
    by = max(min(by, 2**64 - 1), 1 - 2**64)
    times = times.clip(max(least, least - by), min(most, most - by))
    return np.asarray(times.view(np.uint64) + np.uint64(by % 2**64)).view(wide)
