"""Filter a lane that fits one block, in few enough NumPy calls to pay from a few thousand values.

A small sample gives two values that very likely enclose the ranks, and only the values between
those are reordered. Counts show whether that held, so a misleading sample costs only time.
`bracket.py` does the same for long lanes, several brackets and weights, but is slow to start.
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
    picked = [filter_row(row, next(ranks_by_row), choice.kernels[-1]) for row in rows]
    return np.array(picked, rows.dtype).T, counts


def filter_row(row: Array, ranks: list[int], fallback: str) -> list[Scalar]:
    """The values at `ranks` of a flat array without NaN. The `fallback` kernel reorders copies."""
    least_rank, greatest_rank = min(ranks), max(ranks)
    sample = row[:: tuning.SAMPLE_STRIDE].copy()
    sample.sort()
    first, _ = span_in_sample(least_rank / row.size, sample.size)
    _, last = span_in_sample(greatest_rank / row.size, sample.size)
    low, high = sample[max(first, 0)], sample[min(last, sample.size - 1)]
    if low == high and _encloses(row, low, high, ranks):  # as in a constant or mostly-zero row
        return [low.item()] * len(ranks)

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
    if _encloses(row, low, high, ranks):
        places = [min(max(rank - start + 1, 0), kept.size + 1) for rank in ranks]
        return reorder_flat(np.concatenate([[low], kept, [high]]), places, fallback)
    return reorder_flat(row.copy(), ranks, fallback)


def _encloses(row: Array, low: Scalar, high: Scalar, ranks: list[int]) -> bool:
    """Whether the values at `ranks` lie from `low` to `high`."""
    n_below = int(np.count_nonzero(row < low))
    n_up_to = int(np.count_nonzero(row <= high))
    return n_below <= min(ranks) and max(ranks) < n_up_to
