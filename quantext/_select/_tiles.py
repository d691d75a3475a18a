"""Tiles: as many neighbouring lanes as a kernel takes at once."""

import math
from collections.abc import Callable

import numpy as np

from .._basics import Array, Box, Counts, DType
from ._lanes import Lanes, boxes, in_memory_order
from ._threads import for_each, threads_for

# A tile of float64 and its scratch arrays stay in a core's cache.
TILE_SIZE = 2**17
# Longer lanes go one by one, and threads share each lane, so that Ctrl-C never waits for a lane.
MAX_SHARED_LENGTH = 2**23


def lanes_per_tile(length: int, results: int) -> int:
    # Each result passes through several temporary arrays.
    return max(TILE_SIZE // max(length, 2 * results), 1)


def nothing(lanes: Lanes, size: int, dtype: DType) -> tuple[Array, Array]:
    """What to return where there are no lanes, no values or no results."""
    n_lanes = math.prod(lanes.kept)
    return np.zeros((size, n_lanes), dtype), np.full(n_lanes, lanes.length)


def for_each_tile(
    work: Callable[[Lanes], tuple[Array, Counts]],
    lanes: Lanes,
    per_tile: int,
    size: int,
    dtype: DType,
    threaded: bool = True,
) -> tuple[Array, Array]:
    """Join what `work` finds in each tile: `size` results for each lane, and its count."""
    all_values = np.empty((size, *lanes.kept), dtype)
    count_dtype = np.int64 if lanes.repeats else np.min_scalar_type(-lanes.length - 1)
    all_counts = np.empty(lanes.kept, count_dtype)
    lanes, order = in_memory_order(lanes)
    values = all_values.transpose(0, *[axis + 1 for axis in order])
    counts = all_counts.transpose(order)

    def fill(box: Box) -> None:
        tile = lanes[box]
        found, count = work(tile)
        values[(slice(None), *box)] = found.reshape(size, *tile.kept)
        counts[box] = count if isinstance(count, int) else count.reshape(tile.kept)

    threads, tiles = 1, counts.size / per_tile
    if threaded and tiles > 1 and lanes.length < MAX_SHARED_LENGTH:
        # Each thread holds a copy of a tile, and those should stay a small share of the input.
        threads = min(threads_for(lanes.data.size), max(2, int(tiles) // 16))
    for_each(fill, boxes(lanes.kept, per_tile), threads)
    return all_values.reshape(size, -1), all_counts.reshape(-1)


# glibc returns freed memory to the system, to be faulted in again for the next tile at a third of
# a kernel's time, once it exceeds twice the largest block yet freed. This block is never touched.
np.empty(4 * TILE_SIZE)
