"""Ranges of one flat array. Windows are such ranges, and so are groups once they are arranged."""

from typing import NamedTuple

import numpy as np

from quantext._base.arrays import Array
from quantext._select.lanes import (
    Counts,
    Lanes,
    cast_quietly,
    find_gaps,
    limits,
    sorting_dtype,
    union,
)

_MIN_VALUES_PER_SEARCH = 8  # a search among the gaps costs as much as counting through so many


class Ranges(NamedTuple):
    """Values without gaps. Kernels need a value in each range, so an empty one is lent any."""

    values: Array
    starts: Array
    stops: Array
    counts: Counts  # `n` includes NaN that is not omitted


def without_gaps(lanes: Lanes, starts: Array, stops: Array) -> Ranges:
    """The same ranges of `lanes`, laid end to end, with their masked values and NaN dropped."""
    values = cast_quietly(lanes.data, sorting_dtype(lanes.data.dtype), copy=False).reshape(-1)
    absent, nan = find_gaps(lanes, values)
    n_nan = None
    if nan is not None and not lanes.omits_nan:
        before_start, before_stop = _count_before(nan, starts, stops)
        n_nan = before_stop - before_start
    if (gaps := union(absent, nan)) is not None:
        values = values[~gaps]
        before_start, before_stop = _count_before(gaps, starts, stops)
        starts = starts - before_start
        stops = stops - before_stop
    n = stops - starts
    if np.count_nonzero(n) < n.size:
        starts = np.minimum(starts, values.size - 1)
        stops = np.maximum(np.minimum(stops, values.size), starts + 1)
    counts = Counts(n) if n_nan is None else Counts(n + n_nan, n_nan > 0)
    return Ranges(values, starts, stops, counts)


def _count_before(flags: Array, starts: Array, stops: Array) -> tuple[Array, Array]:
    if starts.size * _MIN_VALUES_PER_SEARCH < flags.size:
        flagged = np.flatnonzero(flags)
        return flagged.searchsorted(starts), flagged.searchsorted(stops)
    counts = np.zeros(flags.size + 1, np.intp)
    counts[1:] = flags
    np.add.accumulate(counts, out=counts)
    return counts.take(starts), counts.take(stops)


def padded_rows(values: Array, starts: Array, sizes: Array, width: int) -> Array:
    """A copy of each range in a row, filled up with the greatest value.

    `values` must go on for `width` places from each start.
    """
    rows: Array = _overlapping(values, width)[starts]
    if sizes.min() < width:
        # A slice of this step is least over the range and greatest beyond it. Taking the maximum
        # with it is several times quicker than a masked write.
        step = np.repeat(limits(values.dtype), width)
        np.maximum(rows, _overlapping(step, width)[width - sizes], out=rows)
    return rows


def _overlapping(values: Array, width: int) -> Array:
    """This is `sliding_window_view`, without its checks, which would slow a small call."""
    shape = (values.size - width + 1, width)
    return np.ndarray(shape, values.dtype, values, strides=(values.itemsize, values.itemsize))
