"""A glance at a few values of a few lanes, for the choice of kernel.

One kernel serves all the lanes of a call, and the columns of a table may have little in common. So
the glance is spread over the lanes too. If it misleads, that costs only time.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from quantext._base.arrays import Array, Shape
from quantext._select import tuning
from quantext._select.lanes import cast_quietly, count_rows, sorting_dtype


class Glance(NamedTuple):
    ordered: bool = False  # the values only rise, or only fall
    tied: bool = False  # in enough lanes, a good share of them are one value
    few_levels: bool = False  # many of them repeat; counted only for 16-bit integers
    has_gaps: bool = False  # some are masked, or are NaN that is omitted


def glance_at(
    data: Array, n_kept: int, omits_nan: bool, masked: bool, counts_levels: bool
) -> Glance:
    """`data` has its kept axes first, as in `Lanes`."""
    index, n_seen = _places_to_see(data.shape, n_kept)
    seen = data[index]
    rows = seen.copy() if seen.itemsize > 2 else cast_quietly(seen, sorting_dtype(seen.dtype))
    as_seen = rows.tobytes()  # bytes are far quicker to compare than small arrays
    rows.sort()
    rising = rows.ravel()  # lane after lane

    looks_ordered = as_seen == rows.tobytes() or as_seen == rows[..., ::-1].tobytes()
    ordered = looks_ordered and _is_ordered_up_close(data, n_kept, rising[:n_seen])
    tied = _are_tied(rising, n_seen, n_lanes=math.prod(data.shape[:n_kept]))
    few_levels = False
    if counts_levels:
        n_levels = rising.size - _count_equal_pairs(rising, 1)
        few_levels = n_levels <= rising.size * tuning.MAX_SHARE_OF_LEVELS
    has_gaps = masked or (omits_nan and math.isnan(rising.item(rising.argmax())))
    return Glance(ordered, tied, few_levels, has_gaps)


@lru_cache(maxsize=256)
def _places_to_see(shape: Shape, n_kept: int) -> tuple[tuple[slice | Array, ...], int]:
    """An index of evenly spaced values of evenly spaced lanes, and how many of each lane."""
    is_large = math.prod(shape) >= tuning.MIN_CLOSER_GLANCE
    n_lanes, n_values = tuning.CLOSER_GLANCE if is_large else tuning.GLANCE
    lanes = [_spaced(size, n_lanes ** (1 / n_kept)) for size in shape[:n_kept]]
    lane_shape = shape[n_kept:]
    length = math.prod(lane_shape)
    along_lane = _spaced(length, n_values)
    places = range(length)[along_lane]
    if len(lane_shape) == 1:
        return (*lanes, along_lane), len(places)
    return (*lanes, *np.unravel_index(places, lane_shape)), len(places)


def _spaced(size: int, count: float) -> slice:
    odd_stride = int(size / count) | 1  # seldom a multiple of the data's period
    return slice(None, None, odd_stride)


def _are_tied(rising: Array, n_seen: int, n_lanes: int) -> bool:
    """Whether ties would stall a partition on enough lanes for a sort of all to be quicker."""
    # If two sorted values this far apart are equal, so are all between them. A lane that is nearly
    # all one value has many such pairs, and so outweighs several lanes that have none.
    distance = int(n_seen * tuning.MIN_SHARE_OF_TIES) + 1
    n_pairs = _count_equal_pairs(rising, distance)
    n_lanes_seen = rising.size // n_seen
    could_be_one_lane = n_lanes_seen <= n_pairs < n_lanes_seen + n_seen
    if could_be_one_lane and n_lanes >= tuning.MIN_LANES_TO_OUTWEIGH_ONE:
        # A lone tied lane, such as an intercept, says little of the others. Let those decide.
        lanes = rising.reshape(n_lanes_seen, n_seen)
        pairs_in_each = count_rows(lanes[:, :-distance] == lanes[:, distance:]).tolist()
        n_pairs -= max(pairs_in_each)
        n_lanes_seen -= 1
    return n_pairs >= n_lanes_seen


def _count_equal_pairs(values: Array, distance: int) -> int:
    return int(np.count_nonzero(values[:-distance] == values[distance:]))


def _is_ordered_up_close(data: Array, n_kept: int, seen: Array) -> bool:
    """Whether the first lane bears out the order of the values that were `seen` of it."""
    lane = data[(0,) * n_kept]
    if lane.ndim > 1:  # the kernel for ordered lanes takes only flat ones
        return False
    if seen[0] == seen[-1]:  # it may be constant, or merely mostly so, as rainfall is
        if data.size < tuning.MIN_CLOSER_GLANCE:  # so few equal values are as quick to reorder
            return False
        more = lane[_spaced(lane.size, tuning.GLANCE_AT_ONE_VALUE)]
        return not np.count_nonzero(more != seen[0])
    neighbours = lane[: seen.size].tolist()  # a trend with noise looks sorted only from afar
    return sorted(neighbours) in (neighbours, neighbours[::-1])
