"""Partition a copy of each lane at the ranks.

NumPy partitions with SIMD exactly when `kth` has one element, and `np.quantile` nearly always gives
it several. So one kernel takes the ranks one by one. The other gives them all at once, which is
less Python, and does not stall when many values are equal, as the SIMD code does.

A small flat array with a few q, as in `percentile(latency, 99)`, goes straight to `reorder_flat`.
The functions after it do the same for many rows at once, and `by_partition` first copies those.
"""

from bisect import bisect_left

import numpy as np

from quantext._base.arrays import Array, Scalar
from quantext._select import Picked, Query, tuning
from quantext._select.choice import Choice, describe_job, in_place_kernel_for
from quantext._select.lanes import Lanes, load_rows, sorting_dtype
from quantext._select.sort import sort_and_take, take_ranks


def reorder_flat(values: Array, ranks: list[int], kernel: str) -> list[Scalar]:
    """The values at `ranks` of one row without gaps, in half as many NumPy calls as rows take."""
    if kernel == "sort":
        values.sort()
    elif kernel == "scalar partition":
        partition_without_simd(values, ranks)
    elif max(ranks) - min(ranks) <= 1:
        low = min(ranks)
        values.partition(low)
        above = values[low + 1 :]  # the least of these has the next rank
        return [values.item(low) if rank == low else above.item(above.argmin()) for rank in ranks]
    else:
        picked = partition_one_by_one(values[np.newaxis], np.array([ranks]).T)
        return list(picked.ravel().tolist())
    return [*map(values.item, ranks)]


def by_partition(lanes: Lanes, query: Query, choice: Choice) -> Picked:
    rows, counts, _ = load_rows(lanes, widen=choice.widen)
    return partition_one_by_one(rows, query.ranks(counts.n)), counts


def by_scalar_partition(lanes: Lanes, query: Query, choice: Choice) -> Picked:
    rows, counts, _ = load_rows(lanes, widen=choice.widen)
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
        partition_without_simd(rows, ranks[:, 0].tolist())
    elif rows.shape[1] <= tuning.MAX_SORTED_INSTEAD_OF_LOOPED:
        rows.sort()
    else:
        for row, own_ranks in zip(rows, ranks.T.tolist(), strict=True):
            partition_without_simd(row, own_ranks)
    return take_ranks(rows, ranks)


def partition_without_simd(values: Array, ranks: list[int]) -> None:
    """A lone rank is named twice, or NumPy would use SIMD for it."""
    values.partition(ranks * 2 if len(ranks) == 1 else ranks)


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


# What these kernels do once they have copied their lanes and replaced the gaps.
IN_PLACE_KERNELS = {
    "sort": sort_and_take,
    "partition": partition_one_by_one,
    "scalar partition": partition_at_once,
}


def pick_flat(values: Array, ranks: list[int]) -> list[Scalar]:
    """The values at `ranks` of a flat array without gaps, which may be reordered."""
    kernel = in_place_kernel_for(describe_job(values, 0, n_q=(len(ranks) + 1) // 2))
    return reorder_flat(values.astype(sorting_dtype(values.dtype), copy=False), ranks, kernel)
