"""Tiles: as many neighbouring lanes as a kernel takes at once."""

from collections.abc import Callable

import numpy as np

from .._lanes import Lanes, boxes
from .._types import Array, Box, Counts
from ._threads import for_each, threads_for

# A tile of float64 and its scratch arrays stay in a core's cache.
TILE_SIZE = 2**17
# Longer lanes go one by one, and threads share each lane, so that Ctrl-C never waits for a lane.
MAX_SHARED_LENGTH = 2**23


def lanes_per_tile(length: int, results: int) -> int:
    # Each result passes through about four temporary arrays.
    return max(TILE_SIZE // max(length, 4 * results), 1)


def for_each_tile(
    work: Callable[[Lanes], tuple[Array, Counts]],
    lanes: Lanes,
    per_tile: int,
    values: Array,
    threaded: bool = True,
) -> Array:
    """Fill `values`, a column for each lane, from `work` on each tile. Return the counts."""
    kept, strides = lanes.kept, lanes.data.strides
    counts = all_counts = np.empty(kept, np.min_scalar_type(-lanes.length - 1))
    if len(kept) > 1:  # a tile should hold lanes that are neighbours in memory
        order = sorted(range(len(kept)), key=lambda axis: -abs(strides[axis]))
        lanes = lanes.viewed(lambda array: array.transpose(*order, *range(len(kept), array.ndim)))
        values, counts = values.transpose(0, *[axis + 1 for axis in order]), counts.transpose(order)

    def fill(box: Box) -> None:
        tile = lanes[box]
        found, count = work(tile)
        values[(slice(None), *box)] = found.reshape(len(values), *tile.kept)
        counts[box] = count if isinstance(count, int) else count.reshape(tile.kept)

    threads, tiles = 1, counts.size / per_tile
    if threaded and tiles > 1 and lanes.length < MAX_SHARED_LENGTH:
        # Each thread holds a copy of a tile, and those should stay a small share of the input.
        threads = min(threads_for(lanes.data.size), max(2, int(tiles) // 16))
    try:
        for_each(fill, boxes(lanes.kept, per_tile), threads)
    except TypeError as error:
        if lanes.data.dtype.kind != "O":
            raise
        message = (
            f"a has values that cannot be ordered or combined, with each other, q or y: {error}"
        )
        raise TypeError(message) from error
    return all_counts
