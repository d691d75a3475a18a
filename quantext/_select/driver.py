"""Choose a kernel, and run it on each tile: as many neighbouring lanes as it takes at once."""

import math
from collections.abc import Callable

import numpy as np

from quantext._core.arrays import NAT, Array, Box, Count, DType, Scalar, Shape
from quantext._select import Picked, Query, tuning
from quantext._select._threads import for_each
from quantext._select.bracket import by_bracket
from quantext._select.choice import Choice, choice_for
from quantext._select.histogram import by_histogram
from quantext._select.lanes import Counts, Lanes, boxes, count_rows, in_memory_order, sorting_dtype
from quantext._select.network import by_network
from quantext._select.partition import (
    IN_PLACE_KERNELS,
    by_partition,
    by_scalar_partition,
    reorder_flat,
)
from quantext._select.presorted import by_existing_order
from quantext._select.sort import by_sorting, sort_and_take
from quantext._select.weighted import by_weighted_sorting

KERNELS: dict[str, Callable[[Lanes, Query, Choice], Picked | None]] = {
    "presorted": by_existing_order,
    "network": by_network,
    "sort": by_sorting,
    "partition": by_partition,
    "scalar partition": by_scalar_partition,
    "bracket": by_bracket,
    "histogram": by_histogram,
    "weighted sort": by_weighted_sorting,
}


def select(lanes: Lanes, query: Query) -> tuple[Array, Counts]:
    """The results of `query`, with a column for each lane, and the counts.

    Where a lane has no quantile, its results are arbitrary.
    """
    if not (lanes.data.size and query.size):
        return no_results(lanes, query.size, query.out_dtype)
    masked, weighted = lanes.mask is not None, lanes.weights is not None
    choice = choice_for(lanes.data, lanes.n_kept, len(query.q), masked, weighted)

    def reduce_tile(tile: Lanes) -> tuple[Array, Counts]:
        picked, counts = pick(tile, query, choice)
        return query.combine(picked, counts.n), counts

    one_tile = math.prod(lanes.kept_shape) <= choice.lanes_per_tile
    is_in_memory_order = lanes.data.ndim == 1 or lanes.data.flags.c_contiguous
    if one_tile and (is_in_memory_order or lanes.data.size <= tuning.TILE_SIZE):
        return reduce_tile(lanes)
    return for_each_tile(reduce_tile, lanes, query.size, query.out_dtype, choice)


def pick(tile: Lanes, query: Query, choice: Choice) -> Picked:
    """Try the chosen kernels in turn. The last of them cannot fail."""
    for name in choice.kernels:
        if (picked := KERNELS[name](tile, query, choice)) is not None:
            return picked
    raise AssertionError(f"all of {choice.kernels} failed")


def no_results(lanes: Lanes, size: int, dtype: DType) -> tuple[Array, Counts]:
    """What to return where there are no lanes, no values or no q."""
    n_lanes = math.prod(lanes.kept_shape)
    return np.zeros((size, n_lanes), dtype), Counts(np.full(n_lanes, lanes.length))


def for_each_tile(
    reduce_tile: Callable[[Lanes], tuple[Array, Counts]],
    lanes: Lanes,
    size: int,
    dtype: DType,
    choice: Choice,
) -> tuple[Array, Counts]:
    """Join what `reduce_tile` gives: a column of `size` results for each lane, and the counts."""
    count_dtype = np.int64 if lanes.weights_are_counts else np.min_scalar_type(-lanes.length - 1)
    all_results = np.empty((size, *lanes.kept_shape), dtype)
    all_n, all_has_nan = np.empty(lanes.kept_shape, count_dtype), np.zeros(lanes.kept_shape, bool)
    lanes, order = in_memory_order(lanes)
    results = all_results.transpose(0, *[axis + 1 for axis in order])
    n, has_nan = all_n.transpose(order), all_has_nan.transpose(order)

    def fill(box: Box) -> None:
        tile = lanes.part(box)
        found, counts = reduce_tile(tile)
        results[(slice(None), *box)] = found.reshape(size, *tile.kept_shape)
        n[box] = in_shape(counts.n, tile.kept_shape)
        if counts.any_nan():
            has_nan[box] = in_shape(counts.has_nan, tile.kept_shape)

    for_each(fill, boxes(lanes.kept_shape, choice.lanes_per_tile), choice.threads)
    return all_results.reshape(size, -1), Counts(all_n.reshape(-1), all_has_nan.reshape(-1))


def in_shape(per_lane: int | Array, kept_shape: Shape) -> int | Array:
    """A field of `Counts`, ready to be assigned to an array with the lanes' kept axes."""
    return per_lane.reshape(kept_shape) if isinstance(per_lane, np.ndarray) else per_lane


# The rest serves plain arrays so small that setting up lanes would be much of a call.
_TINY = Choice(("sort",), lanes_per_tile=1, block_size=tuning.TILE_SIZE)


def pick_list(values: Array, ranks: list[int], query: Query) -> list[Scalar]:
    """The values at the query's `ranks` of a small flat array without NaN, as Python's numbers."""
    choice = _TINY if values.size <= tuning.MAX_TINY_SIZE else choice_for(values, 0, query.size)
    if (kernel := choice.kernels[0]) not in IN_PLACE_KERNELS:
        return list(pick(Lanes(values, 0, values.dtype), query, choice)[0].ravel().tolist())
    return reorder_flat(_copied(values, choice), ranks, kernel)


def pick_rows(a: Array, n_kept: int, omits_nan: bool, query: Query) -> tuple[Array, Count] | None:
    """The values picked from the lanes along the last axes of `a`, and how many each lane has.

    None if a lane has no quantile or holds NaT, or if the chosen kernel needs more than rows.
    """
    is_time = a.dtype.kind in "mM"
    values, length = a.view(np.int64) if is_time else a, math.prod(a.shape[n_kept:])
    choice = _TINY if a.size <= tuning.MAX_TINY_SIZE else choice_for(values, n_kept, query.size)
    if (kernel := choice.kernels[0]) not in IN_PLACE_KERNELS:
        return None
    rows = _copied(values, choice).reshape(-1, length)
    if is_time and rows.item(rows.argmin()) == NAT:
        return None
    if not holds_nan(rows):
        return IN_PLACE_KERNELS[kernel](rows, query.ranks(length)), length
    # Below the size of the glance, the kernel was chosen without knowing of the NaN.
    may_sort = kernel == "sort" or a.size < tuning.MIN_GLANCED_SIZE
    n = length - count_rows(np.isnan(rows))
    if not (omits_nan and may_sort and Counts(n).all_defined()):
        return None
    return sort_and_take(rows, query.ranks(n)), n  # NaN sorts last


def _copied(values: Array, choice: Choice) -> Array:
    if values.itemsize > 2:  # `copy` starts sooner than `astype`
        return values.copy()
    return values.astype(sorting_dtype(values.dtype, choice.widen), "C")


def holds_nan(values: Array) -> bool:
    """`argmax` stops at the first NaN, and on a small array is quicker than `max` or `isnan`."""
    return values.dtype.kind == "f" and math.isnan(values.item(values.argmax()))
