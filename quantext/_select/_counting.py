"""The reverse of selection: how many values, or how much weight, lie up to given cuts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._basics import SPOILED, Array, Counts, DType
from . import _tiles
from ._bracket_blocks import by_bracket
from ._lanes import Lanes
from ._load import count_rows, load_rows, sorting_dtype
from ._rows import search_rows, sort_rows, take_ranks
from ._threads import for_each, threads_for
from ._weighted import count_and_total, exact_running, load_weights, sort_weights, split_limbs

# A sort costs about as much as this many comparisons of every value.
MAX_SCANNED_CUTS = 16


class Cuts(NamedTuple):
    """Columns. A value passes a cut if it is below its end, or equal to one that is inclusive."""

    ends: Array
    inclusive: Array


class Tally(NamedTuple):
    """A row for each cut and a column for each lane."""

    passed: Array
    total: Array | float
    # If asked for: the greatest value that passed and the least that did not, where they exist.
    neighbours: tuple[Array, Array] | None = None


def count(
    lanes: Lanes, cuts: Cuts, finish: Callable[[Tally], Array], dtype: DType, neighbours: bool
) -> tuple[Array, Array]:
    """`finish` of each tile's tally, with a column for each lane, and the counts."""
    length = lanes.length
    if not (lanes.data.size and cuts.ends.size):
        return _tiles.nothing(lanes, len(cuts.ends), dtype)
    cuts = Cuts(cuts.ends.astype(sorting_dtype(lanes.data.dtype)), cuts.inclusive)
    scans = len(cuts.ends) <= MAX_SCANNED_CUTS and lanes.data.dtype.kind != "O"
    # A scan finds neighbours, and the total that scales weights, for one lane at a time.
    scans &= length > _tiles.TILE_SIZE or not (neighbours or lanes.weights is not None)
    kernel = by_scanning if scans else by_searching

    def count_tile(tile: Lanes) -> tuple[Array, Counts]:
        tally, counts = kernel(tile, cuts, neighbours)
        return finish(tally), counts

    per_tile = _tiles.lanes_per_tile(length, len(cuts.ends))
    return _tiles.for_each_tile(count_tile, lanes, per_tile, len(cuts.ends), dtype)


def by_searching(lanes: Lanes, cuts: Cuts, neighbours: bool) -> tuple[Tally, Counts]:
    if lanes.weights is None:
        rows, counts, _ = load_rows(lanes)
        sort_rows(rows)
    else:
        rows, order, weights, counts = sort_weights(lanes)
        rows, running = rows.take(order), exact_running(weights)
    passed = np.empty((len(cuts.ends), len(rows)), np.intp)
    for inclusive in (False, True):
        chosen = cuts.inclusive[:, 0] == inclusive
        passed[chosen] = search_rows(rows, cuts.ends[chosen], inclusive)
    if lanes.weights is not None:
        return Tally(take_ranks(running, passed - 1) * (passed > 0), running[:, -1]), counts
    passed = np.minimum(passed, np.maximum(counts, 0))
    if not neighbours:
        return Tally(passed, counts), counts
    sides = take_ranks(rows, passed - 1), take_ranks(rows, passed % lanes.length)
    return Tally(passed, counts, sides), counts


def by_scanning(lanes: Lanes, cuts: Cuts, neighbours: bool) -> tuple[Tally, Counts]:
    weighted = lanes.weights is not None
    if weighted:
        size, total_weight = count_and_total(lanes)
        if size <= 0:
            return Tally(np.zeros(cuts.ends.shape), 0.0), size
    parts = []

    def scan(block: Lanes) -> None:
        rows, counts, absent = load_rows(block)
        counts = np.broadcast_to(counts, len(rows))
        if weighted:
            limbs = split_limbs(load_weights(block, absent), total_weight, lanes.length)
        passed = []
        for (end,), (inclusive,) in zip(*cuts, strict=True):
            flags = rows <= end if inclusive else rows < end
            if weighted:
                passed.append(np.einsum("ijk,jk->ij", limbs, flags.astype(np.float64)))
            else:
                passed.append(np.minimum(count_rows(flags), counts))
        parts.append((counts, passed, limbs.sum(axis=2) if weighted else counts))

    for_each(scan, lanes.blocks(_tiles.TILE_SIZE), threads_for(lanes.length))
    counts, passed, total = map(np.array, zip(*parts, strict=True))
    counts = np.where((counts == SPOILED).any(axis=0), SPOILED, counts.sum(axis=0))
    passed, total = passed.sum(axis=0), total.sum(axis=0)
    if weighted:
        return Tally(passed.sum(axis=1), total.sum(axis=0)), counts
    passed = np.maximum(passed, 0)
    if not neighbours:
        return Tally(passed, counts), counts
    # The bracket asks for ranks at an estimated count first, so scale them from the true one.
    size = max(int(counts[0]), 1)
    ranks = np.concatenate([passed - 1, passed]).clip(0, size - 1)
    found, _ = by_bracket(lanes, lambda n: (ranks * (np.maximum(n, 1) / size)).astype(np.intp))
    return Tally(passed, counts, (found[: len(passed)], found[len(passed) :])), counts
