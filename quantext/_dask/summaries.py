"""Exact selection from a lane that lies in many chunks. Nothing here knows about Dask.

A round reads the chunks twice. First each is summarised, and the merged summaries give brackets
that are certain to hold the ranks. Then each chunk is filtered through those brackets. What is kept
is the input of the next round, or of the final selection.
"""

import zlib
from typing import NamedTuple

import numpy as np

from quantext._base.arrays import Array, Scalar
from quantext._select import Query, tuning
from quantext._select.bracket import Bracket, filter_lane
from quantext._select.choice import Choice
from quantext._select.lanes import (
    Counts,
    Lanes,
    add_counts,
    in_memory_order,
    limits,
    load_rows,
    sorting_dtype,
)
from quantext._select.partition import pick_flat

# With more brackets than this, sorting a chunk is quicker than comparing it with each.
MAX_BRACKETS_PER_CHUNK = 16

_CHANGED = (
    "a changed between two reads of its chunks. Seed any random source, or store a first with "
    "persist() or to_zarr()"
)


class Part(NamedTuple):
    """What one chunk holds of a lane, and the checksum of that whole chunk."""

    lane: Lanes
    checksum: int


class Summary(NamedTuple):
    """Some of the values, sorted. `running` counts the data up to each, at most `error` too low."""

    values: Array
    running: Array
    error: int
    counts: Counts
    checksum: int


class Candidates(NamedTuple):
    """What filtering some chunks found."""

    counts: Counts
    edges: Array  # for each bracket, how many values are < low, <= low, < high and <= high
    kept: Array
    checksum: int


class Search(NamedTuple):
    """The `values` found so far. Those `still_open` have `ranks` among the values that are left."""

    counts: Counts
    values: Array
    still_open: Array
    ranks: Array


class Brackets(NamedTuple):
    """Brackets for the open ranks, and what the summary says that filtering must count."""

    search: Search
    lows: Array
    highs: Array
    owners: Array  # the bracket of each rank
    counts: Counts
    least_edges: Array
    error: int
    checksum: int


@np.errstate(all="ignore")
def checksum_of(chunk: Array) -> int:
    """A number that changes with the values of a chunk, but not with their order in memory.

    Sums would be quicker, but changes can cancel in them, as two flipped signs do.
    """
    zero: Scalar = np.zeros((), chunk.dtype)
    values = np.ma.filled(chunk, zero)
    if values.itemsize > 8:  # a long double has unused bytes, so hash it as two float64
        values = np.array([values, values - values.astype(np.float64)], np.float64)
    return zlib.crc32(values.ravel().view(np.uint8).data)


def summarise(part: Part, limit: int) -> Summary:
    values, counts = _sorted(part.lane)
    running, error = _evenly_spaced(values.size, limit)
    return Summary(values[running - 1], running, error, counts, part.checksum)


def merge(limit: int, *parts: Summary) -> Summary:
    values = np.concatenate([part.values for part in parts])
    order = values.argsort()
    running = np.concatenate([np.diff(part.running, prepend=0) for part in parts])[order].cumsum()
    targets, error = _evenly_spaced(int(running[-1]) if running.size else 0, limit)
    chosen = np.unique(running.searchsorted(targets))
    error += sum(part.error for part in parts)
    counts = add_counts(part.counts for part in parts)
    checksum = sum(part.checksum for part in parts)
    return Summary(values[order[chosen]], running[chosen], error, counts, checksum)


def begin(query: Query, summary: Summary) -> Search:
    ranks = query.ranks(summary.counts.n)[:, 0]
    still_open = np.full(ranks.shape, summary.counts.all_defined())
    values = np.zeros(ranks.shape, summary.values.dtype)
    return Search(summary.counts, values, still_open, ranks[still_open])


def find_brackets(search: Search, summary: Summary) -> Brackets:
    values, running, error, counts, checksum = summary
    lows = values[running.searchsorted(search.ranks - error, "right")]
    highs = values[running.searchsorted(search.ranks, "right")]
    lows[search.ranks < error] = limits(values.dtype)[0]
    # Brackets that overlap are joined. Those that only touch are not, as ties may lie there.
    order = search.ranks.argsort()
    lows, highs = lows[order], highs[order]
    first, last = np.ones((2, order.size), bool)
    apart = (lows[1:] >= highs[:-1]) & (highs[1:] > lows[:-1])
    first[1:] = apart
    last[:-1] = apart
    owners = (first.cumsum() - 1)[order.argsort()]
    lows, highs = lows[first], highs[last]
    least = np.append([0], running)[_count_sorted(values, lows, highs)]
    return Brackets(search, lows, highs, owners, counts, least, error, checksum)


