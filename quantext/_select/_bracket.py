"""Bracket and filter for one lane, which is read but not copied.

The sample, and the values that a bracket keeps, are selected from in the same way.
"""

import math
import threading
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from .._basics import SPOILED, Array, Counts, DType, Scalar
from ._costs import fast_for
from ._lanes import Lanes
from ._load import comparing_dtype, flat_values, limits, load_block, without_nan
from ._rows import RanksFor, by_partition, reorder_one
from ._sieve import SPREADS, Bracket, gather, near_ranks, reach, sample_positions, sift
from ._threads import among_threads, for_each, threads_for

# A bracket, its three marks, and the values that it kept.
Sifted: TypeAlias = tuple[Bracket, Sequence[int], Array]

# Large enough that threads seldom wait for the GIL, small enough to stay in cache between cuts.
BLOCK_SIZE = 2**18
# From here a round of filtering, at about 15 µs, beats a scalar partition; and a SIMD one.
MIN_LENGTH = 1200
MIN_LENGTH_WITH_SIMD = 12_000
# NumPy sorts this many values in registers, at almost no cost.
SMALL_SAMPLE = 256
# Gathering a value costs as much as comparing this many bytes, so a short tail is taken whole.
GATHER_COST = 800


def least_length(dtype: DType) -> int:
    return MIN_LENGTH_WITH_SIMD if fast_for(dtype).partition else MIN_LENGTH


def find_ranks(values: Array, ranks: list[int], count: int) -> list[Scalar]:
    """The values at `ranks` of a flat array to read, in which all but `count` values are NaN."""
    groups = near_ranks(ranks, count)
    if values.size < least_length(values.dtype) * (3 * len(groups) - 2):
        return reorder_one(without_nan(values, count), ranks, len(groups), ours=count < values.size)
    if groups == [ranks]:
        return _find_near(values, ranks, count, ours=False)
    found: dict[int, Scalar] = {}
    for group in groups:
        found.update(zip(group, _find_near(values, group, count, ours=False), strict=True))
    return [found[rank] for rank in ranks]


def by_bracket(lane: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts]:
    def ranks_at(count: int) -> list[int]:
        return list(ranks_for(count)[:, 0].tolist())

    if lane.length <= BLOCK_SIZE // 2:
        values, count, _ = load_block(lane)
        found = find_ranks(values, ranks_at(count), count) if count > 0 else []
    else:
        for attempt, spread in enumerate(SPREADS):
            if (outcome := _try_in_blocks(lane, ranks_at, attempt, spread)) is not None:
                break
        else:
            return by_partition(lane, ranks_for)
        found, count = outcome
    dtype = comparing_dtype(lane.data.dtype)
    return np.array(found or [0] * len(ranks_for(1)), dtype)[:, np.newaxis], count


def _find_near(values: Array, ranks: list[int], count: int, ours: bool) -> list[Scalar]:
    """`find_ranks` for one such group. If the values are `ours`, they may be reordered."""
    length = values.size
    if length >= MIN_LENGTH and length >= least_length(values.dtype):
        size = SMALL_SAMPLE if length < 2**16 else _sample_size(length, ranks)
        for attempt, spread in enumerate(SPREADS):
            sample = values.take(sample_positions(length, size, attempt))
            sample = sample if count == length else without_nan(sample)
            bracket, room = _bracket(sample, ranks, count, spread, values)
            marks, flags = sift(values, bracket, count == length)
            kept = gather(values, flags)
            if kept.size < 0.8 * length and (found := _settle((bracket, marks, kept), ranks)):
                return found
            if room > 1:
                break
    if count < length:
        values, ours = without_nan(values), True
    return reorder_one(values, ranks, 1, ours)


def _sample_size(length: int, ranks: list[int]) -> int:
    """About length^(2/3), as a power of two. Brackets in the tails are narrow to begin with."""
    effort = min(0.1 + sum(((k + 1) * (length - k)) ** 0.5 for k in ranks) / length, 1)
    return max(1 << min(int((length * effort) ** (2 / 3)).bit_length() - 1, 22), SMALL_SAMPLE)


