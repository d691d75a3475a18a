"""Lanes: the slices to reduce, as views of the caller's data."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from ._ranks import MAX_LENGTH
from ._types import Array, Box

NAT = np.iinfo(np.int64).min


@dataclass(slots=True)
class Lanes:
    """`data` has the `n_kept` kept axes first and the reduced axes last, and is never copied whole.

    `mask` and `weights` have its shape. Times are stored as int64, and text as objects.
    """

    data: Array
    n_kept: int
    dtype: np.dtype[Any]
    nan_policy: str = "propagate"
    mask: Array | None = None
    weights: Array | None = None
    may_overwrite: bool = False

    @property
    def kept(self) -> tuple[int, ...]:
        return self.data.shape[: self.n_kept]

    @property
    def length(self) -> int:
        return math.prod(self.data.shape[self.n_kept :])

    def viewed(self, view: Callable[[Array], Array]) -> "Lanes":
        """These lanes with the same `view` taken of the data, the mask and the weights."""
        mask = None if self.mask is None else view(self.mask)
        weights = None if self.weights is None else view(self.weights)
        return Lanes(
            view(self.data), self.n_kept, self.dtype, self.nan_policy, mask, weights,
            self.may_overwrite,
        )  # fmt: skip

    def __getitem__(self, box: Box) -> "Lanes":
        return self.viewed(lambda array: array[box]) if box else self

    def blocks(self, size: int) -> Iterator["Lanes"]:
        """The same lanes in pieces, each with at most `size` of a lane's values."""
        every_lane = (slice(None),) * self.n_kept
        return (self[every_lane + box] for box in boxes(self.data.shape[self.n_kept :], size))

    def at(self, positions: Array) -> "Lanes":
        """Some values of a single lane."""
        index = (0,) * self.n_kept
        if self.data.ndim - self.n_kept > 1:
            place = np.unravel_index(positions, self.data.shape[self.n_kept :])
        else:
            place = (positions,)
        return replace(self.viewed(lambda array: array[index][place]), n_kept=0)

    def find_missing(self, values: Array) -> Array | None:
        """Where some of the stored `values` are NaN or NaT; None if nowhere."""
        kind = self.dtype.kind
        if kind in "biu" or not values.size:
            return None
        if kind == "f":
            return np.isnan(values) if math.isnan(np.maximum.reduce(values, None)) else None
        if kind in "mM":
            return values == NAT if np.minimum.reduce(values, None) == NAT else None
        with np.errstate(invalid="ignore"):
            missing: Array = np.asarray(np.frompyfunc(_is_missing, 1, 1)(values), bool)
        return missing if missing.any() else None

    def restored(self, values: Array) -> Array:
        """Values that a kernel picked, in the data's dtype and native byte order."""
        if self.dtype.kind in "mM":
            return values.view(native(self.dtype))
        return values.astype(native(self.data.dtype), copy=False)


def make_lanes(
    a: Array, axes: tuple[int, ...], nan_policy: str, weights: Array | None = None
) -> Lanes:
    mask: Any = None
    if type(a) is not np.ndarray:
        mask = np.ma.getmask(a)
        a, mask = np.asarray(a), (None if mask is np.ma.nomask else mask)
    dtype = a.dtype
    if dtype.kind in "mM":
        a = a.view(np.dtype(np.int64).newbyteorder(dtype.byteorder))
    kept = [axis for axis in range(a.ndim) if axis not in axes]
    lanes = Lanes(a, len(kept), dtype, nan_policy, mask, weights)
    if dtype.kind not in "biufmMO":
        lanes.data = a.astype(object)
    if a.ndim == 1 and axes:
        return lanes
    if not axes:
        return lanes.viewed(lambda array: array[..., np.newaxis])
    # The order within a lane is free, so follow the order in memory.
    order = kept + sorted(axes, key=lambda axis: -abs(a.strides[axis]))
    return lanes.viewed(lambda array: array.transpose(order))


def reduced_axes(axis: Any, shape: tuple[int, ...]) -> tuple[int, ...]:
    try:
        axes = tuple(range(len(shape))) if axis is None else normalize_axis_tuple(axis, len(shape))
    except TypeError:
        raise TypeError(f"axis must be None, an integer or a tuple of integers: {axis!r}") from None
    length = math.prod([shape[axis] for axis in axes])
    if length > MAX_LENGTH:
        raise ValueError(f"a slice of a may hold at most 2**46 values, but holds {length}")
    return axes


def reduced_shape(shape: tuple[int, ...], axes: tuple[int, ...], keepdims: Any) -> tuple[int, ...]:
    # Wrappers of NumPy's nan functions pass on its truthy marker for "not given".
    if keepdims and keepdims is not getattr(np, "_NoValue", None):
        return tuple([1 if axis in axes else size for axis, size in enumerate(shape)])
    return tuple([size for axis, size in enumerate(shape) if axis not in axes])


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


def native(dtype: np.dtype[Any]) -> np.dtype[Any]:
    return dtype if dtype.isnative else dtype.newbyteorder()


def _is_missing(value: Any) -> bool:
    try:
        return bool(value != value)
    except TypeError:  # pandas' NA has no truth value
        return True
