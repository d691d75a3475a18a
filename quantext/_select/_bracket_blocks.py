"""Bracket and filter for a lane of any length and layout: a block at a time, in threads."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from .._basics import SPOILED, Array, Counts, Scalar
from ._bracket import Sifted, bracket_for, sample_size, settle
from ._lanes import Lanes
from ._load import add_counts, comparing_dtype, flat_values, load_block, without_nan
from ._rows import RanksFor, by_partition
from ._sieve import SPREADS, Bracket, gather, near_ranks, sample_positions, sift
from ._threads import among_threads, for_each, threads_for

# Large enough that threads seldom wait for the GIL, small enough to stay in cache between cuts.
BLOCK_SIZE = 2**18


def by_bracket(lane: Lanes, ranks_for: RanksFor) -> tuple[Array, Counts]:
    def ranks_at(count: int) -> list[int]:
        return list(ranks_for(count)[:, 0].tolist()) if count > 0 else []

    found: dict[int, Scalar] = {}
    count = 0
    for attempt, spread in enumerate(SPREADS):
        # A pass costs the more, and a wider bracket the less, the longer the lane.
        count = _try_in_blocks(lane, ranks_at, found, count, attempt, spread + 0.6)
        if found.keys() >= set(ranks_at(count)):
            break
    else:
        return by_partition(lane, ranks_for)
    picked = [found[rank] for rank in ranks_at(count)]
    dtype = comparing_dtype(lane.data.dtype)
    return np.array(picked or [0] * len(ranks_for(1)), dtype)[:, np.newaxis], count


def _try_in_blocks(
    lane: Lanes,
    ranks_at: Callable[[int], list[int]],
    found: dict[int, Scalar],
    count: int,
    seed: int,
    spread: float,
) -> int:
    """Add to the ranks `found`, and return the count. If that is 0, the sample estimates it."""
    length = lane.length
    drawn = lane.at(sample_positions(length, sample_size(length, ranks_at(length)), seed))
    sample, size, _ = load_block(drawn)
    if size == SPOILED:
        return SPOILED
    sample, count = without_nan(sample, size), count or max(length * size // drawn.length, 1)
    groups = near_ranks([rank for rank in ranks_at(count) if rank not in found], count)
    brackets, rooms = zip(
        *[bracket_for(sample, near, count, spread) for near in groups], strict=True
    )
    # A bracket that takes a whole tail serves the ranks further out too.
    first = max([i for i, bracket in enumerate(brackets) if bracket.low is None], default=0)
    last = min(
        [i for i in range(first, len(brackets)) if brackets[i].high is None], default=len(brackets)
    )
    count, sifted = _filter(
        lane, brackets[first : last + 1], max(rooms) * length, expect_nan=size < drawn.length
    )
    ranks = ranks_at(count)
    for one in sifted:
        _, (below, start, end), kept = one
        near = sorted(rank for rank in ranks if below <= rank < max(start + kept.size, end))
        for group in near_ranks(near, kept.size):
            found.update(zip(group, settle(one, group) or [], strict=True))
    return count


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
            count = add_counts([count, size])

    # Filtering 48 bytes takes as long as sorting one value, which is the unit of threads_for.
    threads = threads_for(lane.data.nbytes * len(brackets) // 48)
    for_each(sift_block, lane.blocks(_block_size(lane, threads)), threads)
    sifted: list[Sifted] = []
    for bracket, total, pool in zip(brackets, totals, pools, strict=True):
        if count == SPOILED or total[3] > room:
            # The NaN among what was dropped went uncounted.
            return (count if count == SPOILED or not trusting else _count(lane)), []
        kept = np.concatenate(pool)
        pool.clear()
        if trusting and (missing := lane.find_missing(kept)) is not None:
            kept = kept.compress(~missing)
            count = lane.length - (missing.size - kept.size) if lane.omits else SPOILED
        sifted.append((bracket, total[:3], kept))
    return count, sifted


def _count(lane: Lanes) -> int:
    return add_counts(load_block(block)[1] for block in lane.blocks(BLOCK_SIZE // 2))


def _block_size(lane: Lanes, threads: int) -> int:
    """Smaller for a short lane, and where a block has to be copied first."""
    data = lane.data
    in_place = data.flags.forc and data.dtype == comparing_dtype(data.dtype) and lane.mask is None
    if not in_place or lane.length < 8 * BLOCK_SIZE:
        return BLOCK_SIZE if in_place and among_threads() else BLOCK_SIZE // 2
    return 2 * BLOCK_SIZE if threads > 1 and lane.length > 32 * BLOCK_SIZE else BLOCK_SIZE
