"""Partition a copy of each lane at the ranks.

NumPy partitions with SIMD only when it is given a single `kth`, and `np.quantile` always gives it
several. So one kernel takes the ranks one by one. The other gives them all at once, which is less
Python, and does not slow down when many values are equal.
"""

from bisect import bisect_left

import numpy as np

from quantext._basics._types import Array
from quantext._select._choice import Choice
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import load_rows
from quantext._select._lanes._sorted_rows import take_ranks
from quantext._select._query import Picked, Query


def by_partition(lanes: Lanes, query: Query, choice: Choice) -> Picked:
    rows, counts, _ = load_rows(lanes)
    return partition_one_by_one(rows, query.ranks(counts.n)), counts


def by_scalar_partition(lanes: Lanes, query: Query, choice: Choice) -> Picked:
    rows, counts, _ = load_rows(lanes)
    return partition_at_once(rows, query.ranks(counts.n)), counts


def partition_one_by_one(rows: Array, ranks: Array) -> Array:
    if ranks.shape[1] > 1:
        # Each row has ranks of its own, but a partition has one for all. Sort what spans them.
        first, last = int(ranks.min()), int(ranks.max())
        rows.partition(last)
        rows[:, : last + 1].partition(first)
        rows[:, first : last + 1].sort()
        return take_ranks(rows, ranks)
    wanted = ranks.ravel().tolist()
    found: dict[int, Array] = {}
    _partition_at(rows, sorted(set(wanted)), 0, found)
    return np.array([found[rank] for rank in wanted], rows.dtype)


def partition_at_once(rows: Array, ranks: Array) -> Array:
    if ranks.shape[1] == 1:
        rows.partition(ranks[:, 0])
    else:
        for row, own_ranks in zip(rows, ranks.T, strict=True):
            row.partition(own_ranks)
    return take_ranks(rows, ranks)


def _partition_at(rows: Array, ranks: list[int], first: int, found: dict[int, Array]) -> None:
    """Add sorted `ranks` to those `found`, from `rows` that hold the ranks from `first` on."""
    last = first + rows.shape[1] - 1
    if ranks == [first] or ranks == [last]:
        found[ranks[0]] = (np.minimum if ranks == [first] else np.maximum).reduce(rows, 1)
        return
    # Splitting near the middle leaves the least to read again.
    index = min(bisect_left(ranks, (first + last) // 2), len(ranks) - 1)
    kth = ranks[index] - first
    rows.partition(kth)
    found[ranks[index]] = rows[:, kth]
    if index:
        _partition_at(rows[:, :kth], ranks[:index], first, found)
    if index + 1 < len(ranks):
        _partition_at(rows[:, kth + 1 :], ranks[index + 1 :], ranks[index] + 1, found)
