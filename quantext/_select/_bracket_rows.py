"""Bracket and filter for a tile: what each lane keeps is padded into a shorter row."""

from itertools import cycle

import numpy as np

from .._basics import Array, Counts, DType
from ._bracket import find_ranks
from ._costs import REGISTER_BYTES, fast_for
from ._lanes import Lanes
from ._load import count_rows, limits, load_rows
from ._rows import RanksFor, partition_ranks, take_ranks
from ._sieve import Bracket, near_ranks, reach, sample_positions, sift

# A lane that misses is partitioned on its own, so narrow brackets pay here.
SPREAD = 2.1
# The rounds of NumPy calls cost about 0.2 ms, which this many values repay.
MIN_SIZE = 20_000


def filtering_rows_wins(lanes: Lanes, levels: int, dtype: DType) -> bool:
    fast, length = fast_for(dtype), lanes.length
    if fast.partition or lanes.data.size < MIN_SIZE * levels or levels > 2:
        return False
    if not fast.short_sort:
        return length >= 2048 * levels and lanes.data.size >= 3 * MIN_SIZE * levels
    return length * dtype.itemsize > REGISTER_BYTES * levels


def by_bracket_rows(lanes: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts]:
    rows, counts, _ = load_rows(lanes, copy=False)
    ranks = ranks_for(counts)
    found = np.empty((len(ranks), len(rows)), rows.dtype)
    tops = ranks.max(axis=1).tolist()
    for group in near_ranks(tops, lanes.length):
        near = [index for index, top in enumerate(tops) if top in group]
        found[near] = _filter_rows(rows, ranks[near])
    return found, counts


def by_bracket_each(lanes: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts]:
    """The same a row at a time, for rows that are so long or so few that this takes fewer calls."""
    rows, counts, _ = load_rows(lanes, copy=False)
    columns = ranks_for(counts).T.tolist()
    found = [find_ranks(row, ranks, row.size) for row, ranks in zip(rows, cycle(columns))]
    return np.array(found, rows.dtype).T.copy(), counts


def _filter_rows(rows: Array, ranks: Array) -> Array:
    bracket = _bracket_rows(rows, ranks)
    with np.errstate():  # which restores the size
        np.setbufsize(256)  # or NumPy copies the ends to fill its buffer, at twice the cost
        (below, start, end), flags = sift(rows, bracket, measure=count_rows)
    assert flags is not None
    kept, sizes, too_long = _pad(rows, flags)
    inner, width = ranks - start, kept.shape[1]
    under, over = inner < 0, inner >= sizes
    inner = np.minimum(np.maximum(inner, 0), np.minimum(sizes, width - 1))
    long = width * rows.itemsize > REGISTER_BYTES and kept.size > MIN_SIZE // 3
    if long and width < 0.7 * rows.shape[1]:
        found = _filter_rows(kept, inner)
    else:
        kept.sort()
        found = take_ranks(kept, inner)
    if bracket.tied:
        found = np.where(under, bracket.low.T, np.where(over, bracket.high.T, found))
        under, over = ranks < below, ranks >= end
    if (missed := (np.logical_or.reduce(under | over) | too_long).nonzero()[0]).size:
        their_ranks = ranks[:, missed] if ranks.shape[1] > 1 else ranks
        found[:, missed] = partition_ranks(rows[missed], their_ranks)
    return found


def _bracket_rows(rows: Array, ranks: Array) -> Bracket:
    length = rows.shape[1]
    size = 128 if length < 900 else 256
    sample = rows.take(sample_positions(length, size, 0), axis=1)
    sample.sort()
    first, last = (
        (np.minimum.reduce(ranks) + 0.5) / length,
        (np.maximum.reduce(ranks) + 0.5) / length,
    )
    first, last = (first, last) if first.size > 1 else (first.item(), last.item())
    i = first * size - reach(first, size, SPREAD) - 1
    j = last * size + reach(last, size, SPREAD)
    guard = (j - i) / 4 + 1
    places = np.array([i - guard, i, j, j + guard]).reshape(4, -1).astype(np.intp)
    before, low, high, after = take_ranks(sample, np.minimum(np.maximum(places, 0), size - 1))
    swollen = ((before == low) & (i >= 1)) | ((high == after) & (j < size - 1)) | (low == high)
    # The padding of an earlier round ties at the top, and may swell a few rows at little cost.
    tied = np.count_nonzero(swollen) > len(rows) // 64
    ends = []
    for end, is_open, limit in zip(
        (low, high), (i < 0, j >= size), limits(rows.dtype), strict=True
    ):
        if is_open is not False:
            end = np.where(is_open, limit, end)
        ends.append(None if is_open is True and not tied else end[:, np.newaxis])
    return Bracket(ends[0], ends[1], bool(tied))


def _pad(rows: Array, flags: Array) -> tuple[Array, Array, Array | bool]:
    """The values flagged in each row, then the greatest value; how many; and which rows are cut."""
    positions = flags.reshape(-1).nonzero()[0]
    edges = positions.searchsorted(np.arange(0, rows.size + 1, rows.shape[1]))
    sizes = edges[1:] - edges[:-1]
    width = max(int(sizes.max()), 1)
    kept, narrow = np.full((len(rows), width), limits(rows.dtype)[1]), np.min_scalar_type(width)
    kept[np.arange(width, dtype=narrow) < sizes.astype(narrow)[:, None]] = rows.take(positions)
    # A SIMD sort takes as long as for the next power of two, so give up on a few long rows.
    power = 1 << width.bit_length() - 1
    too_long = sizes > power
    if power * rows.itemsize > REGISTER_BYTES or np.count_nonzero(too_long) > len(rows) // 24:
        return kept, sizes, False
    return kept[:, :power], sizes, too_long
