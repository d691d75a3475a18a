"""Count or filter a lane that fits one block, in so few NumPy calls that 2,000 values repay them.

Real columns are counts, ratings and years, so the wanted value is usually a common one. A small
sample names it, and counts prove that it holds the rank. Otherwise the sample gives two values that
very likely enclose the ranks, and only the values between those are reordered. A misleading sample
costs only time. `bracket.py` filters long lanes, several brackets and weights, but starts slowly.
"""

from itertools import cycle

import numpy as np

from quantext._base.arrays import Array, Scalar
from quantext._select import Picked, Query, tuning
from quantext._select.bracket import span_in_sample
from quantext._select.choice import Choice
from quantext._select.lanes import Lanes, load_rows
from quantext._select.partition import reorder_flat


def by_short_filter(lanes: Lanes, query: Query, choice: Choice) -> Picked:
    rows, counts, _ = load_rows(lanes, writable=False)
    ranks_by_row = cycle(query.ranks(counts.n).T.tolist())  # one list may serve all the rows
    picked = []
    for row, ranks in zip(rows, ranks_by_row, strict=False):
        sample = sorted_sample(row)
        found = count_ties(row, sample, ranks)
        picked.append(found or filter_row(row, sample, ranks, choice.kernels[-1]))
    return np.array(picked, rows.dtype).T, counts


def sorted_sample(row: Array) -> Array:
    stride = tuning.SAMPLE_STRIDE if row.size < tuning.MIN_WIDE_STRIDE_SIZE else tuning.WIDE_STRIDE
    sample = row[::stride].copy()
    sample.sort(kind="stable" if row.itemsize <= 2 else None)  # a radix sort, for narrow values
    return sample


def is_mostly_one_value(sample: Array) -> bool:
    """A SIMD partition stalls on such a tie even if the rank lies beyond it."""
    eighth = sample.size // 8
    return sample.item(sample.size // 2) in (sample.item(eighth), sample.item(-1 - eighth))


def count_ties(row: Array, sample: Array, ranks: list[int]) -> list[Scalar] | None:
    """The values at `ranks` of a flat array without NaN. None unless each is a common one."""
    n, size = row.size, sample.size
    reach = 1 + size // tuning.SAMPLED_PER_TIE  # beyond an end, the index wraps to the other
    for rank in ranks:
        place = rank * size // n
        value = sample.item(place)
        if value != sample.item(place - reach) and value != sample.item(place + reach - size):
            return None
    found = []
    start = stop = 0  # `value` has the ranks between these
    for rank in ranks:
        if not start <= rank < stop:
            value = sample[rank * size // n, ...]  # as an array, it is compared sooner
            start, stop = _ranks_held(row, value, rank)
        if not start <= rank < stop:  # the counts show how much further the sample must be read
            if rank < start:
                place = int(sample.searchsorted(value)) - 1 - (start - rank) * size // n
            else:
                place = int(sample.searchsorted(value, "right")) + (rank - stop) * size // n
            value = sample[place % size, ...]
            start, stop = _ranks_held(row, value, rank)
            if not start <= rank < stop:
                return None
        found.append(value.item())
    return found


def _ranks_held(row: Array, value: Scalar, wanted: int) -> tuple[int, int]:
    """Those that `value` has. If it is so common that it must have `wanted`, only the sure ones."""
    n_equal = int(np.count_nonzero(row == value))
    if row.size - n_equal <= wanted < n_equal:
        return row.size - n_equal, n_equal
    n_below = int(np.count_nonzero(row < value))
    return n_below, n_below + n_equal


def filter_row(row: Array, sample: Array, ranks: list[int], fallback: str) -> list[Scalar]:
    """The values at `ranks` of a flat array without NaN. The `fallback` kernel reorders copies."""
    least_rank, greatest_rank = min(ranks), max(ranks)
    first, _ = span_in_sample(least_rank / row.size, sample.size)
    _, last = span_in_sample(greatest_rank / row.size, sample.size)
    low, high = sample[max(first, 0)], sample[min(last, sample.size - 1)]

    # A bracket that reaches beyond the sample is left open there, which saves a comparison.
    if first < 0:
        start = 0
        inside = row < high
    else:
        inside = row > low
        start = row.size - int(np.count_nonzero(inside))
        if last < sample.size:
            inside &= row < high
    kept = row.compress(inside)
    if start <= least_rank and greatest_rank < start + kept.size:
        return reorder_flat(kept, [rank - start for rank in ranks], fallback)

    # Values equal to an end were not kept, as they may be most of the row. One stands for them all.
    if np.count_nonzero(row < low) <= least_rank and greatest_rank < np.count_nonzero(row <= high):
        places = [min(max(rank - start + 1, 0), kept.size + 1) for rank in ranks]
        return reorder_flat(np.concatenate([[low], kept, [high]]), places, fallback)
    return reorder_flat(row.copy(), ranks, fallback)
