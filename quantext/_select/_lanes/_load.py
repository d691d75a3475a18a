"""Reading lanes into contiguous memory, and dealing with the values that do not count."""

from typing import NamedTuple

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._extremes import greatest, least
from quantext._basics._nulls import is_null
from quantext._basics._types import NAT, Array, DType
from quantext._select import _tuning
from quantext._select._lanes._dtypes import comparing_dtype, limits, sorting_dtype
from quantext._select._lanes._lanes import Lanes


class Rows(NamedTuple):
    """A row for each lane. Absent values and NaN have been replaced by the greatest value.

    They then sort last, beyond every rank of the lane's count, so no kernel has to know of them.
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


def load_rows(lanes: Lanes, writable: bool = True) -> Rows:
    data, dtype, length = lanes.data, sorting_dtype(lanes.data.dtype), lanes.length
    band = _tuning.TRANSPOSED_BAND
    if data.size > band**2 // 4 and length > band // 2 and data.strides[0] < data.strides[-1]:
        # Lanes run across the memory here. Transposing a band at a time keeps it in cache.
        rows = np.empty(data.shape, dtype)
        for start in range(0, data.shape[-1], band):
            part = data[..., start : start + band]
            rows[..., start : start + band] = part.copy("K") if len(data) > band // 2 else part
    else:
        rows = data.astype(dtype, "C", copy=writable and not lanes.may_overwrite)
    return replace_gaps(lanes, rows.reshape(-1, length))


def replace_gaps(lanes: Lanes, rows: Array) -> Rows:
    absent, nan = find_gaps(lanes, rows)
    if (gaps := union(absent, nan)) is None:
        return Rows(rows, Counts(rows.shape[1]))
    if np.may_share_memory(rows, lanes.data):
        rows = rows.copy()  # overwrite_input only permits reordering
    only_nan = absent is None and lanes.nulls is None and rows.dtype.kind == "f"
    if not (only_nan and _replace_nan_quickly(rows)):
        np.copyto(rows, limits(rows.dtype)[1], where=gaps)
    n = rows.shape[1] - count_rows(gaps)
    has_nan = False if nan is None or lanes.omits_nan else nan.any(axis=1)
    return Rows(rows, Counts(int(n[0]) if len(rows) == 1 else n, has_nan), gaps)


@np.errstate(invalid="ignore")
def _replace_nan_quickly(rows: Array) -> bool:
    """`fmin` is several times faster than a masked write, but may leave a signalling NaN."""
    return find_nan(np.fmin(rows, np.inf, out=rows), rows.dtype) is None


def load_block(lane: Lanes) -> Block:
    values, weights = flat_values(lane), lane.weights
    if weights is not None:
        weights = weights.astype(np.float64, "C", copy=False).reshape(-1)
    absent, nan = find_gaps(lane, values)
    if (gaps := union(absent, nan)) is None:
        return Block(values, Counts(values.size), weights)
    has_nan = nan is not None and not lane.omits_nan
    counts = Counts(values.size - int(np.count_nonzero(gaps)), has_nan)
    if absent is None and weights is None and lane.nulls is None and values.dtype.kind == "f":
        return Block(values, counts, nan=nan)
    present = (~gaps).nonzero()[0]
    return Block(values.take(present), counts, None if weights is None else weights.take(present))


def flat_values(lane: Lanes) -> Array:
    return lane.data.astype(comparing_dtype(lane.data.dtype), "C", copy=False).reshape(-1)


def find_gaps(lanes: Lanes, values: Array) -> tuple[Array | None, Array | None]:
    """Where the loaded `values` of `lanes` are absent, and where the others are NaN.

    A value is absent if it is masked or has weight 0. None means nowhere.
    """
    absent, nan = lanes.mask, find_nan(values, lanes.dtype)
    if lanes.nulls is not None:
        nan = _if_any(lanes.nulls.reshape(values.shape))
    if lanes.weights is not None and np.count_nonzero(weightless := lanes.weights == 0):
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
    """How many values each lane has, NaN included."""
    present = np.ones(lanes.data.shape, bool) if lanes.weights is None else lanes.weights
    present = present.astype(np.int64 if lanes.weights_are_counts else bool)
    if lanes.mask is not None:
        present = present * ~lanes.mask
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
