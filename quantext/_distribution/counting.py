"""The reverse of selection: how many values, or how much weight, lie up to given cuts."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from quantext._base.arrays import Array, DType
from quantext._core.arguments import CheckedQ
from quantext._core.methods import BOTH_ENDS
from quantext._core.plan import Plan
from quantext._select import tuning
from quantext._select._threads import for_each
from quantext._select.bracket import Amount
from quantext._select.choice import NO_SIMD, Choice, Job, arrange, describe_job
from quantext._select.driver import for_each_tile, no_results, select
from quantext._select.lanes import (
    Counts,
    Lanes,
    add_counts,
    count_rows,
    load_block,
    load_rows,
    sorting_dtype,
)
from quantext._select.sort import search_rows, sort_rows, take_ranks
from quantext._select.weighted import exact_running, load_weights, sort_with_weights, split_exactly

# A sort costs about as much as this many passes of comparisons.
MAX_SCANNED_CUTS = 16


class Cuts(NamedTuple):
    """Two columns. A value passes a cut if it is below the end, or equals an inclusive end."""

    ends: Array  # for objects, all None if every y is missing
    inclusive: Array


class Tally(NamedTuple):
    """A row for each cut and a column for each lane."""

    passed: Array
    total: Array | float
    # If asked for: rows of the greatest value that passed, then of the least that did not.
    neighbours: Array | None = None


def count_up_to(
    lanes: Lanes, cuts: Cuts, finish: Callable[[Tally], Array], dtype: DType, neighbours: bool
) -> tuple[Array, Counts]:
    """`finish` of each tile's tally, with a column for each lane, and the counts."""
    n_cuts = len(cuts.ends)
    if not (lanes.data.size and n_cuts):
        return no_results(lanes, n_cuts, dtype)
    cuts = Cuts(cuts.ends.astype(sorting_dtype(lanes.data.dtype)), cuts.inclusive)
    job = describe_job(lanes.data, lanes.n_kept, n_cuts, weighted=lanes.weights is not None)
    choice = choose_counting(job, neighbours)
    count = _by_scanning if choice.kernels[0] == "scan" else _by_searching

    def count_tile(tile: Lanes) -> tuple[Array, Counts]:
        tally, counts = count(tile, cuts, neighbours, choice)
        return finish(tally), counts

    return for_each_tile(count_tile, lanes, n_cuts, dtype, choice)


def _by_searching(
    lanes: Lanes, cuts: Cuts, neighbours: bool, choice: Choice
) -> tuple[Tally, Counts]:
    if lanes.weights is None:
        rows, counts, _ = load_rows(lanes)
        sort_rows(rows, choice.block_size, choice.threads_per_lane)
    else:
        rows, order, weights, counts = sort_with_weights(lanes)
        rows = rows.take(order)
        running = exact_running(weights)
    if rows.dtype.hasobject:  # what fills a lane with no values may not compare with y
        np.copyto(rows, cuts.ends[0], where=np.reshape(counts.n == 0, (-1, 1)))
    passed = np.zeros((len(cuts.ends), len(rows)), np.intp)
    has_cuts = cuts.ends[0, 0] is not None
    for inclusive in (False, True):
        chosen = (cuts.inclusive[:, 0] == inclusive) & has_cuts
        passed[chosen] = search_rows(rows, cuts.ends[chosen], inclusive)
    if lanes.weights is not None:
        return Tally(take_ranks(running, passed - 1) * (passed > 0), running[:, -1]), counts
    passed = np.minimum(passed, counts.n)  # the greatest value stands in the gaps, and may pass
    if not neighbours:
        return Tally(passed, counts.n), counts
    sides = take_ranks(rows, np.concatenate([passed - 1, passed % lanes.length]))
    return Tally(passed, counts.n, sides), counts


def _by_scanning(
    lanes: Lanes, cuts: Cuts, neighbours: bool, choice: Choice
) -> tuple[Tally, Counts]:
    """Compare every value with each cut. With weights or `neighbours`, only for a single lane."""
    weighted = lanes.weights is not None
    if weighted:
        weights = (load_block(block).weights for block in lanes.blocks(choice.block_size))
        rough_total = math.fsum(float(np.sum(part)) for part in weights if part is not None)
    scanned: list[tuple[Counts, Array, Amount]] = []

    def scan(block: Lanes) -> None:
        rows, counts, gaps = load_rows(block, writable=False)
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
    counts = add_counts(block_counts)
    passed = np.sum(block_passed, 0)
    total = sum(block_totals)
    if weighted:  # only now are the coarse and the fine sums added, and rounded
        return Tally(passed.sum(axis=1), np.sum(total, axis=0)), counts
    if not neighbours:
        return Tally(passed, total), counts
    # The k-th value and the next are the two ends of the interval of quantiles at q = k / n.
    shares = CheckedQ(passed / max(int(total), 1))
    sides, _ = select(lanes, Plan(BOTH_ENDS, shares, cuts.ends.dtype))
    return Tally(passed, total, sides), counts


def choose_counting(job: Job, neighbours: bool) -> Choice:
    """For `cdf` and `rank_range`, whose cuts take the place of q."""
    # A scan finds neighbours, and the total that scales weights, for one lane at a time.
    one_by_one = job.length > tuning.TILE_SIZE
    can_scan = job.dtype.kind != "O" and (one_by_one or not (neighbours or job.weighted))
    choice = arrange("sort", job._replace(ordered=False), NO_SIMD)
    if can_scan and job.n_q <= MAX_SCANNED_CUTS:
        return choice._replace(kernels=("scan",), block_size=tuning.TILE_SIZE)
    return choice
