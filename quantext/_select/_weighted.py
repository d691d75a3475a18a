"""Kernels for weights and for counts of occurrences, which both search a running total.

A plain running sum of floats drifts by more than the tolerance for q. Where that could matter, each
weight is split into two parts on fixed grids, its *limbs*, whose sums are exact in any order.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from .._basics import SPOILED, Array, Counts, Scalar
from .._definitions import MAX_LENGTH, TOLERANCE, floor_and_ceil, means
from . import _bracket_blocks
from ._lanes import Lanes
from ._load import comparing_dtype, limits, load_block, load_rows, sorting_dtype
from ._query import Query
from ._rows import search_rows, take_ranks
from ._sieve import SPREADS, Bracket, reach, sample_positions, sift
from ._threads import for_each, threads_for

# From here filtering, at about 0.2 ms for each q, beats an argsort.
MIN_LENGTH = 14_000


def by_weighted_sorting(lanes: Lanes, query: Query) -> tuple[Array, Counts]:
    """The values at the ranks of repeated values; or, by weight, both ends of each interval."""
    exact = query.shares.dtype.hasobject and not lanes.repeats
    rows, order, weights, counts = sort_weights(lanes, exact)
    running = np.add.accumulate(weights, axis=1)
    if lanes.repeats:
        totals = running[:, -1].astype(np.int64)
        counts = totals if isinstance(counts, int) else np.where(counts > 0, totals, counts)
        counts = int(counts[0]) if len(rows) == 1 else counts
        index = np.minimum(search_rows(running, query.ranks(counts), True), lanes.length - 1)
    else:
        last = counts - 1 if isinstance(counts, int) else np.maximum(counts, 1) - 1
        if exact:
            index = _interval(running, query.shares, last)
        else:
            whole = lanes.weights is not None and lanes.weights.dtype.kind in "biu"
            index = _find(weights, running, query.shares, last, whole)
    return rows.take(take_ranks(order, index)), counts


def by_weighted_bracket(lane: Lanes, query: Query) -> tuple[Array, Counts]:
    count, total = count_and_total(lane)
    if lane.repeats and count > 0:
        count = int(total)
    rows = len(query.ranks(1)) if lane.repeats else 2 * len(query.shares)
    found, missed = np.zeros(rows, sorting_dtype(lane.data.dtype)), np.full(rows, count > 0)
    for attempt, spread in enumerate(SPREADS):
        if missed.any():
            brackets = _brackets(lane, query.shares[:, 0].astype(float), attempt, spread + 0.5)
            for values, running, known in _condense(lane, brackets, total):
                if lane.repeats:
                    index = running.searchsorted(query.ranks(count)[:, 0], "right")
                else:
                    index = _interval(running[np.newaxis], query.shares, values.size - 1)[:, 0]
                found, missed = np.where(known[index], values[index], found), missed & ~known[index]
    return by_weighted_sorting(lane, query) if missed.any() else (found[:, np.newaxis], count)


def load_weights(lanes: Lanes, absent: Array | None, exact: bool = False) -> Array:
    """A row of weights for each lane, 0 where the value is absent: floats, or Fractions."""
    assert lanes.weights is not None
    weights = lanes.weights.astype(object if exact else np.float64, "C", copy=absent is not None)
    weights = weights.reshape(-1, lanes.length)
    if absent is not None:
        weights[absent] = 0
    return np.asarray(np.frompyfunc(_as_rational, 1, 1)(weights)) if exact else weights


def sort_weights(lanes: Lanes, exact: bool = False) -> tuple[Array, Array, Array, Counts]:
    """The rows, the flat positions that sort each, the weights in that order, and the counts."""
    rows, counts, absent = load_rows(lanes, copy=False)
    order = rows.argsort(axis=1)
    if len(rows) > 1:
        order += np.arange(0, rows.size, lanes.length)[:, np.newaxis]
    return rows, order, load_weights(lanes, absent, exact).take(order), counts


@np.errstate(under="ignore")
def split_limbs(weights: Array, total: Array | float, length: int) -> Array:
    """Coarse and fine parts of `weights`, on a scale where their `total` is just under 2**52."""
    limbs = np.empty((2, *weights.shape))
    coarse, fine = limbs[0], limbs[1]
    shift = 52 - np.frexp(total)[1]
    # Two factors, since one would overflow for tiny weights; np.ldexp itself is slow.
    np.multiply(weights, np.ldexp(1.0, half := shift // 2), out=fine)
    fine *= np.ldexp(1.0, shift - half)
    np.floor(fine, out=coarse)
    fine -= coarse
    grid = 2.0 ** length.bit_length()  # adding it rounds to a step that `length` parts can share
    fine += grid
    fine -= grid
    return limbs


def exact_running(weights: Array) -> Array:
    """The running total of each row, on a scale of its own, rounded only once."""
    totals = np.add.reduce(weights, 1, keepdims=True)
    limbs = split_limbs(weights, totals.item() if totals.size == 1 else totals, weights.shape[1])
    sums = np.add.accumulate(limbs, axis=2)
    return np.asarray(sums[0] + sums[1])


def count_and_total(lane: Lanes) -> tuple[int, float]:
    count, totals = 0, []
    for block in _blocks(lane):
        _, size, weights = load_block(block)
        if weights is None:
            return SPOILED, 0.0
        count += size
        totals.append(weights.sum())
    return count, math.fsum(totals)


def _blocks(lane: Lanes) -> Iterator[Lanes]:
    return lane.blocks(_bracket_blocks.BLOCK_SIZE // 4)  # each value brings a weight and two limbs


@np.errstate(all="ignore")
def _find(weights: Array, running: Array, q: Array, last: Counts, whole: bool) -> Array:
    """`_interval`, by the cheapest means that is sure. `running` is a plain sum of `weights`."""
    if not whole:
        total = _totals(running)
        target, doubt = q * total, total * ((running.shape[1] + 2) * TOLERANCE) + 1e-300
        index = search_rows(running, np.concatenate([target - doubt, target + doubt]), False)
        index = np.minimum(index, last)
        if not np.count_nonzero(index[: len(q)] != index[len(q) :]):
            return index  # every q is further from a step than the sum can have drifted
        if not (whole := _all_whole(weights)):
            units = weights / weights.max()
            whole, running = _all_whole(units), np.add.accumulate(units, axis=1)
    total = _totals(running)
    if not whole or np.count_nonzero(total > MAX_LENGTH):
        return _interval(exact_running(weights), q, last)
    below, above = floor_and_ceil(total, q)  # whole or equal weights are repeated values
    return np.minimum(search_rows(running, np.concatenate([above - 1, below]), True), last)


def _totals(running: Array) -> Array | Scalar:
    return running[0, -1] if len(running) == 1 else running[:, -1]


def _all_whole(weights: Array) -> bool:
    return not np.count_nonzero(np.floor(weights) != weights)


def _interval(running: Array, q: Array, last: Counts) -> Array:
    """The indices of the least q-quantiles, then the greatest, by the `running` weight of rows."""
    total = _totals(running)
    target = q * total
    index = np.minimum(search_rows(running, target, inclusive=False), running.shape[1] - 1)
    above, below = take_ranks(running, index), take_ranks(running, index - 1) * (index > 0)
    nearest = np.where(target - below < above - target, below, above)
    target = np.where(means(q, nearest, total), nearest, target)
    ends = np.array([search_rows(running, target, inclusive) for inclusive in (False, True)])
    # At 0 and 1, a weight too small to show in the running total still counts.
    ends = np.minimum(np.maximum(ends, (q == 1) * last), (q != 0) * last)
    return np.asarray(ends.reshape(-1, len(running)))


def _brackets(lane: Lanes, q: Array, seed: int, spread: float) -> list[Bracket]:
    size = 1 << min(int(lane.length ** (2 / 3)).bit_length(), 22)
    sample, count, weights = load_block(lane.at(sample_positions(lane.length, size, seed)))
    assert weights is not None
    bottom, top = limits(sample.dtype)
    if not count:
        return [Bracket(bottom, top, True)]
    order = sample.argsort()
    with np.errstate(under="ignore"):
        shares = weights[order] / weights.sum()
        effective_size = 1 / np.square(shares).sum()
    margin = (reach(q, effective_size, spread) + 1) / effective_size
    lows, highs = shares.cumsum().searchsorted([q - margin, q + margin])
    ends = np.concatenate([[bottom], sample[order], [top]])
    brackets = []
    for low, high in zip(lows.tolist(), (highs + 1).tolist(), strict=True):
        inside = ends.searchsorted(ends[high], "right") - ends.searchsorted(ends[low])
        brackets.append(Bracket(ends[low], ends[high], bool(inside > 1.5 * (high - low))))
    return brackets


def _condense(
    lane: Lanes, brackets: list[Bracket], total: float
) -> Iterator[tuple[Array, Array, Array]]:
    """For each bracket: sorted values, their running weight, and which of them are real.

    What lies below it, at each tied end and above it is lumped into one entry each.
    """
    wholes: list[Array] = []
    parts: list[list[tuple[Array, Array, Array]]] = [[] for _ in brackets]

    def sift_block(block: Lanes) -> None:
        values, size, weights = load_block(block)
        assert weights is not None
        # Counts are whole and at most 2**46, so their plain sums are exact.
        limbs = weights[np.newaxis] if lane.repeats else split_limbs(weights, total, lane.length)

        def measure(flags: Array) -> Array:
            sums = np.einsum("ij,j->i", limbs, flags.astype(np.float64))
            return np.append(sums, np.count_nonzero(flags))

        wholes.append(np.append(limbs.sum(axis=1), size))
        for bracket, found in zip(brackets, parts, strict=True):
            marks, flags = sift(values, bracket, False, measure)
            index = np.empty(0, np.intp) if flags is None else flags.nonzero()[0]
            found.append((np.array(marks[: 2 + bracket.tied]), values[index], limbs[:, index]))

    for_each(sift_block, _blocks(lane), threads_for(lane.length))
    for (low, high, tied), found in zip(brackets, parts, strict=True):
        marks, values, limbs = zip(*found, strict=True)
        below, start, *tied_end = np.sum(marks, axis=0)
        kept = np.concatenate(values)
        order = kept.argsort()
        inside = np.vstack([np.concatenate(limbs, axis=1)[:, order], np.ones(kept.size)])
        stop = start + inside.sum(axis=1)
        end = tied_end[0] if tied else stop
        above = np.sum(wholes, axis=0) - end
        cells = np.column_stack([below, start - below, inside, end - stop, above])
        ends = np.array([low, low, high, high], comparing_dtype(lane.data.dtype))
        known, filled = np.ones(cells.shape[1], bool), cells[-1] > 0
        known[[0, -1]] = False
        running = cells[:-1].cumsum(axis=1).sum(axis=0)
        yield (
            np.concatenate([ends[:2], kept[order], ends[2:]])[filled],
            running[filled],
            known[filled],
        )


def _as_rational(weight: Scalar) -> int | Fraction:
    if isinstance(weight, int | np.integer):
        return int(weight)
    return Fraction(*weight.as_integer_ratio())
