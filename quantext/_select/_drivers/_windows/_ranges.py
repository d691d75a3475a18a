"""The three ways to find the quantiles of many ranges of one flat array."""

import numpy as np

from quantext._basics._types import Array
from quantext._select import _choice
from quantext._select._drivers._slices import select
from quantext._select._drivers._windows._wavelet import WaveletMatrix
from quantext._select._kernels._sort import sort_and_take
from quantext._select._lanes._dtypes import limits
from quantext._select._lanes._lanes import Lanes, boxes
from quantext._select._query import Query
from quantext._select._threads import serial


def select_ranges(values: Array, starts: Array, stops: Array, query: Query) -> Array:
    """The results for each `values[start:stop]`, in a column. No range is empty or holds NaN."""
    sizes = stops - starts
    longest = int(sizes.max())
    common_ranks = query.ranks(longest) if sizes.min() == longest else None
    del sizes
    kernel = _choice.choose_for_ranges(values, starts.size, longest, common_ranks)
    if kernel == "rows":
        return _by_rows(values, starts, stops, longest, query)
    if kernel == "rank filter":
        assert common_ranks is not None
        return query.combine(_by_rank_filter(values, starts, longest, common_ranks), longest)

    matrix = WaveletMatrix(values, longest, int(starts.max()))
    results = np.empty((query.size, starts.size), query.out_dtype)
    for batch in boxes(starts.shape, _choice.ranges_per_batch(values.size, longest)):
        n = stops[batch] - starts[batch] if common_ranks is None else longest
        picked = matrix.pick(starts[batch], stops[batch], query.ranks(n))
        results[(slice(None), *batch)] = query.combine(picked, n)
    return results


def _by_rows(values: Array, starts: Array, stops: Array, longest: int, query: Query) -> Array:
    """Copy each range into a row of its own, padded with the greatest value."""
    padded = np.concatenate([values, values[:longest]])
    # This is `sliding_window_view`, without its checks, which would slow a small call.
    strides = (padded.itemsize, padded.itemsize)
    overlapping = np.ndarray((values.size, longest), values.dtype, padded, strides=strides)
    rows, sizes = overlapping[starts], stops - starts
    if (short := (sizes < longest).nonzero()[0]).size:
        is_padding = np.arange(longest) >= sizes[short, np.newaxis]
        rows[short] = np.where(is_padding, limits(rows.dtype)[1], rows[short])
        return query.combine(sort_and_take(rows, query.ranks(sizes)), sizes)
    with serial():
        return select(Lanes(rows, 1, rows.dtype, may_overwrite=True), query)[0]


def _by_rank_filter(values: Array, starts: Array, size: int, ranks: Array) -> Array:
    """SciPy's two heaps, for ranges of one size."""
    from scipy.ndimage import rank_filter

    values = values.view(values.dtype.str)  # SciPy refuses `long long` where it equals `long`
    wanted = ranks[:, 0].tolist()
    found = {rank: rank_filter(values, rank, size).take(starts + size // 2) for rank in set(wanted)}
    return np.array([found[rank] for rank in wanted])
