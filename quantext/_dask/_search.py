"""Exact selection from a lane that is spread over chunks. Nothing here knows about Dask.

A round reads the chunks twice. Their summaries give brackets that are certain to hold; then each
chunk is sifted through those. What is kept is the input of the next round, or of the last step.
"""

from typing import NamedTuple

import numpy as np

from .._lanes import Lanes
from .._select._bracket import BLOCK_SIZE
from .._select._counting import MAX_SCANNED_CUTS
from .._select._load import limits, load_block, load_rows, sorting_dtype
from .._select._rows import RanksFor, partition_ranks
from .._select._sieve import Sieve
from .._types import SPOILED, Array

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
    counts: Array  # up to each cut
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
    return Summary(values[order[chosen]], running[chosen], error, _total_size(parts))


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
    least = np.zeros(0, np.intp)
    if search.ranks.size:
        least = np.append(0, running)[_sieve(lows, highs).count_sorted(values)]
    return Aim(search, lows, highs, size, least, error)


def sift(lane: Lanes, target: Aim) -> Sifted:
    nothing = Sifted(0, np.zeros_like(target.least_counts), target.lows[:0])
    if not target.lows.size:
        sizes = [nothing._replace(size=load_block(block)[1]) for block in lane.blocks(BLOCK_SIZE)]
        return add(*sizes)
    sieve = _sieve(target.lows, target.highs)
    if sieve.ends.size > 4 * MAX_SCANNED_CUTS:
        values, size = _sorted(lane)
        counts = sieve.count_sorted(values)
        keep = sieve.kept.repeat(np.diff(counts, prepend=0, append=values.size))
        return Sifted(size, counts, values[keep])
    parts = [nothing]
    for block in lane.blocks(BLOCK_SIZE):
        values, size, _ = load_block(block)
        passed, index = sieve.sift(values, keep_nan=False)
        parts.append(Sifted(size, np.array(passed), values[index]))
    return add(*parts)


def counts_only(sifted: Sifted) -> Sifted:
    return sifted._replace(kept=sifted.kept[:0].copy())


def add(*parts: Sifted) -> Sifted:
    counts = np.sum([part.counts for part in parts], axis=0)
    return Sifted(_total_size(parts), counts, np.concatenate([part.kept for part in parts]))


def advance(target: Aim, total: Sifted) -> Search:
    """Settle the ranks that fell on a tie, and find the others among the values kept."""
    excess = total.counts - target.least_counts
    if total.size != target.size or (excess < 0).any() or (excess > target.error).any():
        raise RuntimeError(CHANGED)
    search = target.search
    if not search.ranks.size:
        return search
    placed = _sieve(target.lows, target.highs).place(total.counts, search.ranks)
    assert placed is not None, "counts within the summary's bounds keep every rank bracketed"
    values, still_open = search.values.copy(), search.still_open.copy()
    values[search.still_open], still_open[search.still_open], ranks = placed
    return Search(search.size, values, still_open, ranks)


def conclude(target: Aim, total: Sifted) -> Search:
    search = advance(target, total)
    if search.ranks.size:
        rows = total.kept[np.newaxis].copy()
        search.values[search.still_open] = partition_ranks(rows, search.ranks[:, np.newaxis])[:, 0]
    return search


def _sieve(lows: Array, highs: Array) -> Sieve:
    # Every end is counted, never gathered, so ties cannot swell what is kept.
    return Sieve(lows, highs, is_heavy=lambda edges: np.ones(edges.shape, bool))


def _sorted(lane: Lanes) -> tuple[Array, int]:
    if not lane.length:
        return np.empty(0, sorting_dtype(lane.data.dtype)), 0
    rows, counts, _ = load_rows(lane)
    size = int(np.max(counts))
    rows.sort()
    return rows[0, : max(size, 0)], size


def _marks(total: int, limit: int) -> tuple[Array, int]:
    """At most `limit` evenly spaced counts that end at `total`, and how many each may skip."""
    step = max(-(-total // limit), 1)
    return np.minimum(np.arange(step, total + step, step), total), step - 1


def _total_size(parts: tuple[Summary, ...] | tuple[Sifted, ...]) -> int:
    sizes = [part.size for part in parts]
    return SPOILED if SPOILED in sizes else sum(sizes)
