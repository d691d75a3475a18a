"""The driver for whole slices: choose a kernel, and run it on each tile."""

import math
from collections.abc import Callable

from quantext._basics._counts import Counts
from quantext._basics._types import Array
from quantext._select import _tuning
from quantext._select._choice import Choice, choice_for
from quantext._select._kernels._bracket._search import by_bracket
from quantext._select._kernels._histogram import by_histogram
from quantext._select._kernels._network import by_network
from quantext._select._kernels._partition import by_partition, by_scalar_partition
from quantext._select._kernels._presorted import by_existing_order
from quantext._select._kernels._sort import by_sorting
from quantext._select._kernels._weighted import by_weighted_sorting
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._tiles import for_each_tile, no_results
from quantext._select._query import Picked, Query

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
    if one_tile and (lanes.data.ndim == 1 or lanes.data.size <= _tuning.TILE_SIZE):
        return reduce_tile(lanes)
    return for_each_tile(reduce_tile, lanes, query.size, query.out_dtype, choice)


def pick(tile: Lanes, query: Query, choice: Choice) -> Picked:
    """Try the chosen kernels in turn. The last of them cannot fail."""
    for name in choice.kernels:
        if (picked := KERNELS[name](tile, query, choice)) is not None:
            return picked
    raise AssertionError(f"all of {choice.kernels} failed")
