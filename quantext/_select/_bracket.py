"""Bracket and filter for one flat array, which is read but not copied.

The sample, and the values that a bracket keeps, are selected from in the same way.
"""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from .._basics import Array, DType, Scalar
from ._costs import fast_for
from ._load import limits, without_nan
from ._rows import reorder_one
from ._sieve import SPREADS, Bracket, gather, near_ranks, reach, sample_positions, sift

# A bracket, its three marks, and the values that it kept.
Sifted: TypeAlias = tuple[Bracket, Sequence[int], Array]

# From here a round of filtering, at about 20 µs, beats a scalar partition; and a SIMD one.
MIN_LENGTH = 1600
MIN_LENGTH_WITH_SIMD = 12_000
# NumPy sorts this many values in registers, at almost no cost.
SMALL_SAMPLE = 256
# Gathering a value costs as much as comparing this many bytes, so a short tail is taken whole.
GATHER_COST = 800


def least_length(dtype: DType) -> int:
    fast = fast_for(dtype)
    if fast.partition:
        return MIN_LENGTH_WITH_SIMD
    return 2 * MIN_LENGTH if fast.short_sort and dtype.itemsize < 8 else MIN_LENGTH


def find_ranks(values: Array, ranks: list[int], count: int) -> list[Scalar]:
    """The values at `ranks` of a flat array to read, in which all but `count` values are NaN."""
    groups = near_ranks(ranks, count)
    if values.size < least_length(values.dtype) * (2 * len(groups) - 1):
        return reorder_one(without_nan(values, count), ranks, len(groups), ours=count < values.size)
    if groups == [ranks]:
        return _find_near(values, ranks, count, ours=False)
    found: dict[int, Scalar] = {}
    for group in groups:
        found.update(zip(group, _find_near(values, group, count, ours=False), strict=True))
    return [found[rank] for rank in ranks]


def _find_near(values: Array, ranks: list[int], count: int, ours: bool) -> list[Scalar]:
    """`find_ranks` for one such group. If the values are `ours`, they may be reordered."""
    length = values.size
    if length >= MIN_LENGTH and length >= least_length(values.dtype):
        size = SMALL_SAMPLE if length < 2**16 else sample_size(length, ranks)
        if length < 2**14 and not fast_for(values.dtype).short_sort:
            size //= 2 if length > 4000 else 4
        for attempt, spread in enumerate(SPREADS):
            sample = values.take(sample_positions(length, size, attempt))
            sample = sample if count == length else without_nan(sample)
            bracket, room = bracket_for(sample, ranks, count, spread, values)
            marks, flags = sift(values, bracket, count == length)
            kept = gather(values, flags)
            if kept.size < 0.8 * length and (found := settle((bracket, marks, kept), ranks)):
                return found
            if room > 1:
                break
    if count < length:
        values, ours = without_nan(values), True
    return reorder_one(values, ranks, 1, ours)


def sample_size(length: int, ranks: list[int]) -> int:
    """About length^(2/3), as a power of two. Brackets in the tails are narrow to begin with."""
    effort = min(0.1 + sum(((k + 1) * (length - k)) ** 0.5 for k in ranks) / length, 1)
    return max(1 << min(int((length * effort) ** (2 / 3)).bit_length() - 1, 22), SMALL_SAMPLE)


def bracket_for(
    sample: Array, ranks: list[int], count: int, spread: float, values: Array | None = None
) -> tuple[Bracket, float]:
    """A bracket for near `ranks`, and the largest share of the lane that it should keep."""
    size = sample.size
    if not size:
        return Bracket(None, None, False), 0.5
    first, last, top = (ranks[0] + 0.5) / count, (ranks[-1] + 0.5) / count, size - 1
    start, stop = first * size, last * size
    down, up = reach(first, size, spread), reach(last, size, spread)
    if size <= SMALL_SAMPLE:
        sample.sort()
        if values is not None and down > 10 and sample[(k := int(start)) - 1] != sample[k]:
            # One count shows how far the sample is off here. It costs less than what it narrows.
            shift = k + 0.5 - int(np.count_nonzero(values < sample[k])) * size / count
            start, stop = start + shift, stop + shift
            down = up = spread * (math.sqrt(abs(shift) + stop - start) + 0.3)
    i, j = math.floor(start - down - 0.5), int(stop + up)
    # Each end has a guard. If that is the same value, ties would swell the bracket.
    guard = (j - i) // 4 + 1
    places = [0 if k < 0 else k if k < top else top for k in (i - guard, i, j, j + guard)]
    if size <= SMALL_SAMPLE:
        before, low, high, after = map(sample.__getitem__, places)
    else:
        before, low, high, after = map(sample.dtype.type, _find_near(sample, places, size, True))
    tail = size * sample.itemsize // GATHER_COST
    room = (2 * (j - i + tail) + 16) / size
    if low == high or (before == low and i > 0) or (high == after and j < top):
        least, most = limits(sample.dtype)
        return Bracket(least if i < 0 else low, most if j > top else high, True), room
    return Bracket(None if i < tail else low, None if j > top - tail else high, False), room


def settle(sifted: Sifted, ranks: list[int]) -> list[Scalar] | None:
    """The values at near `ranks`, or None if the bracket missed one of them."""
    (low, high, _), (below, start, end), kept = sifted
    start = int(start)
    stop = start + kept.size
    if start <= ranks[0] and ranks[-1] < stop:
        return _find_near(kept, [rank - start for rank in ranks], kept.size, ours=True)
    if ranks[0] < below or ranks[-1] >= max(stop, end):
        return None
    inside = [rank - start for rank in ranks if start <= rank < stop]
    return [
        *[low for rank in ranks if rank < start],
        *(_find_near(kept, inside, kept.size, ours=True) if inside else []),
        *[high for rank in ranks if rank >= stop],
    ]
