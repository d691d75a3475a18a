"""Lanes: the slices to reduce. They are views of the caller's data until a kernel loads them."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from quantext._base.arrays import (
    NAT,
    Array,
    Box,
    Count,
    DType,
    Scalar,
    Shape,
    greatest,
    is_null,
    least,
)
from quantext._select import tuning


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
        fields = [view(field) if isinstance(field, np.ndarray) else field for field in self]
        lanes = Lanes._make(fields)
        return lanes if n_kept is None else lanes._replace(n_kept=n_kept)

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
        index = (0,) * self.n_kept
        shape = self.data.shape[self.n_kept :]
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
    """Cut `shape` into tuples of slices that each hold at most `limit` elements, in C order."""
    axis = len(shape)
    inner = 1
    while axis and inner * shape[axis - 1] <= limit:
        axis -= 1
        inner *= shape[axis]
    if not axis:
        yield ()
        return
    size = shape[axis - 1]
    width = limit // inner
    for outer in product(*map(range, shape[: axis - 1])):
        for start in range(0, size, width):
            yield (*[slice(index, index + 1) for index in outer], slice(start, start + width))


class Counts(NamedTuple):
    """Each field has an entry for each lane, or is one scalar that holds for all of them."""

    n: Count  # how many values count; arbitrary, but not negative, where `has_nan`
    has_nan: bool | Array = False  # a NaN that is not omitted, and so makes the result NaN

    @property
    def empty(self) -> Array:
        """Where no value is left."""
        return np.asarray(np.logical_not(self.has_nan) & (self.n == 0))

    @property
    def undefined(self) -> Array:
        """Where there is no quantile, for either reason."""
        return np.asarray(self.has_nan | (self.n == 0))

    def any_nan(self) -> bool:
        return self.has_nan is not False and bool(np.count_nonzero(self.has_nan))

    def all_defined(self) -> bool:
        """`not undefined.any()`, but quicker."""
        n = self.n
        none_empty = n > 0 if isinstance(n, int) else np.count_nonzero(n) == n.size
        return none_empty and not self.any_nan()


def add_counts(parts: Iterable[Counts]) -> Counts:
    """The counts of lanes, from those of their parts."""
    n: Count = 0
    has_nan: bool | Array = False
    for part in parts:
        n = n + part.n
        has_nan = has_nan | part.has_nan
    return Counts(n, has_nan)


class Rows(NamedTuple):
    """A row for each lane. Absent values and NaN have been replaced by the greatest value.

    They then sort last, beyond every rank of the lane's count, so no kernel has to know of them.
    A row whose NaN propagates holds arbitrary numbers.
    """

    values: Array
    counts: Counts
    replaced: Array | None = None


class Block(NamedTuple):
    """A flat part of one lane, to be read only. Absent values have been dropped."""

    values: Array
    counts: Counts
    weights: Array | None = None
    nan: Array | None = None  # flags on NaN that was left in, which costs less than dropping it

    def without_nan(self) -> Array:
        return self.values if self.nan is None else self.values.compress(~self.nan)


def load_rows(lanes: Lanes, writable: bool = True, widen: bool = True) -> Rows:
    data = lanes.data
    dtype = sorting_dtype(lanes.data.dtype, widen)
    length = lanes.length
    is_large = data.size > tuning.MIN_BANDED_SIZE and length > tuning.MIN_BANDED_SIDE
    if is_large and data.strides[0] < data.strides[-1]:
        rows = _copied_in_bands(data, dtype)
    else:
        rows = cast_quietly(data, dtype, copy=writable and not lanes.may_overwrite)
    return replace_gaps(lanes, rows.reshape(-1, length))


@np.errstate(invalid="ignore")  # as in `cast_quietly`
def _copied_in_bands(data: Array, dtype: DType) -> Array:
    """For lanes that run across the memory. Transposing a band at a time keeps it in cache."""
    rows = np.empty(data.shape, dtype)
    width = max(tuning.BAND_WIDTH, tuning.MIN_BAND_SIZE // math.prod(data.shape[:-1]))
    has_many_lanes = len(data) > tuning.MIN_BANDED_SIDE
    for start in range(0, data.shape[-1], width):
        band = data[..., start : start + width]
        rows[..., start : start + width] = band.copy("K") if has_many_lanes else band
    return rows


def replace_gaps(lanes: Lanes, rows: Array) -> Rows:
    absent, nan = find_gaps(lanes, rows)
    gaps = union(absent, nan)
    if gaps is None:
        return Rows(rows, Counts(rows.shape[1]))
    if np.may_share_memory(rows, lanes.data):
        rows = rows.copy()  # overwrite_input only permits reordering
    has_nan = False if nan is None or lanes.omits_nan else np.asarray(nan.any(axis=1))
    only_nan = absent is None and lanes.nulls is None and rows.dtype.kind == "f"
    if only_nan and has_nan is not False and len(rows) > 1:
        # Those lanes have no quantile. Made constant, they cost any kernel little, and they can
        # share the ranks of their neighbours.
        rows[has_nan] = 0
        return Rows(rows, Counts(rows.shape[1], has_nan), gaps)
    if rows.dtype.hasobject:  # they may compare with nothing but their own kind
        for index in np.flatnonzero(gaps.any(axis=1)):
            row = rows[index]
            is_gap = gaps[index]
            # `fromiter` keeps a tuple as one value.
            row[is_gap] = np.fromiter([max(row[~is_gap], default=0)], object)
    elif not (only_nan and _replace_nan_quickly(rows)):
        np.copyto(rows, limits(rows.dtype)[1], where=gaps)
    n = rows.shape[1] - count_rows(gaps)
    return Rows(rows, Counts(int(n[0]) if len(rows) == 1 else n, has_nan), gaps)


@np.errstate(invalid="ignore")
def _replace_nan_quickly(rows: Array) -> bool:
    """`fmin` is several times faster than a masked write, but may leave a signalling NaN."""
    return find_nan(np.fmin(rows, np.inf, out=rows), rows.dtype) is None


def load_block(lane: Lanes) -> Block:
    values = flat_values(lane)
    weights = lane.weights
    if weights is not None:
        weights = weights.astype(np.float64, "C", copy=False).reshape(-1)
    absent, nan = find_gaps(lane, values)
    gaps = union(absent, nan)
    if gaps is None:
        return Block(values, Counts(values.size), weights)
    has_nan = nan is not None and not lane.omits_nan
    counts = Counts(values.size - int(np.count_nonzero(gaps)), has_nan)
    if absent is None and weights is None and lane.nulls is None and values.dtype.kind == "f":
        return Block(values, counts, nan=nan)
    present = (~gaps).nonzero()[0]
    return Block(values.take(present), counts, None if weights is None else weights.take(present))


def flat_values(lane: Lanes) -> Array:
    return cast_quietly(lane.data, comparing_dtype(lane.data.dtype), copy=False).reshape(-1)


def cast_quietly(values: Array, dtype: DType, copy: bool = True) -> Array:
    """`astype` in C order, without the warning that ARM gives for a signalling NaN of float16."""
    astype = _quiet_astype if values.dtype.char == "e" else np.ndarray.astype
    return astype(values, dtype, "C", copy=copy)


_quiet_astype = np.errstate(invalid="ignore")(np.ndarray.astype)


def find_gaps(lanes: Lanes, values: Array) -> tuple[Array | None, Array | None]:
    """Where the loaded `values` of `lanes` are absent, and where the others are NaN.

    A value is absent if it is masked or has weight 0. None means nowhere.
    """
    absent = lanes.mask
    nan = find_nan(values, lanes.dtype)
    if lanes.nulls is not None:
        nan = _if_any(lanes.nulls.reshape(values.shape))
    if lanes.weights is not None:
        weightless = lanes.weights == 0
        if np.count_nonzero(weightless):
            absent = union(absent, weightless)
    if absent is None or not absent.any():
        return None, nan
    absent = absent.reshape(values.shape)
    return absent, None if nan is None else _if_any(nan & ~absent)


def find_nan(values: Array, dtype: DType) -> Array | None:
    """Where the stored `values` of data of `dtype` are NaN or NaT. None means nowhere."""
    if dtype.kind in "biu" or not values.size:
        return None
    if dtype.kind in "fc":
        top = greatest(values)  # quicker than isnan
        return np.isnan(values) if top != top else None
    if dtype.kind in "mM":
        return values == NAT if least(values) == NAT else None
    return _if_any(is_null(values))


def count_present(lanes: Lanes) -> Array:
    """How many values each lane has, NaN included unless it is omitted."""
    present = np.ones(lanes.data.shape, bool) if lanes.weights is None else lanes.weights
    present = present.astype(np.int64 if lanes.weights_are_counts else bool)
    if lanes.mask is not None:
        present = present * ~lanes.mask
    if lanes.omits_nan and (nan := find_gaps(lanes, lanes.data)[1]) is not None:
        present = present * ~nan
    return np.asarray(present.reshape(-1, lanes.length).sum(axis=1))


def count_rows(flags: Array) -> Array:
    """`np.count_nonzero(flags, axis=1)`, which is slow because it widens to 64 bits."""
    if len(flags) == 1:
        return np.array([np.count_nonzero(flags)])
    counts: Array = flags.view(np.uint8).sum(axis=1, dtype=np.min_scalar_type(flags.shape[1]))
    return counts.astype(np.intp)


def union(first: Array | None, second: Array | None) -> Array | None:
    if first is None or second is None:
        return second if first is None else first
    return first | second


def _if_any(flags: Array) -> Array | None:
    return flags if flags.any() else None


@lru_cache(maxsize=64, typed=True)
def sorting_dtype(dtype: DType, widen: bool = True) -> DType:
    """Below 32 bits NumPy has SIMD sorting for few dtypes and processors, so widen those."""
    if widen and dtype.itemsize < 4:
        return np.dtype(np.float32 if dtype.kind == "f" else np.int32)
    return np.dtype(dtype.char)


@lru_cache(maxsize=64, typed=True)
def comparing_dtype(dtype: DType) -> DType:
    """Narrow integers stay narrow, since they compare faster. float16 is slow, and is widened."""
    if dtype.kind in "iu":
        return np.dtype(dtype.char)
    return np.dtype(np.uint8) if dtype.kind == "b" else sorting_dtype(dtype)


@lru_cache(maxsize=64, typed=True)
def limits(dtype: DType) -> tuple[Scalar, Scalar]:
    """Two values that no number of `dtype` is below, or above."""
    if dtype.kind in "iu":
        return dtype.type(np.iinfo(dtype).min), dtype.type(np.iinfo(dtype).max)
    return dtype.type(-np.inf), dtype.type(complex(np.inf, np.inf) if dtype.kind == "c" else np.inf)
