"""Lanes: the slices to reduce, as views of the caller's data."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from quantext._basics._types import Array, Box, DType, Shape


class Lanes(NamedTuple):
    """`data` has the kept axes first and the reduced axes last, and is never copied whole.

    Times are stored as int64 and text as objects.
    """

    data: Array
    n_kept: int
    dtype: DType  # that of the caller's array
    omits_nan: bool = False
    # These three have the shape of the data.
    mask: Array | None = None
    nulls: Array | None = None  # values that count as NaN, in a dtype that has none
    weights: Array | None = None
    weights_are_counts: bool = False  # they were given as fweights
    may_overwrite: bool = False

    @property
    def kept_shape(self) -> Shape:
        return self.data.shape[: self.n_kept]

    @property
    def length(self) -> int:
        return math.prod(self.data.shape[self.n_kept :]) if self.n_kept else self.data.size

    def viewed(self, view: Callable[[Array], Array], n_kept: int | None = None) -> "Lanes":
        """These lanes with the same `view` taken of each of their arrays."""
        return Lanes(
            view(self.data),
            self.n_kept if n_kept is None else n_kept,
            self.dtype,
            self.omits_nan,
            None if self.mask is None else view(self.mask),
            None if self.nulls is None else view(self.nulls),
            None if self.weights is None else view(self.weights),
            self.weights_are_counts,
            self.may_overwrite,
        )

    def part(self, box: Box) -> "Lanes":
        return self.viewed(lambda array: array[box]) if box else self

    def blocks(self, size: int) -> Iterable["Lanes"]:
        """The same lanes in blocks, each with at most `size` of a lane's values."""
        if self.data.size <= size:
            return [self]
        every_lane = (slice(None),) * self.n_kept
        return (self.part(every_lane + box) for box in boxes(self.data.shape[self.n_kept :], size))

    def at(self, positions: Array) -> "Lanes":
        """Some values of a single lane."""
        index, shape = (0,) * self.n_kept, self.data.shape[self.n_kept :]
        place = np.unravel_index(positions, shape) if len(shape) > 1 else positions
        return self.viewed(lambda array: array[index][place], n_kept=0)


def in_memory_order(lanes: Lanes) -> tuple[Lanes, list[int]]:
    """The lanes with their axes sorted by stride, and the new order of the kept axes.

    Kept axes stay ahead of reduced ones. Boxes cut in C order are then compact in memory.
    """
    by_stride = sorted(range(lanes.data.ndim), key=lambda axis: -abs(lanes.data.strides[axis]))
    order = sorted(by_stride, key=lambda axis: axis >= lanes.n_kept)
    return lanes.viewed(lambda array: array.transpose(order)), order[: lanes.n_kept]


def boxes(shape: Shape, limit: int) -> Iterator[Box]:
    """Cut `shape` into boxes of at most `limit` elements, in C order."""
    axis, inner = len(shape), 1
    while axis and inner * shape[axis - 1] <= limit:
        axis -= 1
        inner *= shape[axis]
    if not axis:
        yield ()
        return
    size, step = shape[axis - 1], limit // inner
    for outer in product(*map(range, shape[: axis - 1])):
        for start in range(0, size, step):
            yield (*[slice(index, index + 1) for index in outer], slice(start, start + step))
