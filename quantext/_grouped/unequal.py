"""The quantiles of many groups of any sizes in one lane, without a call of `select` for each size.

Once arranged, each group is a range of the lane. The ranks of all are worked out together, each
range is sorted or partitioned, and all the values that were picked are combined together.
"""

import numpy as np

from quantext._base.arrays import Array, greatest
from quantext._select import Query, tuning
from quantext._select.choice import choice_for, processor_for
from quantext._select.driver import pick, select
from quantext._select.lanes import Counts, Lanes
from quantext._select.partition import partition_without_simd
from quantext._select.ranges import padded_rows, without_gaps
from quantext._select.sort import sort_and_take

# These were measured with `python run.py compare --tables groups keys --kinds`.
MAX_PADDED_GROUP = 2**7  # a longer one repays a call of `sort` of its own
MIN_PADDED_GROUPS = 2**6  # and so does each of fewer
MAX_SCALAR_SORTED_GROUP = 2**6  # without SIMD, a longer one is quicker to partition
MAX_ZEN_4_SORTED_GROUP = tuning.ZEN_4_SORTED_ROW // 8**2  # for each q, as for rows of float64
MAX_MEDIUM_GROUP = 2**13  # a longer one repays the choice of a kernel


def select_groups(lane: Lanes, sizes: Array, query: Query) -> tuple[Array, Counts]:
    """`select` for each of the groups that make up `lane`, whose values may be reordered."""
    stops = sizes.cumsum()
    values, starts, stops, counts = without_gaps(lane, stops - sizes, stops)
    if not values.size:
        return np.zeros((query.size, sizes.size), query.out_dtype), counts
    sizes = stops - starts
    longest = int(greatest(sizes))
    if longest * sizes.size == values.size and counts.all_defined():  # they are rows already
        rows = Lanes(values.reshape(-1, longest), 1, values.dtype, may_overwrite=True)
        return select(rows, query)[0], counts

    ranks = query.ranks(sizes)
    longest_sorted = _longest_sorted(values, query.size)
    batches = _batches_of_short(sizes, min(longest_sorted, MAX_PADDED_GROUP))
    is_long = sizes > MAX_MEDIUM_GROUP
    is_partitioned = ~is_long & (sizes > longest_sorted)
    is_sorted = (sizes > 1) & (sizes <= longest_sorted)
    for chosen in batches:
        is_sorted[chosen] = False

    for place in map(slice, starts[is_sorted].tolist(), stops[is_sorted].tolist()):
        values[place].sort()
    places = map(slice, starts[is_partitioned].tolist(), stops[is_partitioned].tolist())
    for place, own_ranks in zip(places, ranks.T[is_partitioned].tolist(), strict=True):
        partition_without_simd(values[place], own_ranks)
    picked = values.take(starts + ranks)  # which is put right below for the short and the long

    if batches:
        with_room = np.concatenate([values, values[:MAX_PADDED_GROUP]])
        for chosen in batches:
            own_sizes = sizes[chosen]
            padded = padded_rows(with_room, starts[chosen], own_sizes, int(greatest(own_sizes)))
            picked[:, chosen] = sort_and_take(padded, ranks[:, chosen])
    for group in is_long.nonzero()[0].tolist():
        alone = values[starts[group] : stops[group]]
        own_lane = Lanes(alone, 0, alone.dtype, may_overwrite=True)
        picked[:, group] = pick(own_lane, query, choice_for(alone, 0, query))[0][:, 0]
    return query.combine(picked, sizes), counts


def _longest_sorted(values: Array, n_q: int) -> int:
    """Longer groups are partitioned. A tiny call does not wait for the probe of the processor."""
    if n_q > tuning.MAX_LISTED_Q or values.size <= tuning.MAX_TINY_SIZE:
        return MAX_MEDIUM_GROUP
    processor = processor_for(values.dtype)
    if processor.fast_long_sort:
        return MAX_MEDIUM_GROUP
    return MAX_ZEN_4_SORTED_GROUP * n_q if processor.fast_short_sort else MAX_SCALAR_SORTED_GROUP


def _batches_of_short(sizes: Array, longest: int) -> list[Array]:
    """The groups that are sorted as padded rows, in batches of sizes within a factor of 2."""
    if sizes.size < MIN_PADDED_GROUPS:
        return []
    n_bits = np.frexp(sizes - 1)[1]
    n_bits[sizes > longest] = 0  # as for single values, which need no sorting
    populous = np.flatnonzero(np.bincount(n_bits) >= MIN_PADDED_GROUPS)
    return [np.flatnonzero(n_bits == bits) for bits in populous.tolist() if bits]
