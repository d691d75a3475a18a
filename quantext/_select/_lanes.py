"""Lanes: the slices to reduce, as views of the caller's data."""

import math
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from .._basics import NAT, Array, Box, DType, as_ticks, is_null


class Lanes:
    """`data` has the kept axes first and the reduced axes last, and is never copied whole.

    Times are stored as int64 and text as objects; `dtype` is the caller's.
    """

    # These have the shape of the data.
    mask: Array | None = None
    weights: Array | None = None

    omits = False  # NaN is left out, and does not spoil its lane
    mask_is_nan = False  # the mask marks the nulls of a dtype that has no NaN
    repeats = False  # the weights say how often each value occurs
    may_overwrite = False

    def __init__(self, data: Array, n_kept: int, dtype: DType) -> None:
        self.data, self.n_kept, self.dtype = data, n_kept, dtype
        self.length: int = math.prod(data.shape[n_kept:])

    @property
    def kept(self) -> tuple[int, ...]:
        return self.data.shape[: self.n_kept]

    def viewed(self, view: Callable[[Array], Array], n_kept: int | None = None) -> "Lanes":
        """These lanes with the same `view` taken of the data, the mask and the weights."""
        lanes = Lanes(view(self.data), self.n_kept if n_kept is None else n_kept, self.dtype)
        lanes.omits, lanes.may_overwrite = self.omits, self.may_overwrite
        if self.mask is not None:
            lanes.mask, lanes.mask_is_nan = view(self.mask), self.mask_is_nan
        if self.weights is not None:
            lanes.weights, lanes.repeats = view(self.weights), self.repeats
        return lanes

    def __getitem__(self, box: Box) -> "Lanes":
        return self.viewed(lambda array: array[box]) if box else self

    def blocks(self, size: int) -> Iterator["Lanes"]:
        """The same lanes in pieces, each with at most `size` of a lane's values."""
        every_lane = (slice(None),) * self.n_kept
        return (self[every_lane + box] for box in boxes(self.data.shape[self.n_kept :], size))

    def at(self, positions: Array) -> "Lanes":
        """Some values of a single lane."""
        index, shape = (0,) * self.n_kept, self.data.shape[self.n_kept :]
        place = np.unravel_index(positions, shape) if len(shape) > 1 else positions
        return self.viewed(lambda array: array[index][place], n_kept=0)

    def find_missing(self, values: Array) -> Array | None:
        """Where some of the stored `values` are NaN or NaT; None if nowhere."""
        kind = self.dtype.kind
        if kind in "biu" or not values.size:
            return None
        if kind in "fc":
            top = np.maximum.reduce(values, None)
            return np.isnan(values) if top != top else None
        if kind in "mM":
            return values == NAT if np.minimum.reduce(values, None) == NAT else None
        missing = is_null(values)
        return missing if missing.any() else None


def make_lanes(a: Array, order: tuple[int, ...], n_kept: int, omits: bool) -> Lanes:
    """The lanes of `a`, whose axes are the kept ones and then the reduced ones in this `order`."""
    dtype, data = a.dtype, np.asarray(a)
    if dtype.kind not in "biufcO":
        data = as_ticks(data) if dtype.kind in "mM" else data.astype(object)
    lanes = Lanes(data.transpose(order), n_kept, dtype)
    lanes.omits = omits
    if type(a) is not np.ndarray and np.ma.getmask(a) is not np.ma.nomask:
        lanes.mask = np.ma.getmaskarray(a).transpose(order)
    return lanes if n_kept < a.ndim else lanes.viewed(lambda array: array[..., np.newaxis])


def in_memory_order(lanes: Lanes) -> tuple[Lanes, list[int]]:
    """Lanes whose neighbours, and whose values, are neighbours in memory; and the kept axes."""
    by_stride = sorted(range(lanes.data.ndim), key=lambda axis: -abs(lanes.data.strides[axis]))
    order = sorted(by_stride, key=lambda axis: axis >= lanes.n_kept)
    return lanes.viewed(lambda array: array.transpose(order)), order[: lanes.n_kept]


def boxes(shape: tuple[int, ...], limit: int) -> Iterator[Box]:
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
