"""Exact selection from a lane that is spread over chunks. Nothing here knows about Dask.

Its public names are the interface that a scheduler uses, as `_select.spread`.

A round reads the chunks twice. Their summaries give brackets that are certain to hold; then each
chunk is sifted through those. What is kept is the input of the next round, or of the last step.
"""

from typing import NamedTuple

import numpy as np

from .._basics import Array
from . import _sieve
from ._bracket_blocks import BLOCK_SIZE
from ._lanes import Lanes, in_memory_order
from ._load import add_counts, limits, load_block, load_rows, sorting_dtype
from ._rows import RanksFor, partition_ranks

# Sorting a chunk costs about as much as sifting it through this many brackets.
MAX_SIFTED_BRACKETS = 16
CHANGED = (
    "a changed between two reads of its chunks. Seed any random source, or store a first with "
    "persist() or to_zarr()"
)


class Summary(NamedTuple):
    """Sorted values, each with a count of the data up to it that is at most `error` too low."""

    values: Array
    running: Array
    error: int
    size: int


class Sifted(NamedTuple):
    size: int
    counts: Array  # for each bracket: below and up to its low end, and the same for its high end
    kept: Array


class Search(NamedTuple):
    """Where a lane stands: `values` are found, except those still open, which have `ranks`."""

    size: int
    values: Array
    still_open: Array
    ranks: Array


class Aim(NamedTuple):
    """Brackets for the open ranks, and what the summary says that sifting must count."""

    search: Search
    lows: Array
    highs: Array
    owners: Array  # the bracket of each rank
    size: int
    least_counts: Array
    error: int


def summarise(lane: Lanes, limit: int) -> Summary:
    values, size = _sorted(lane)
    running, error = _marks(values.size, limit)
    return Summary(values[running - 1], running, error, size)


def merge(limit: int, *parts: Summary) -> Summary:
    values = np.concatenate([part.values for part in parts])
    order = values.argsort()
    running = np.concatenate([np.diff(part.running, prepend=0) for part in parts])[order].cumsum()
    marks, error = _marks(int(running[-1]) if running.size else 0, limit)
    chosen = np.unique(running.searchsorted(marks))
    error += sum(part.error for part in parts)
    return Summary(
        values[order[chosen]], running[chosen], error, add_counts(part.size for part in parts)
    )


def begin(ranks_for: RanksFor, summary: Summary) -> Search:
    ranks = ranks_for(summary.size)[:, 0]
    still_open = np.full(ranks.shape, summary.size > 0)
    values = np.zeros(ranks.shape, summary.values.dtype)
    return Search(summary.size, values, still_open, ranks[still_open])


def aim(search: Search, summary: Summary) -> Aim:
    values, running, error, size = summary
    lows = values[running.searchsorted(search.ranks - error, "right")]
    highs = values[running.searchsorted(search.ranks, "right")]
    lows[search.ranks < error] = limits(values.dtype)[0]
    # Brackets that overlap are joined. Those that only touch are not, as ties may lie there.
    order = search.ranks.argsort()
    lows, highs = lows[order], highs[order]
    first, last = np.ones((2, order.size), bool)
    first[1:] = last[:-1] = (lows[1:] >= highs[:-1]) & (highs[1:] > lows[:-1])
    owners = (first.cumsum() - 1)[order.argsort()]
    lows, highs = lows[first], highs[last]
    least = np.append(0, running)[_count_sorted(values, lows, highs)]
    return Aim(search, lows, highs, owners, size, least, error)


def sift(lane: Lanes, target: Aim) -> Sifted:
    """Every end is counted, never gathered, so ties cannot swell what is kept."""
    lows, highs = target.lows, target.highs
    if lows.size > MAX_SIFTED_BRACKETS:
        values, size = _sorted(lane)
        counts = _count_sorted(values, lows, highs)
        return Sifted(size, counts, np.concatenate([values[i:j] for _, i, j, _ in counts]))
    parts = [Sifted(0, np.zeros_like(target.least_counts), lows[:0])]
    for block in in_memory_order(lane)[0].blocks(BLOCK_SIZE):
        values, size, _ = load_block(block)
        counts, kept = np.zeros_like(target.least_counts), [lows[:0]]
        for row, low, high in zip(counts, lows, highs, strict=True):
            (below, start, end), flags = _sieve.sift(values, _sieve.Bracket(low, high, True))
            kept.append(_sieve.gather(values, flags))
            row[:] = below, start, start + kept[-1].size, end
        parts.append(Sifted(size, counts, np.concatenate(kept)))
    return add(*parts)


def counts_only(sifted: Sifted) -> Sifted:
    return sifted._replace(kept=sifted.kept[:0].copy())


def add(*parts: Sifted) -> Sifted:
    counts = np.sum([part.counts for part in parts], axis=0)
    return Sifted(
        add_counts(part.size for part in parts),
        counts,
        np.concatenate([part.kept for part in parts]),
    )


def advance(target: Aim, total: Sifted) -> Search:
    """Settle the ranks that fell on a tie, and find the others among the values kept."""
    excess = total.counts - target.least_counts
    if total.size != target.size or (excess < 0).any() or (excess > target.error).any():
        raise RuntimeError(CHANGED)
    search = target.search
    if not search.ranks.size:
        return search
    # Counts within the summary's bounds keep every rank bracketed.
    owners, (_, starts, stops, _) = target.owners, total.counts.T
    at_low, at_high = search.ranks < starts[owners], search.ranks >= stops[owners]
    ranks = search.ranks - (stops - (stops - starts).cumsum())[owners]
    values, still_open = search.values.copy(), search.still_open.copy()
    values[search.still_open] = np.where(at_low, target.lows[owners], target.highs[owners])
    still_open[search.still_open] = inside = ~(at_low | at_high)
    return Search(search.size, values, still_open, ranks[inside])


def conclude(target: Aim, total: Sifted) -> Search:
    search = advance(target, total)
    if search.ranks.size:
        rows = total.kept[np.newaxis].copy()
        search.values[search.still_open] = partition_ranks(rows, search.ranks[:, np.newaxis])[:, 0]
    return search


def _count_sorted(values: Array, lows: Array, highs: Array) -> Array:
    starts = values.searchsorted(lows, "right")
    stops = np.maximum(values.searchsorted(highs), starts)
    return np.column_stack(
        [values.searchsorted(lows), starts, stops, values.searchsorted(highs, "right")]
    )


def _sorted(lane: Lanes) -> tuple[Array, int]:
    if not lane.length:
        return np.empty(0, sorting_dtype(lane.data.dtype)), 0
    rows, counts, _ = load_rows(in_memory_order(lane)[0])
    size = int(np.max(counts))
    rows.sort()
    return rows[0, : max(size, 0)], size


def _marks(total: int, limit: int) -> tuple[Array, int]:
    """At most `limit` evenly spaced counts that end at `total`, and how many each may skip."""
    step = max(-(-total // limit), 1)
    return np.minimum(np.arange(step, total + step, step), total), step - 1
