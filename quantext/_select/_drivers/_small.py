"""The drivers for plain arrays so small that setting up lanes would be much of a call."""

import math
from collections.abc import Callable

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._types import NAT, Array, Count, Scalar
from quantext._select import _tuning
from quantext._select._choice import choice_for
from quantext._select._drivers._slices import ON_ROWS, pick_one_lane, reorder_flat
from quantext._select._job import describe_job
from quantext._select._kernels._sort import sort_and_take
from quantext._select._lanes._dtypes import sorting_dtype
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import count_rows
from quantext._select._query import Query


def pick_scalars(
    a: Array, omits_nan: bool, query: Query, ranks_listed: Callable[[int], list[int]]
) -> tuple[list[Scalar], int, bool]:
    """The values picked from all of an array, as Python's numbers; and the fields of `Counts`."""
    n = a.size
    if n > _tuning.MAX_TINY_SIZE:
        flat = a.ravel("K")
        choice = choice_for(describe_job(flat, 0, query.size))
        if (kernel := choice.kernels[0]) != "sort":
            if kernel in ON_ROWS and not _holds_nan(flat):
                values = flat.astype(sorting_dtype(a.dtype))
                return reorder_flat(values, ranks_listed(n), kernel), n, False
            picked, counts = pick_one_lane(Lanes(flat, 0, a.dtype, omits_nan), query.ranks, choice)
            return picked.ravel().tolist(), int(counts.n), bool(counts.has_nan)
    values = a.flatten() if a.itemsize > 2 else a.astype(sorting_dtype(a.dtype)).ravel()
    values.sort()
    if (top := values.item(-1)) != top:  # NaN sorts last
        n -= int(np.count_nonzero(np.isnan(values)))
        if not (omits_nan and n):
            return [], n, not omits_nan
    return [*map(values.item, ranks_listed(n))], n, False


def pick_rows(a: Array, n_kept: int, omits_nan: bool, query: Query) -> tuple[Array, Count] | None:
    """The values picked from the lanes along the last axes of `a`, and how many each lane has.

    None if a lane has no quantile or holds NaT, or if the chosen kernel needs more than rows.
    """
    is_time = a.dtype.kind in "mM"
    values, kernel = a.view(np.int64) if is_time else a, "sort"
    if a.size > _tuning.MAX_TINY_SIZE:
        kernel = choice_for(describe_job(values, n_kept, query.size)).kernels[0]
        if kernel not in ON_ROWS:
            return None
    length = math.prod(a.shape[n_kept:])
    rows = values.copy() if a.itemsize > 2 else values.astype(sorting_dtype(a.dtype), "C")
    rows = rows.reshape(-1, length)
    if is_time and rows.item(rows.argmin()) == NAT:
        return None
    if not _holds_nan(rows):
        return ON_ROWS[kernel](rows, query.ranks(length)), length
    # Below the size of the glance, the kernel was chosen without knowing of the NaN.
    may_sort = kernel == "sort" or a.size < _tuning.MIN_GLANCED_SIZE
    n = length - count_rows(np.isnan(rows))
    if not (omits_nan and may_sort and Counts(n).all_defined()):
        return None
    return sort_and_take(rows, query.ranks(n)), n  # NaN sorts last


def _holds_nan(values: Array) -> bool:
    """`argmax` stops at the first NaN, and on a small array is quicker than `max` or `isnan`."""
    return values.dtype.kind == "f" and math.isnan(values.item(values.argmax()))
