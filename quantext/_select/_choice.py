"""The choice of kernel, and the loop over tiles."""

from collections.abc import Callable
from typing import TypeAlias

from .._basics import Array, Counts
from . import _histogram, _tiles, _weighted
from ._bracket import least_length
from ._bracket_blocks import by_bracket
from ._bracket_rows import by_bracket_each, by_bracket_rows, filtering_rows_wins
from ._costs import fast_for
from ._histogram import by_histogram
from ._lanes import Lanes
from ._load import sorting_dtype
from ._network import by_network
from ._query import Query
from ._rows import (
    ALWAYS_SORTED,
    RanksFor,
    by_partition,
    by_sorting,
    if_in_order,
    sorting_wins,
    sorts_in_two,
)
from ._weighted import by_weighted_bracket, by_weighted_sorting

Kernel: TypeAlias = Callable[[Lanes, RanksFor], tuple[Array, Counts]]
WeightedKernel: TypeAlias = Callable[[Lanes, Query], tuple[Array, Counts]]

# A network's steps grow as n log² n, and each is a NumPy call that only many lanes pay for.
MAX_NETWORK_LENGTH = 16
MIN_NETWORK_LANES = 1024
# From here a lane repays the Python that it takes to filter it on its own.
MIN_LONE_LENGTH = 2**14
# Below this, looking for an existing order costs more than it can save.
MIN_ORDERED_SIZE = 2**11


def select(lanes: Lanes, query: Query) -> tuple[Array, Counts]:
    """The results of `query`, with a column for each lane, and the counts.

    Where a count is not positive, the results are arbitrary.
    """
    size = lanes.data.size
    if not (size and query.size):
        return _tiles.nothing(lanes, query.size, query.out_dtype)
    per_tile, threaded = _tiles.lanes_per_tile(lanes.length, query.size), True
    if lanes.weights is None:
        kernel = choose_kernel(lanes, len(query.shares))
        looks = size >= MIN_ORDERED_SIZE and lanes.length > MAX_NETWORK_LENGTH
        if kernel is by_bracket or kernel is by_histogram:
            per_tile = 1
        elif kernel is by_bracket_rows:  # its many steps have a fixed cost of about 0.2 ms
            per_tile *= 2
        # The steps of these two are too short to be worth handing over the GIL.
        threaded = kernel is not by_network and kernel is not by_bracket_each
    elif (weighted_kernel := choose_weighted_kernel(lanes, query)) is by_weighted_bracket:
        per_tile = 1

    def reduce_tile(tile: Lanes) -> tuple[Array, Counts]:
        if tile.weights is None:
            picked, counts = (looks and if_in_order(tile, query.ranks)) or kernel(tile, query.ranks)
        else:
            picked, counts = weighted_kernel(tile, query)
        return query.combine(picked, counts), counts

    if size <= per_tile * lanes.length and (size < _tiles.TILE_SIZE or lanes.data.ndim == 1):
        return reduce_tile(lanes)
    return _tiles.for_each_tile(reduce_tile, lanes, per_tile, query.size, query.out_dtype, threaded)


def choose_kernel(lanes: Lanes, levels: int) -> Kernel:
    length, size = lanes.length, lanes.data.size
    if size <= ALWAYS_SORTED:
        return by_sorting
    dtype = sorting_dtype(lanes.data.dtype)
    if dtype.kind in "iuf":
        if length <= MAX_NETWORK_LENGTH and size >= MIN_NETWORK_LANES * length:
            return by_network
        if levels <= 6 and size > 8 * length and sorts_in_two(length, dtype):
            return by_partition
        alone = length >= MIN_LONE_LENGTH or (size < 12 * length and length >= 3200 * levels)
        if not alone and filtering_rows_wins(lanes, levels, dtype):
            return by_bracket_rows
        bins = length >= _histogram.MIN_LENGTH and not fast_for(dtype).long_sort
        few = _few_brackets(levels, length, 6 if length >= 2**19 else 2 if bins else 4)
        if few and length >= least_length(dtype) * (2 * levels - 1) + 1000:
            return by_bracket if length > _tiles.TILE_SIZE else by_bracket_each
        if bins and levels > 2:
            return by_histogram
    return by_sorting if sorting_wins(length, levels, dtype, size) else by_partition


def choose_weighted_kernel(lanes: Lanes, query: Query) -> WeightedKernel:
    levels, length = len(query.shares), lanes.length
    if length < _weighted.MIN_LENGTH * levels or lanes.data.dtype.hasobject:
        return by_weighted_sorting
    few = _few_brackets(levels, length, 6)
    exact = query.shares.dtype.hasobject and not lanes.repeats
    return by_weighted_bracket if few and not exact else by_weighted_sorting


def _few_brackets(levels: int, length: int, always: int) -> bool:
    """Each q costs two comparisons of every value, and brackets narrow with the cube root."""
    return bool(levels <= max(always, length ** (1 / 3) / 16))