def _bracket(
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


def _settle(sifted: Sifted, ranks: list[int]) -> list[Scalar] | None:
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


def _try_in_blocks(
    lane: Lanes, ranks_at: Callable[[int], list[int]], seed: int, spread: float
) -> tuple[list[Scalar], int] | None:
    """One pass finds the count as well as the values. Until then the sample estimates it."""
    length = lane.length
    drawn = lane.at(sample_positions(length, _sample_size(length, ranks_at(length)), seed))
    sample, size, _ = load_block(drawn)
    if size == SPOILED:
        return [], SPOILED
    sample, count = without_nan(sample, size), max(length * size // drawn.length, 1)
    groups = near_ranks(ranks_at(count), count)
    brackets, rooms = zip(*[_bracket(sample, near, count, spread) for near in groups], strict=True)
    # A bracket that takes a whole tail serves the ranks further out too.
    first = max([i for i, bracket in enumerate(brackets) if bracket.low is None], default=0)
    last = min(
        [i for i in range(first, len(brackets)) if brackets[i].high is None], default=len(brackets)
    )
    count, sifted = _filter(
        lane, brackets[first : last + 1], max(rooms) * length, expect_nan=size < drawn.length
    )
    if count <= 0:
        return [], count
    ranks = ranks_at(count)
    found: dict[int, Scalar] = {}
    for one in sifted:
        _, (below, start, end), kept = one
        near = sorted(rank for rank in ranks if below <= rank < max(start + kept.size, end))
        for group in near_ranks(near, kept.size):
            found.update(zip(group, _settle(one, group) or [], strict=True))
    return ([found[rank] for rank in ranks], count) if found.keys() >= set(ranks) else None


def _filter(
    lane: Lanes, brackets: Sequence[Bracket], room: float, expect_nan: bool
) -> tuple[int, list[Sifted]]:
    """The lane's count, and what each bracket found; nothing, if one ran out of `room`."""
    # Unless the sample had a NaN, no block needs a search for one: it would be among those kept.
    trusting = not expect_nan and lane.mask is None and lane.dtype.kind in "biuf"
    trusting &= lane.dtype.kind != "f" or not all(bracket.tied for bracket in brackets)
    count, lock = 0, threading.Lock()
    totals = [[0, 0, 0, 0] for _ in brackets]  # the three marks, and how many were kept
    pools: list[list[Array]] = [[] for _ in brackets]

    def sift_block(block: Lanes) -> None:
        nonlocal count
        if count == SPOILED:
            return
        values, size = (flat_values(block), block.length) if trusting else load_block(block)[:2]
        for bracket, total, pool in zip(brackets, totals, pools, strict=True):
            marks, flags = sift(values, bracket, trusting)
            kept = gather(values, flags)
            with lock:
                total[:] = [old + new for old, new in zip(total, (*marks, kept.size), strict=True)]
                if total[3] <= room:
                    pool.append(kept)
        with lock:
            count = SPOILED if SPOILED in (count, size) else count + size

    # Filtering 48 bytes takes as long as sorting one value, which is the unit of threads_for.
    threads = threads_for(lane.data.nbytes * len(brackets) // 48)
    for_each(sift_block, lane.blocks(_block_size(lane, threads)), threads)
    sifted: list[Sifted] = []
    for bracket, total, pool in zip(brackets, totals, pools, strict=True):
        if count == SPOILED or total[3] > room:
            return count, []
        kept = np.concatenate(pool)
        pool.clear()
        if trusting and (missing := lane.find_missing(kept)) is not None:
            kept = kept.compress(~missing)
            count = lane.length - (missing.size - kept.size) if lane.omits else SPOILED
        sifted.append((bracket, total[:3], kept))
    return count, sifted


def _block_size(lane: Lanes, threads: int) -> int:
    """Half as large with the GIL to ourselves, or where a block has to be copied first."""
    data = lane.data
    in_place = data.flags.forc and data.dtype == comparing_dtype(data.dtype) and lane.mask is None
    return BLOCK_SIZE if in_place and (threads > 1 or among_threads()) else BLOCK_SIZE // 2
