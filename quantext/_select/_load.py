"""Reading lanes into contiguous memory, and setting aside the values that do not count."""

from typing import Any

import numpy as np

from .._lanes import Lanes, native
from .._types import SPOILED, Array, Counts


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


def sorting_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Below 32 bits NumPy has SIMD sorting for few dtypes and processors, so widen those."""
    if dtype.itemsize < 4:
        return np.dtype(np.float32 if dtype.kind == "f" else np.int32)
    return native(dtype)


def comparing_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Comparisons are the faster the narrower the dtype, except on float16."""
    if dtype.kind in "iu":
        return native(dtype)
    return np.dtype(np.uint8) if dtype.kind == "b" else sorting_dtype(dtype)


def limits(dtype: np.dtype[Any]) -> tuple[Any, Any]:
    if dtype.kind in "iu":
        return np.iinfo(dtype).min, np.iinfo(dtype).max
    return -np.inf, (np.inf if dtype.kind == "f" else _Last())


def load_rows(lanes: Lanes, by_columns: bool = False) -> tuple[Array, Counts, Array | None]:
    """A row for each lane that is ours to reorder, its count, and where values are absent.

    Absent values and NaN become the greatest value, so that no kernel has to know about them.
    With `by_columns`, the columns are contiguous instead of the rows.
    """
    data, length = lanes.data, lanes.length
    if by_columns:
        order = [*range(lanes.n_kept, data.ndim), *range(lanes.n_kept)]
        rows = data.transpose(order).astype(comparing_dtype(data.dtype), "C").reshape(length, -1).T
    else:
        rows = data.astype(sorting_dtype(data.dtype), "C", copy=not lanes.may_overwrite)
        rows = rows.reshape(-1, length)
    absent, missing = _absent_and_missing(lanes, rows)
    if absent is None and missing is None:
        return rows, length, None
    if np.may_share_memory(rows, data):
        rows = rows.copy()  # leave to overwrite is leave to reorder, not to lose values
    if absent is None and rows.dtype.kind == "f":
        absent = missing
        np.fmin(rows, np.inf, out=rows)  # several times faster than a masked write
    else:
        absent = _union(absent, missing)
        np.copyto(rows, limits(rows.dtype)[1], where=absent)
    assert absent is not None
    counts = length - count_rows(absent)
    if missing is not None and lanes.nan_policy != "omit":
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
    absent, missing = _absent_and_missing(block, values)
    if missing is not None and block.nan_policy != "omit":
        return values[:0], SPOILED, None
    if missing is not None and absent is None and weights is None and values.dtype.kind == "f":
        return values, values.size - int(np.count_nonzero(missing)), None
    if (absent := _union(absent, missing)) is not None:
        present = ~absent
        values, weights = values[present], None if weights is None else weights[present]
    return values, values.size, weights


def count_rows(flags: Array) -> Array:
    """`np.count_nonzero(flags, axis=1)`, which is slow because it widens to 64 bits."""
    if len(flags) == 1:
        return np.array([np.count_nonzero(flags)])
    counts: Array = flags.view(np.uint8).sum(axis=1, dtype=np.min_scalar_type(flags.shape[1]))
    return counts.astype(np.intp)


def _absent_and_missing(lanes: Lanes, values: Array) -> tuple[Array | None, Array | None]:
    """Where `values` are masked or weightless, and where the others are NaN. None is nowhere."""
    absent = lanes.mask
    if lanes.weights is not None and not lanes.weights.all():
        absent = _union(absent, lanes.weights == 0)
    missing = lanes.find_missing(values)
    if absent is None or not absent.any():
        return None, missing
    absent = absent.reshape(values.shape)
    if missing is not None:
        missing &= ~absent
    return absent, missing if missing is not None and missing.any() else None


def _union(first: Array | None, second: Array | None) -> Array | None:
    if first is None or second is None:
        return second if first is None else first
    return first | second
