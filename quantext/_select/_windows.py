"""Moving windows as ranges, a stretch at a time, so that memory depends on the window alone."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import TypeAlias

import numpy as np

from .._basics import SPOILED, Array, Box
from ._lanes import Lanes, boxes
from ._load import absent_and_missing, sorting_dtype, union
from ._query import Query
from ._ranges import select_ranges
from ._threads import for_each, threads_for

# From the first and the end of some positions, where their windows start and stop.
Bounds: TypeAlias = Callable[[int, int], tuple[Array, Array]]

# So many windows keep their arrays in a core's cache.
STRETCH = 2**15
# Fewer windows would not repay the import of SciPy's filter.
MIN_FILTERED = 2**13


def for_each_stretch(
    write: Callable[[Box, Array, Array], None], lanes: Lanes, bounds: Bounds, query: Query
) -> None:
    """`write` the results and the counts of the windows in each box of the lanes' data."""

    def reduce_stretch(box: Box) -> None:
        starts, stops = bounds(box[-1].start, box[-1].stop)
        tile = lanes[(*box[:-1], slice(starts[0], stops[-1]))]
        offsets = np.arange(0, tile.data.size, tile.length)[:, np.newaxis] - starts[0]
        write(box, *_reduce(tile, (starts + offsets).ravel(), (stops + offsets).ravel(), query))

    if lanes.data.size and query.size:
        for_each(
            reduce_stretch, _stretches(lanes, bounds, query.size), threads_for(lanes.data.size)
        )


def _stretches(lanes: Lanes, bounds: Bounds, results: int) -> Iterator[Box]:
    first, most = 0, max(STRETCH // (1 + results // 16), 1)
    while first < lanes.length:
        size = most
        for _ in range(2):  # a stretch is a few windows long, or it would be mostly overlap
            last = min(first + size, lanes.length) - 1
            (start,), (stop,) = bounds(last, last + 1)
            size = max(size, 3 * int(stop - start) // 2 + 1)
        end = min(first + size, lanes.length)
        for box in boxes(lanes.kept, max(most // (end - first), 1)):
            yield (*box, *[slice(None)] * (lanes.n_kept - len(box)), slice(first, end))
        first = end


def _reduce(tile: Lanes, starts: Array, stops: Array, query: Query) -> tuple[Array, Array]:
    values = tile.data.astype(sorting_dtype(tile.data.dtype), "C", copy=False).reshape(-1)
    absent, missing = absent_and_missing(tile, values)
    spoiled = None
    if missing is not None and not tile.omits:
        before = _count_before(missing)
        spoiled = before.take(stops) > before.take(starts)
    if (absent := union(absent, missing)) is not None:
        before = _count_before(present := ~absent)
        values, starts, stops = values.compress(present), before.take(starts), before.take(stops)
    sizes = counts = stops - starts
    if not values.size:
        results = np.zeros((query.size, counts.size), query.out_dtype)
    else:
        if not (least := int(counts.min())):  # an empty window borrows a value
            starts, sizes = np.minimum(starts, values.size - 1), np.maximum(counts, 1)
            stops = starts + sizes
        size = least if least == sizes.max() else sizes
        ranks = query.ranks(size)
        filters = isinstance(size, int) and _rank_filter_wins(values, size, ranks)
        picked = (by_rank_filter if filters else select_ranges)(values, starts, stops, ranks)
        results = query.combine(picked, size)
    return results, counts if spoiled is None else np.where(spoiled, SPOILED, counts)


def by_rank_filter(values: Array, starts: Array, stops: Array, ranks: Array) -> Array:
    """SciPy's two heaps, for windows of one size. There is no NaN left for them to misplace."""
    from scipy.ndimage import rank_filter

    size, wanted = int(stops[0] - starts[0]), ranks[:, 0].tolist()
    found = {rank: rank_filter(values, rank, size).take(starts + size // 2) for rank in set(wanted)}
    return np.array([found[rank] for rank in wanted])


def _rank_filter_wins(values: Array, size: int, ranks: Array) -> bool:
    if values.size < MIN_FILTERED or not _has_quick_rank_filter():
        return False
    wanted = set(ranks[:, 0].tolist())
    # SciPy casts to int64, and through float64 for the least and the greatest rank.
    safe = values.dtype.char in "fd" or (values.dtype.kind == "i" and not wanted & {0, size - 1})
    # A rank in the tail seldom changes heaps, and costs a third of one in the middle.
    cost = sum(1 if min(rank, size - rank) < size // 16 else 3 for rank in wanted)
    return safe and cost <= 3 and 32 < size <= values.size // 2


@cache
def _has_quick_rank_filter() -> bool:
    """Older versions take time in proportion to the window, or were not checked."""
    from scipy import __version__

    return bool(np.lib.NumpyVersion(__version__) >= "1.16.0")


def _count_before(flags: Array) -> Array:
    counts = np.zeros(flags.size + 1, np.intp)
    counts[1:] = flags
    return np.add.accumulate(counts, out=counts)
