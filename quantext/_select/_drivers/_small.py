"""The drivers for plain arrays so small that setting up lanes would be much of a call."""

import math

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._types import NAT, Array, Count, Scalar
from quantext._select import _tuning
from quantext._select._choice import choice_for
from quantext._select._drivers._slices import pick
from quantext._select._kernels._in_place import IN_PLACE_KERNELS, reorder_flat
from quantext._select._kernels._sort import sort_and_take
from quantext._select._lanes._dtypes import sorting_dtype
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import count_rows
from quantext._select._query import Query


def pick_scalars(values: Array, ranks: list[int], query: Query) -> list[Scalar]:
    """The values at the query's `ranks` of a flat array without NaN, as Python's numbers."""
    kernel = "sort"
    if values.size > _tuning.MAX_TINY_SIZE:
        choice = choice_for(values, 0, query.size)
        if (kernel := choice.kernels[0]) not in IN_PLACE_KERNELS:
            return list(pick(Lanes(values, 0, values.dtype), query, choice)[0].ravel().tolist())
    copied = values.copy() if values.itemsize > 2 else values.astype(sorting_dtype(values.dtype))
    return reorder_flat(copied, ranks, kernel)


def pick_rows(a: Array, n_kept: int, omits_nan: bool, query: Query) -> tuple[Array, Count] | None:
    """The values picked from the lanes along the last axes of `a`, and how many each lane has.

    None if a lane has no quantile or holds NaT, or if the chosen kernel needs more than rows.
    """
    is_time = a.dtype.kind in "mM"
    values, kernel = a.view(np.int64) if is_time else a, "sort"
    if a.size > _tuning.MAX_TINY_SIZE:
        kernel = choice_for(values, n_kept, query.size).kernels[0]
        if kernel not in IN_PLACE_KERNELS:
            return None
    length = math.prod(a.shape[n_kept:])
    rows = values.copy() if a.itemsize > 2 else values.astype(sorting_dtype(a.dtype), "C")
    rows = rows.reshape(-1, length)
    if is_time and rows.item(rows.argmin()) == NAT:
        return None
    if not holds_nan(rows):
        return IN_PLACE_KERNELS[kernel](rows, query.ranks(length)), length
    # Below the size of the glance, the kernel was chosen without knowing of the NaN.
    may_sort = kernel == "sort" or a.size < _tuning.MIN_GLANCED_SIZE
    n = length - count_rows(np.isnan(rows))
    if not (omits_nan and may_sort and Counts(n).all_defined()):
        return None
    return sort_and_take(rows, query.ranks(n)), n  # NaN sorts last


def holds_nan(values: Array) -> bool:
    """`argmax` stops at the first NaN, and on a small array is quicker than `max` or `isnan`."""
    return values.dtype.kind == "f" and math.isnan(values.item(values.argmax()))
