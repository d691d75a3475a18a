"""Choose a kernel, and run it on each tile: as many neighbouring lanes as it takes at once."""

import math
from collections.abc import Callable

import numpy as np

from quantext._base.arrays import Array, Box, DType, Shape
from quantext._select import Picked, Query, tuning
from quantext._select._threads import for_each
from quantext._select.bracket import by_bracket
from quantext._select.choice import Choice, choice_for
from quantext._select.histogram import by_histogram
from quantext._select.lanes import Counts, Lanes, boxes, in_memory_order
from quantext._select.network import by_network
from quantext._select.partition import by_partition, by_scalar_partition
from quantext._select.presorted import by_existing_order
from quantext._select.short_filter import by_short_filter
from quantext._select.sort import by_sorting
from quantext._select.weighted import by_weighted_sorting

KERNELS: dict[str, Callable[[Lanes, Query, Choice], Picked | None]] = {
    "presorted": by_existing_order,
    "network": by_network,
    "sort": by_sorting,
    "partition": by_partition,
    "scalar partition": by_scalar_partition,
    "short filter": by_short_filter,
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
    masked = lanes.mask is not None
    weighted = lanes.weights is not None
    choice = choice_for(lanes.data, lanes.n_kept, query, lanes.omits_nan, masked, weighted)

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
    all_n = np.empty(lanes.kept_shape, count_dtype)
    all_has_nan = np.zeros(lanes.kept_shape, bool)
    lanes, order = in_memory_order(lanes)
    results = all_results.transpose(0, *[axis + 1 for axis in order])
    n = all_n.transpose(order)
    has_nan = all_has_nan.transpose(order)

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
