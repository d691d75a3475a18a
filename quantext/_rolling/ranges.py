"""The three ways to find the quantiles of many ranges of one flat array."""

import sys
from functools import cache

import numpy as np

from quantext._base.arrays import Array
from quantext._rolling.wavelet import WaveletMatrix
from quantext._select import Query
from quantext._select._threads import serial
from quantext._select.driver import select
from quantext._select.lanes import Lanes, boxes
from quantext._select.ranges import padded_rows
from quantext._select.sort import sort_and_take

# These were measured with `python run.py compare --tables windows`.
WINDOWS_PER_STRETCH = 2**15  # so many keep their arrays in a core's cache
MIN_WINDOW_BATCH = 2**11
BATCHES_PER_EXPANDING_LANE = 10  # keeps the scratch arrays of a batch small beside the lane
MAX_WINDOW_IN_A_WORD = 25  # the wavelet matrix needs no levels, and beats padded rows
MAX_COPIES_OF_A_VALUE = 16  # windows that overlap no more than this are copied into rows
MAX_COPIED_WINDOWS = 2**16  # as are any that hold no more than this in all
TAIL_SHARE = 1 / 16
MIN_RANK_FILTERED = 2**9
VALUES_BEFORE_IMPORT = 2**15  # importing SciPy's filter takes 0.1 s, far more than a short call

_n_values_for_filter = 0  # in all the calls of this process


def select_ranges(values: Array, starts: Array, stops: Array, query: Query) -> Array:
    """The results for each `values[start:stop]`, in a column. No range is empty or holds NaN."""
    sizes = stops - starts
    longest = int(sizes.max())
    common_ranks = query.ranks(longest) if sizes.min() == longest else None
    del sizes
    kernel = choose_for_ranges(values, starts.size, longest, common_ranks)
    if kernel == "rows":
        return _by_rows(values, starts, stops, longest, query)
    if kernel == "rank filter":
        assert common_ranks is not None
        return query.combine(_by_rank_filter(values, starts, longest, common_ranks), longest)

    matrix = WaveletMatrix(values, longest, int(starts.max()))
    results = np.empty((query.size, starts.size), query.out_dtype)
    for batch in boxes(starts.shape, ranges_per_batch(values.size, longest)):
        n = stops[batch] - starts[batch] if common_ranks is None else longest
        picked = matrix.pick(starts[batch], stops[batch], query.ranks(n))
        results[(slice(None), *batch)] = query.combine(picked, n)
    return results


def _by_rows(values: Array, starts: Array, stops: Array, longest: int, query: Query) -> Array:
    sizes = stops - starts
    rows = padded_rows(np.concatenate([values, values[:longest]]), starts, sizes, longest)
    if sizes.min() < longest:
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


def choose_for_ranges(
    values: Array, n_ranges: int, longest: int, common_ranks: Array | None
) -> str:
    """For windows. `common_ranks` are those of every range, if all have the same size."""
    copied = n_ranges * longest
    seldom_copied = copied <= MAX_COPIES_OF_A_VALUE * values.size
    short_and_uneven = common_ranks is None and longest <= MAX_WINDOW_IN_A_WORD
    suits_rows = copied <= MAX_COPIED_WINDOWS or (seldom_copied and not short_and_uneven)
    if suits_rows and not values.dtype.hasobject:
        return "rows"
    if common_ranks is not None and _suits_rank_filter(values, n_ranges, longest, common_ranks):
        return "rank filter"
    return "wavelet matrix"


def ranges_per_batch(n_values: int, longest: int) -> int:
    """An expanding window spans the whole lane, so there memory matters more than speed."""
    if 2 * longest <= n_values:
        return WINDOWS_PER_STRETCH
    size = max(n_values // BATCHES_PER_EXPANDING_LANE, MIN_WINDOW_BATCH)
    return min(size, WINDOWS_PER_STRETCH)


def _suits_rank_filter(values: Array, n_ranges: int, size: int, ranks: Array) -> bool:
    global _n_values_for_filter
    if values.size < max(MIN_RANK_FILTERED, 2 * size):
        return False
    wanted = set(ranks[:, 0].tolist())
    # SciPy casts integers to int64, and through float64 for the least and the greatest rank.
    exact = values.dtype.char in "fd" or (values.dtype.kind == "i" and not wanted & {0, size - 1})
    # A rank in the tail seldom changes heaps, and costs a third of one in the middle.
    in_tail = all(min(rank, size - rank) < size * TAIL_SHARE for rank in wanted)
    # Two passes lose to a wavelet matrix without levels, and to one that has a full stretch.
    has_quick_rival = size <= MAX_WINDOW_IN_A_WORD or n_ranges >= WINDOWS_PER_STRETCH
    most_in_middle = 1 if has_quick_rival else 2
    most_ranks = 3 if in_tail else most_in_middle
    if not exact or len(wanted) > most_ranks:
        return False
    _n_values_for_filter += values.size
    is_at_hand = _n_values_for_filter >= VALUES_BEFORE_IMPORT or "scipy.ndimage" in sys.modules
    return is_at_hand and _has_quick_rank_filter()


@cache
def _has_quick_rank_filter() -> bool:
    """Older versions take time in proportion to the window, or were not checked."""
    from scipy import __version__

    return bool(np.lib.NumpyVersion(__version__) >= "1.16.0")
