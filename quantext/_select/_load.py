"""Reading lanes into contiguous memory, and setting aside the values that do not count."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from .._basics import SPOILED, Array, Counts, DType, Scalar, native
from ._lanes import Lanes


class _Last:
    """Sorts after every other object."""

    def __lt__(self, other: object) -> bool:
        return False

    def __le__(self, other: object) -> bool:
        return other is self

    def __gt__(self, other: object) -> bool:
        return other is not self

    def __ge__(self, other: object) -> bool:
        return True


@lru_cache(maxsize=64, typed=True)
def sorting_dtype(dtype: DType) -> DType:
    """Below 32 bits NumPy has SIMD sorting for few dtypes and processors, so widen those."""
    if dtype.itemsize < 4:
        return np.dtype(np.float32 if dtype.kind == "f" else np.int32)
    return native(dtype)


@lru_cache(maxsize=64, typed=True)
def comparing_dtype(dtype: DType) -> DType:
    """Comparisons are the faster the narrower the dtype, except on float16."""
    if dtype.kind in "iu":
        return native(dtype)
    return np.dtype(np.uint8) if dtype.kind == "b" else sorting_dtype(dtype)


@lru_cache(maxsize=64, typed=True)
def limits(dtype: DType) -> tuple[Scalar, Scalar]:
    if dtype.kind in "iu":
        return dtype.type(np.iinfo(dtype).min), dtype.type(np.iinfo(dtype).max)
    if dtype.kind == "f":
        return dtype.type(-np.inf), dtype.type(np.inf)
    return -np.inf, (complex(np.inf, np.inf) if dtype.kind == "c" else _Last())


def load_rows(lanes: Lanes, copy: bool = True) -> tuple[Array, Counts, Array | None]:
    """A row for each lane, its count, and where values are absent. `copy` makes the rows ours."""
    data, dtype = lanes.data, sorting_dtype(lanes.data.dtype)
    if data.size > 2**16 and lanes.length > 256 and data.strides[0] < data.strides[-1]:
        # Transposing a few hundred values of each lane at a time keeps the source in cache.
        rows = np.empty(data.shape, dtype)
        for start in range(0, data.shape[-1], 512):
            piece = data[..., start : start + 512]
            rows[..., start : start + 512] = piece.copy("K") if len(data) > 256 else piece
    else:
        rows = data.astype(dtype, "C", copy=copy and not lanes.may_overwrite)
    return set_aside(lanes, rows.reshape(-1, lanes.length))


def set_aside(lanes: Lanes, rows: Array) -> tuple[Array, Counts, Array | None]:
    """Absent values and NaN become the greatest value, so that no kernel has to know about them."""
    absent, missing = absent_and_missing(lanes, rows)
    if absent is None and missing is None:
        return rows, lanes.length, None
    if np.may_share_memory(rows, lanes.data):
        rows = rows.copy()  # leave to overwrite is leave to reorder, not to lose values
    filled = False
    if absent is None and rows.dtype.kind == "f":
        # Several times faster than a masked write, but it may leave a signalling NaN.
        with np.errstate(invalid="ignore"):
            filled = lanes.find_missing(np.fmin(rows, np.inf, out=rows)) is None
    absent = union(absent, missing)
    assert absent is not None
    if not filled:
        np.copyto(rows, limits(rows.dtype)[1], where=absent)
    counts = lanes.length - count_rows(absent)
    if missing is not None and not lanes.omits:
        counts[missing.any(axis=1)] = SPOILED
    return rows, counts, absent


def flat_values(block: Lanes) -> Array:
    return block.data.astype(comparing_dtype(block.data.dtype), "C", copy=False).reshape(-1)


def load_block(block: Lanes) -> tuple[Array, int, Array | None]:
    """Part of one lane to read, not copied if that can be helped, with its count and weights.

    Absent values are dropped, but NaN may stay: no comparison lets it through.
    """
    values = flat_values(block)
    weights = None if block.weights is None else block.weights.astype(np.float64, "C").reshape(-1)
    absent, missing = absent_and_missing(block, values)
    if missing is not None and not block.omits:
        return values[:0], SPOILED, None
    if missing is not None and absent is None and weights is None and values.dtype.kind == "f":
        return values, values.size - int(np.count_nonzero(missing)), None
    if (absent := union(absent, missing)) is not None:
        present = (~absent).nonzero()[0]
        values, weights = values.take(present), None if weights is None else weights.take(present)
    return values, values.size, weights


def without_nan(values: Array, count: int = -1) -> Array:
    """`values` without NaN. If their `count` is known, it may show that there is none."""
    return values if count == values.size else values.compress(values == values)


def add_counts(counts: Iterable[int]) -> int:
    """The count of a lane from those of its parts, any of which may spoil it."""
    parts = list(counts)
    return SPOILED if SPOILED in parts else sum(parts)


def count_present(lanes: Lanes) -> Array:
    """How many values each lane has, NaN included."""
    present = np.ones(lanes.data.shape, bool) if lanes.weights is None else lanes.weights
    present = present.astype(np.int64 if lanes.repeats else bool)
    if lanes.mask is not None and not lanes.mask_is_nan:
        present = present * ~lanes.mask
    return np.asarray(present.reshape(-1, lanes.length).sum(axis=1))


def count_rows(flags: Array) -> Array:
    """`np.count_nonzero(flags, axis=1)`, which is slow because it widens to 64 bits."""
    if len(flags) == 1:
        return np.array([np.count_nonzero(flags)])
    counts: Array = flags.view(np.uint8).sum(axis=1, dtype=np.min_scalar_type(flags.shape[1]))
    return counts.astype(np.intp)


def absent_and_missing(lanes: Lanes, values: Array) -> tuple[Array | None, Array | None]:
    """Where `values` are masked or weightless, and where the others are NaN. None is nowhere."""
    absent, missing = lanes.mask, lanes.find_missing(values)
    if lanes.mask_is_nan and absent is not None:
        missing = absent.reshape(values.shape) if absent.any() else None
        absent = None
    if lanes.weights is not None and np.count_nonzero(lanes.weights) < lanes.weights.size:
        absent = union(absent, lanes.weights == 0)
    if absent is None or not absent.any():
        return None, missing
    absent = absent.reshape(values.shape)
    if missing is not None:
        missing = missing & ~absent
    return absent, missing if missing is not None and missing.any() else None


def union(first: Array | None, second: Array | None) -> Array | None:
    if first is None or second is None:
        return second if first is None else first
    return first | second
