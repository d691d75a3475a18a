"""Bracket and filter (Floyd and Rivest): select from one long lane without copying it.

A sample brackets each rank. One pass counts the values below each bracket and gathers those inside
it, and the counts prove whether it held. So the sample decides the speed, never the result.
"""

import math
import threading
from typing import Any

import numpy as np

from .._lanes import Lanes
from .._types import SPOILED, Array, Counts
from ._load import comparing_dtype, flat_values, limits, load_block, sorting_dtype
from ._rows import RanksFor, by_partition, partition_ranks
from ._sieve import Sieve
from ._threads import among_threads, for_each, threads_for

# Half-widths of a bracket, in standard deviations. The first misses about once in 400 tries, so
# we try again, with fresh samples, before we copy a lane that may not fit in memory.
SPREADS = (3.0, 3.5, 8.0)
# Gathering a value costs as much as comparing this many bytes, so a short tail is taken whole.
GATHER_COST = 800
# Large enough that threads seldom wait for the GIL, small enough to stay in cache between cuts.
BLOCK_SIZE = 2**18
# A bound on the sample's own memory, reached at 1e10 values.
MAX_SAMPLE_SIZE = 2**22


def by_bracket(lane: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts]:
    for attempt, spread in enumerate(SPREADS):
        if (found := _try_bracket(lane, ranks_for, attempt, spread)) is not None:
            return found
    return by_partition(lane, ranks_for)


def sample_positions(length: int, seed: int, effort: float = 1) -> Array:
    """A random position in each of n^(2/3) equal stretches: a stride could meet a period."""
    size = min(math.ceil((length * effort) ** (2 / 3)), MAX_SAMPLE_SIZE)
    positions = np.random.default_rng(seed).random(size)
    positions += np.arange(size)
    positions *= length / size
    return np.minimum(positions, length - 1, out=positions).astype(np.intp)


def margin(shares: Array, sample_size: float, spread: float) -> Array:
    """How far a sample's share may be off. The constant covers the skew in the tails."""
    deviation: Array = np.sqrt(shares * (1 - shares) * sample_size)
    return (spread * deviation + spread**2 / 4 + 1) / max(sample_size, 1)


def sieve_between(sample: Array, lows: Array, highs: Array, lane: Lanes) -> Sieve:
    """Brackets between indices of a sorted sample; an index beyond it leaves that end open."""
    dtype = comparing_dtype(lane.data.dtype)
    tail = sample.size * dtype.itemsize / GATHER_COST
    bottom, top = limits(dtype)
    last = sample.size - 1

    def end(index: int, is_low: bool) -> Any:
        if not 0 <= index <= last:
            return bottom if index < 0 else top
        value = sample[index]
        if is_low:
            return bottom if index < tail and not is_heavy(value) else value
        return top if last - index < tail and not is_heavy(value) else value

    def is_heavy(edges: Any) -> Any:
        # Counting ties costs a cut, which pays once they would swell a bracket by a seventh.
        ties = sample.searchsorted(edges, "right") - sample.searchsorted(edges)
        return ties > math.sqrt(sample.size) / 2

    low_ends = np.array([end(index, True) for index in lows.tolist()], dtype)
    high_ends = np.array([end(index, False) for index in highs.tolist()], dtype)
    return Sieve(low_ends, high_ends, is_heavy)


def _try_bracket(
    lane: Lanes, ranks_for: RanksFor, seed: int, spread: float
) -> tuple[Array, Counts] | None:
    dtype = comparing_dtype(lane.data.dtype)
    shares = (ranks_for(lane.length)[:, 0] + 0.5) / lane.length
    # Brackets in the tails are narrow to begin with, so a smaller sample serves them.
    effort = min(0.1 + np.sqrt(shares * (1 - shares)).sum(), 1)
    drawn = lane.at(sample_positions(lane.length, seed, effort))
    sample, size, _ = load_block(drawn)
    if size == SPOILED:
        return np.zeros(ranks_for(1).shape, dtype), SPOILED
    sample = sample.astype(sorting_dtype(dtype), copy=False)
    sample.sort()
    sample = sample[:size]
    scale = lane.length / drawn.length
    if size < drawn.length:
        expected_count = max(round(size * scale), 1)
        shares = (ranks_for(expected_count)[:, 0] + 0.5) / expected_count
    reach = margin(shares, size, spread)
    lows, highs = np.floor([(shares - reach) * size, (shares + reach) * size]).astype(np.intp)
    sieve = sieve_between(sample, lows, highs, lane)

    sampled = int(sieve.kept_sizes(sieve.count_sorted(sample)).sum())
    capacity = (sampled + spread * (math.sqrt(sampled) + spread)) * scale
    pool = np.empty(math.ceil(capacity), dtype)
    count, counts, filled = _filter(lane, sieve, pool, expect_nan=size < drawn.length)
    ranks = ranks_for(count)
    if count <= 0:
        return np.zeros(ranks.shape, dtype), count
    if filled > pool.size or (placed := sieve.place(counts, ranks[:, 0])) is None:
        return None
    values, still_open, pool_ranks = placed
    if pool_ranks.size:
        rows = pool[np.newaxis, :filled]
        values[still_open] = partition_ranks(rows, pool_ranks[:, np.newaxis])[:, 0]
    return values[:, np.newaxis], count


def _filter(lane: Lanes, sieve: Sieve, pool: Array, expect_nan: bool) -> tuple[int, Array, int]:
    """Gather into `pool` while it has room. Return the lane's count, the cuts' and the pool's."""
    count = filled = 0
    counts = [0] * len(sieve.ends)
    lock = threading.Lock()
    # Until a NaN turns up among the values kept, no block needs a search for one.
    trusting = (
        not expect_nan and lane.mask is None and lane.dtype.kind in "biuf" and sieve.kept.any()
    )

    def sift(block: Lanes) -> None:
        nonlocal count, counts, filled, trusting
        if count == SPOILED:
            return
        if sifted := trusting:
            values = flat_values(block)
            passed, index = sieve.sift(values, keep_nan=True)
            size, kept = values.size, values[index]
            if lane.find_missing(kept) is not None:
                trusting = sifted = False
        if not sifted:
            values, size, _ = load_block(block)
            passed, index = sieve.sift(values, keep_nan=False)
            kept = values[index]
        with lock:
            count = SPOILED if SPOILED in (count, size) else count + size
            counts = [old + new for old, new in zip(counts, passed, strict=True)]
            start = filled
            stop = filled = start + kept.size
        if stop <= pool.size:
            pool[start:stop] = kept

    # Filtering 48 bytes takes as long as sorting one value, which is the unit of threads_for.
    threads = threads_for(lane.data.nbytes // 48)
    for_each(sift, lane.blocks(_block_size(lane)), threads)
    return count, np.array(counts), filled


def _block_size(lane: Lanes) -> int:
    # With the GIL to itself, a short lane does better on small blocks, which fault in less memory.
    if lane.length < 8 * BLOCK_SIZE and not among_threads():
        return BLOCK_SIZE // 4
    # A block that has to be copied first takes twice the memory.
    data = lane.data
    in_place = data.flags.forc and data.dtype == comparing_dtype(data.dtype) and lane.mask is None
    return BLOCK_SIZE if in_place else BLOCK_SIZE // 2
