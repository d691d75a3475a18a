"""The reverse of selection: how many values, or how much weight, lie up to given cuts."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from quantext._basics._counts import Counts, add_counts
from quantext._basics._types import Array, Count, DType
from quantext._select import _choice
from quantext._select._choice import Choice, choice_for
from quantext._select._drivers._slices import pick_one_lane
from quantext._select._job import job_of_lanes
from quantext._select._kernels._bracket._filter import Amount
from quantext._select._kernels._sort import sort_rows
from quantext._select._kernels._weight_sums import exact_running, split_exactly
from quantext._select._kernels._weighted import load_weights, sort_with_weights
from quantext._select._lanes._dtypes import sorting_dtype
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import count_rows, load_block, load_rows
from quantext._select._lanes._sorted_rows import search_rows, take_ranks
from quantext._select._lanes._tiles import for_each_tile, no_results
from quantext._select._threads import for_each


class Cuts(NamedTuple):
    """Two columns. A value passes a cut if it is below the end, or equals an inclusive end."""

    ends: Array
    inclusive: Array


class Tally(NamedTuple):
    """A row for each cut and a column for each lane."""

    passed: Array
    total: Array | float
    # If asked for: the greatest value that passed and the least that did not, where they exist.
    neighbours: tuple[Array, Array] | None = None


def count_up_to(
    lanes: Lanes, cuts: Cuts, finish: Callable[[Tally], Array], dtype: DType, neighbours: bool
) -> tuple[Array, Counts]:
    """`finish` of each tile's tally, with a column for each lane, and the counts."""
    n_cuts = len(cuts.ends)
    if not (lanes.data.size and n_cuts):
        return no_results(lanes, n_cuts, dtype)
    cuts = Cuts(cuts.ends.astype(sorting_dtype(lanes.data.dtype)), cuts.inclusive)
    choice = _choice.choose_counting(job_of_lanes(lanes, n_cuts), neighbours)
    count = _by_scanning if choice.kernels[0] == "scan" else _by_searching

    def count_tile(tile: Lanes) -> tuple[Array, Counts]:
        tally, counts = count(tile, cuts, neighbours, choice)
        return finish(tally), counts

    return for_each_tile(count_tile, lanes, n_cuts, dtype, choice.lanes_per_tile, choice.threads)


def _by_searching(
    lanes: Lanes, cuts: Cuts, neighbours: bool, choice: Choice
) -> tuple[Tally, Counts]:
    if lanes.weights is None:
        rows, counts, _ = load_rows(lanes)
        sort_rows(rows, choice.block_size, choice.threads_per_lane)
    else:
        rows, order, weights, counts = sort_with_weights(lanes)
        rows, running = rows.take(order), exact_running(weights)
    passed = np.empty((len(cuts.ends), len(rows)), np.intp)
    for inclusive in (False, True):
        chosen = cuts.inclusive[:, 0] == inclusive
        passed[chosen] = search_rows(rows, cuts.ends[chosen], inclusive)
    if lanes.weights is not None:
        return Tally(take_ranks(running, passed - 1) * (passed > 0), running[:, -1]), counts
    passed = np.minimum(passed, counts.n)  # the greatest value stands in the gaps, and may pass
    if not neighbours:
        return Tally(passed, counts.n), counts
    sides = take_ranks(rows, passed - 1), take_ranks(rows, passed % lanes.length)
    return Tally(passed, counts.n, sides), counts


def _by_scanning(
    lanes: Lanes, cuts: Cuts, neighbours: bool, choice: Choice
) -> tuple[Tally, Counts]:
    """Compare every value with each cut. With weights or `neighbours`, only for a single lane."""
    if weighted := lanes.weights is not None:
        weights = (load_block(block).weights for block in lanes.blocks(choice.block_size))
        rough_total = math.fsum(float(np.sum(part)) for part in weights if part is not None)
    scanned: list[tuple[Counts, Array, Amount]] = []

    def scan(block: Lanes) -> None:
        rows, counts, gaps = load_rows(block)
        passing = (
            rows <= end if inclusive else rows < end
            for (end,), (inclusive,) in zip(*cuts, strict=True)
        )
        if weighted:
            parts = split_exactly(load_weights(block, gaps), rough_total, lanes.length)
            passed = [np.einsum("ijk,jk->ij", parts, flags.astype(float)) for flags in passing]
            scanned.append((counts, np.array(passed), parts.sum(axis=2)))
        else:
            passed = [np.minimum(count_rows(flags), counts.n) for flags in passing]
            scanned.append((counts, np.array(passed), counts.n))

    for_each(scan, lanes.blocks(choice.block_size), choice.threads_per_lane)
    block_counts, block_passed, block_totals = zip(*scanned, strict=True)
    counts, passed, total = add_counts(block_counts), np.sum(block_passed, 0), sum(block_totals)
    if weighted:  # only now are the coarse and the fine sums added, and rounded
        return Tally(passed.sum(axis=1), np.sum(total, axis=0)), counts
    sides = _find_neighbours(lanes, passed, max(int(total), 1)) if neighbours else None
    return Tally(passed, total, sides), counts


def _find_neighbours(lane: Lanes, passed: Array, n: int) -> tuple[Array, Array]:
    ranks = np.concatenate([passed - 1, passed]).clip(0, n - 1)

    def ranks_for(count: Count) -> Array:
        # A kernel may first ask for the ranks at the lane's length, to see where they lie.
        return np.asarray(ranks * (np.maximum(count, 1) / n)).astype(np.intp)

    found, _ = pick_one_lane(lane, ranks_for, choice_for(job_of_lanes(lane, len(passed))))
    return found[: len(passed)], found[len(passed) :]