def filter_chunk(part: Part, target: Brackets) -> Candidates:
    """Values that equal an end are only counted, so ties cannot swell what is kept."""
    lane, checksum = part
    lows, highs = target.lows, target.highs
    if lows.size > MAX_BRACKETS_PER_CHUNK:
        values, counts = _sorted(lane)
        edges = _count_sorted(values, lows, highs)
        kept = np.concatenate([values[i:j] for _, i, j, _ in edges])
        return Candidates(counts, edges, kept, checksum)
    brackets = [Bracket(lows.item(i), highs.item(i), tied=True) for i in range(lows.size)]
    choice = Choice(("bracket",), 1, tuning.BLOCK_SIZE)
    counts, _, found = filter_lane(in_memory_order(lane)[0], brackets, choice)
    sizes = [(one.below, one.at_low, one.kept.size, one.at_high) for one in found]
    edges = np.array(sizes, np.int64).reshape(-1, 4).cumsum(axis=1)
    kept = np.concatenate([lows[:0], *[one.kept for one in found]])
    return Candidates(counts, edges, kept, checksum)


def without_values(candidates: Candidates) -> Candidates:
    return candidates._replace(kept=candidates.kept[:0].copy())


def add_candidates(*parts: Candidates) -> Candidates:
    counts, edges, kept, checksums = zip(*parts, strict=True)
    all_kept = np.concatenate(kept)
    return Candidates(add_counts(counts), np.sum(edges, axis=0), all_kept, sum(checksums))


def advance(target: Brackets, total: Candidates) -> Search:
    """Fill in the ranks that fell on an end, and renumber the others among the values kept."""
    excess = total.edges - target.least_edges
    is_same = (total.counts, total.checksum) == (target.counts, target.checksum)
    if not is_same or (excess < 0).any() or (excess > target.error).any():
        raise RuntimeError(_CHANGED)
    search = target.search
    if not search.ranks.size:
        return search
    # The counts agree with the summary, so every rank is in its bracket.
    owners = target.owners
    _, starts, stops, _ = total.edges.T
    at_low = search.ranks < starts[owners]
    at_high = search.ranks >= stops[owners]
    ranks = search.ranks - (stops - (stops - starts).cumsum())[owners]
    values = search.values.copy()
    still_open = search.still_open.copy()
    values[search.still_open] = np.where(at_low, target.lows[owners], target.highs[owners])
    inside = ~(at_low | at_high)
    still_open[search.still_open] = inside
    return Search(search.counts, values, still_open, ranks[inside])


def conclude(target: Brackets, total: Candidates) -> Search:
    search = advance(target, total)
    if search.ranks.size:
        search.values[search.still_open] = pick_flat(total.kept.copy(), search.ranks.tolist())
    return search


def _count_sorted(values: Array, lows: Array, highs: Array) -> Array:
    """The `edges` of `Candidates`, from sorted values."""
    below_low = values.searchsorted(lows)
    up_to_low = values.searchsorted(lows, "right")
    below_high = np.maximum(values.searchsorted(highs), up_to_low)  # the two ends may be equal
    return np.column_stack([below_low, up_to_low, below_high, values.searchsorted(highs, "right")])


def _sorted(lane: Lanes) -> tuple[Array, Counts]:
    if not lane.length:
        return np.empty(0, sorting_dtype(lane.data.dtype)), Counts(0)
    rows, (n, has_nan), _ = load_rows(in_memory_order(lane)[0])
    rows.sort()
    return rows[0, :n], Counts(n, bool(has_nan))


def _evenly_spaced(total: int, limit: int) -> tuple[Array, int]:
    """At most `limit` evenly spaced counts that end at `total`, and how many each may skip."""
    spacing = max(-(-total // limit), 1)
    counts = np.arange(spacing, total + spacing, spacing, dtype=np.int64)
    return np.minimum(counts, total), spacing - 1
