"""The driver for whole slices: choose a kernel, and run it on each tile."""

import math
from collections.abc import Callable

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._types import Array, Scalar
from quantext._select import _tuning
from quantext._select._choice import Choice, choice_for
from quantext._select._job import describe_job, job_of_lanes
from quantext._select._kernels._bracket._rows import by_bracket_rows
from quantext._select._kernels._bracket._search import by_bracket
from quantext._select._kernels._histogram import by_histogram
from quantext._select._kernels._network import by_network
from quantext._select._kernels._partition import (
    by_partition,
    by_scalar_partition,
    partition_at_once,
    partition_one_by_one,
)
from quantext._select._kernels._presorted import by_existing_order
from quantext._select._kernels._sort import by_sorting, sort_and_take
from quantext._select._kernels._two_runs import by_two_runs
from quantext._select._kernels._weighted import by_weighted_sorting
from quantext._select._lanes._dtypes import sorting_dtype
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._tiles import for_each_tile, no_results
from quantext._select._query import Picked, Query, RanksFor, Work

KERNELS: dict[str, Callable[[Lanes, Work], Picked | None]] = {
    "presorted": by_existing_order,
    "network": by_network,
    "sort": by_sorting,
    "two runs": by_two_runs,
    "partition": by_partition,
    "scalar partition": by_scalar_partition,
    "bracket": by_bracket,
    "bracket rows": by_bracket_rows,
    "histogram": by_histogram,
    "weighted sort": by_weighted_sorting,
}
# The last step of some kernels. It is all that is needed for rows that are a copy and have no gaps.
ON_ROWS = {
    "sort": sort_and_take,
    "partition": partition_one_by_one,
    "scalar partition": partition_at_once,
}


def select(lanes: Lanes, query: Query) -> tuple[Array, Counts]:
    """The results of `query`, with a column for each lane, and the counts.

    Where a lane has no quantile, its results are arbitrary.
    """
    if not (lanes.data.size and query.size):
        return no_results(lanes, query.size, query.out_dtype)
    choice = choice_for(job_of_lanes(lanes, len(query.q), query.q.dtype.hasobject))
    work = Work(query.ranks, choice.threads_per_lane, choice.block_size, pick_flat, query)

    def reduce_tile(tile: Lanes) -> tuple[Array, Counts]:
        picked, counts = pick(tile, choice, work)
        return query.combine(picked, counts.n), counts

    one_tile = math.prod(lanes.kept) <= choice.lanes_per_tile
    if one_tile and (lanes.data.ndim == 1 or lanes.data.size <= _tuning.TILE_SIZE):
        return reduce_tile(lanes)
    return for_each_tile(
        reduce_tile, lanes, query.size, query.out_dtype, choice.lanes_per_tile, choice.threads
    )


def pick(tile: Lanes, choice: Choice, work: Work) -> Picked:
    """Try the chosen kernels in turn. The last of them cannot fail."""
    for name in choice.kernels:
        if (picked := KERNELS[name](tile, work)) is not None:
            return picked
    raise AssertionError(f"all of {choice.kernels} failed")


def pick_one_lane(lane: Lanes, ranks_for: RanksFor, choice: Choice) -> Picked:
    return pick(
        lane, choice, Work(ranks_for, choice.threads_per_lane, choice.block_size, pick_flat)
    )


def pick_flat(values: Array, ranks: list[int]) -> list[Scalar]:
    """The values at `ranks` of a flat array without NaN, which may be reordered."""
    choice = choice_for(describe_job(values, 0, n_q=(len(ranks) + 1) // 2))
    if choice.kernels[0] in ON_ROWS:
        return reorder_flat(
            values.astype(sorting_dtype(values.dtype), copy=False), ranks, choice.kernels[0]
        )
    column = np.array([ranks]).T
    picked, _ = pick_one_lane(Lanes(values, 0, values.dtype), lambda _: column, choice)
    return list(picked.ravel().tolist())


def reorder_flat(values: Array, ranks: list[int], kernel: str) -> list[Scalar]:
    """`ON_ROWS` for one row and a list of ranks, in half as many NumPy calls."""
    if kernel == "sort":
        values.sort()
    elif kernel == "scalar partition":
        values.partition(ranks)
    elif max(ranks) - (low := min(ranks)) <= 1:
        values.partition(low)
        return [values.item(low if k == low else k + values[k:].argmin()) for k in ranks]
    else:
        return list(partition_one_by_one(values[np.newaxis], np.array([ranks]).T).ravel().tolist())
    return [*map(values.item, ranks)]
