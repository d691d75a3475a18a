"""Bracket and filter for a whole tile at once, where neither sorting nor partitioning is fast.

What each lane keeps is padded into a shorter row, until the rows can be sorted in registers.
"""

import numpy as np

from quantext._basics._types import Array
from quantext._select import _tuning
from quantext._select._choice import Choice
from quantext._select._kernels._bracket._filter import compare
from quantext._select._kernels._bracket._sample import Bracket, margin, sample_positions
from quantext._select._kernels._partition import partition_at_once
from quantext._select._kernels._sort import sort_and_take
from quantext._select._lanes._dtypes import limits
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import count_rows, load_rows
from quantext._select._lanes._sorted_rows import take_ranks
from quantext._select._query import Picked, Query


def by_bracket_rows(lanes: Lanes, query: Query, choice: Choice) -> Picked:
    rows, counts, _ = load_rows(lanes, writable=False)
    ranks = query.ranks(counts.n)
    found = np.empty((len(ranks), len(rows)), rows.dtype)
    greatest = ranks.max(axis=1)
    order = greatest.argsort()
    # Ranks that are neighbours, as the two of one q are, share a bracket.
    for near in np.split(order, np.flatnonzero(np.diff(greatest[order]) > 1) + 1):
        found[near] = _filter_rows(rows, ranks[near])
    return found, counts


def _filter_rows(rows: Array, ranks: Array) -> Array:
    bracket = _bracket_rows(rows, ranks)
    with np.errstate():  # which restores the buffer size
        np.setbufsize(_tuning.UFUNC_BUFFER_SIZE)
        below, at_low, at_high, inside = compare(rows, bracket, count_rows)
    kept, sizes, cut_short = _pad(rows, inside)
    among_kept, width = ranks - (below + at_low), kept.shape[1]
    places = np.minimum(np.maximum(among_kept, 0), np.minimum(sizes, width - 1))
    too_wide = width * rows.itemsize > _tuning.REGISTER_BYTES
    has_shrunk = width < _tuning.MAX_REFILTERED_SHARE * rows.shape[1]
    if too_wide and has_shrunk and kept.size > _tuning.MIN_FILTERED_TILE // 3:
        found = _filter_rows(kept, places)
    else:
        found = sort_and_take(kept, places)
    if bracket.tied:
        found = np.where(among_kept < 0, bracket.low.T, found)
        found = np.where(among_kept >= sizes, bracket.high.T, found)
    outside = (ranks < below) | (among_kept >= sizes + at_high)
    if (missed := np.flatnonzero(outside.any(axis=0) | cut_short)).size:
        their_ranks = ranks[:, missed] if ranks.shape[1] > 1 else ranks
        found[:, missed] = partition_at_once(rows[missed], their_ranks)
    return found


def _bracket_rows(rows: Array, ranks: Array) -> Bracket:
    """The rule of `place_brackets`, on arrays: the ends are columns, with one for each row."""
    length = rows.shape[1]
    size = _tuning.MIN_SAMPLE_SIZE // (1 if length >= _tuning.MIN_FULLY_SAMPLED_ROW else 2)
    sample = rows.take(sample_positions(length, size, seed=0), axis=1)
    sample.sort()
    least, most = (ranks.min(axis=0) + 0.5) / length, (ranks.max(axis=0) + 0.5) / length
    first = least * size - margin(least, size, _tuning.ROW_BRACKET_DEVIATIONS) - 1
    last = most * size + margin(most, size, _tuning.ROW_BRACKET_DEVIATIONS)
    outside = (last - first) / 4 + 1
    places = np.array([first - outside, first, last, last + outside]).astype(np.intp)
    before, low, high, after = take_ranks(sample, np.minimum(np.maximum(places, 0), size - 1))
    ties = ((before == low) & (first >= 1)) | ((high == after) & (last < size - 1)) | (low == high)
    # The padding from an earlier round ties at the top of a few rows, which costs little to keep.
    tied = bool(np.count_nonzero(ties) > len(rows) * _tuning.MAX_SHARE_OF_TIED_ROWS)
    bottom, top = limits(rows.dtype)
    low, high = np.where(first < 0, bottom, low), np.where(last >= size, top, high)
    return Bracket(low[:, np.newaxis], high[:, np.newaxis], tied)


def _pad(rows: Array, flags: Array) -> tuple[Array, Array, Array | bool]:
    """Each row's flagged values padded with the greatest value, their numbers, and the rows cut."""
    positions = flags.reshape(-1).nonzero()[0]
    sizes = np.diff(positions.searchsorted(np.arange(0, rows.size + 1, rows.shape[1])))
    width = max(int(sizes.max()), 1)
    kept, narrow = np.full((len(rows), width), limits(rows.dtype)[1]), np.min_scalar_type(width)
    kept[np.arange(width, dtype=narrow) < sizes.astype(narrow)[:, None]] = rows.take(positions)
    # A SIMD sort takes as long as for the next power of two, so give up on a few long rows.
    power_of_two = 1 << width.bit_length() - 1
    too_long = sizes > power_of_two
    few = np.count_nonzero(too_long) <= len(rows) * _tuning.MAX_SHARE_OF_CUT_ROWS
    if few and power_of_two * rows.itemsize <= _tuning.REGISTER_BYTES:
        return kept[:, :power_of_two], sizes, too_long
    return kept, sizes, False
