"""Tiles: as many neighbouring lanes as a kernel takes at once."""

import math
from collections.abc import Callable

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._types import Array, Box, DType, Shape
from quantext._select._choice import Choice
from quantext._select._lanes._lanes import Lanes, boxes, in_memory_order
from quantext._select._threads import for_each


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
