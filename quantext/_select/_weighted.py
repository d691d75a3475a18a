"""Kernels for weights. They find both ends of the interval of quantiles at each share `q`.

A plain running sum of floats drifts by more than the tolerance for q. So each weight is split into
two parts on fixed grids, its *limbs*, whose sums are exact in any order.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from .._lanes import Lanes
from .._ranks import means
from .._types import SPOILED, Array, Counts
from . import _bracket
from ._load import load_block, load_rows, sorting_dtype
from ._rows import search_rows, take_ranks
from ._sieve import Sieve
from ._threads import for_each, threads_for


def load_weights(lanes: Lanes, absent: Array | None, exact: bool = False) -> Array:
    """A row of weights for each lane, 0 where the value is absent: floats, or Fractions."""
    assert lanes.weights is not None
    weights = lanes.weights.astype(object if exact else np.float64, "C").reshape(-1, lanes.length)
    if absent is not None:
        weights[absent] = 0
    return np.frompyfunc(_as_rational, 1, 1)(weights) if exact else weights


def split_limbs(weights: Array, total: Any, length: int) -> Array:
    """Coarse and fine parts of `weights`, on a scale where their `total` is just under 2**52."""
    limbs = np.empty((2, *weights.shape))
    coarse, fine = limbs
    with np.errstate(under="ignore"):
        shift = 52 - np.frexp(total)[1]
        # Two factors, since one would overflow for tiny weights; np.ldexp itself is slow.
        np.multiply(weights, np.ldexp(1.0, shift // 2), out=fine)
        fine *= np.ldexp(1.0, shift - shift // 2)
    np.floor(fine, out=coarse)
    fine -= coarse
    grid = 2.0 ** length.bit_length()  # adding it rounds to a step that `length` parts can share
    fine += grid
    fine -= grid
    return limbs


def running_total(limbs: Array) -> Array:
    coarse, fine = limbs.cumsum(axis=-1)
    total: Array = coarse + fine
    return total


def sort_with_weights(lanes: Lanes, exact: bool = False) -> tuple[Array, Array, Counts]:
    """Sorted rows, the weight up to and including each of their values, and the counts."""
    rows, counts, absent = load_rows(lanes)
    weights = load_weights(lanes, absent, exact)
    order = rows.argsort(axis=1)
    order += np.arange(0, rows.size, lanes.length)[:, np.newaxis]
    rows, weights = rows.take(order), weights.take(order)
    if exact:
        return rows, weights.cumsum(axis=1), counts
    limbs = split_limbs(weights, weights.sum(axis=1, keepdims=True), lanes.length)
    return rows, running_total(limbs), counts


def by_weighted_sorting(lanes: Lanes, q: Array) -> tuple[Array, Array, Counts]:
    rows, running, counts = sort_with_weights(lanes, exact=q.dtype.kind == "O")
    low, high = _interval(running, q, np.maximum(counts, 1) - 1)
    return take_ranks(rows, low), take_ranks(rows, high), counts


def by_weighted_bracket(lane: Lanes, q: Array) -> tuple[Array, Array, Counts]:
    count, total = count_and_total(lane)
    if count <= 0:
        nothing = np.zeros(q.shape, sorting_dtype(lane.data.dtype))
        return nothing, nothing, count
    for attempt, spread in enumerate(_bracket.SPREADS):
        sieve = _sieve_from_sample(lane, q[:, 0], attempt, spread)
        values, limbs, known = _condense(lane, sieve, total)
        low, high = _interval(running_total(limbs)[np.newaxis], q, values.size - 1)
        if known[low].all() and known[high].all():
            return values[low], values[high], count
    return by_weighted_sorting(lane, q)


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
    return lane.blocks(_bracket.BLOCK_SIZE // 4)  # each value brings a weight and two limbs


def _interval(running: Array, q: Array, last: Any) -> tuple[Array, Array]:
    """The indices of the least and the greatest q-quantile, by the `running` weight of rows."""
    total = running[:, -1]
    target = q * total
    index = np.minimum(search_rows(running, target, inclusive=False), running.shape[1] - 1)
    above = take_ranks(running, index)
    below = np.where(index > 0, take_ranks(running, index - 1), 0)
    nearest = np.where(target - below < above - target, below, above)
    target = np.where(means(q, nearest, total), nearest, target)
    # At 0 and 1, a weight too small to show in the running total still counts.
    first, last = np.where(q == 1, last, 0), np.where(q == 0, 0, last)
    low, high = (search_rows(running, target, inclusive) for inclusive in (False, True))
    return low.clip(first, last), high.clip(first, last)


def _sieve_from_sample(lane: Lanes, q: Array, seed: int, spread: float) -> Sieve:
    sample, size, weights = load_block(lane.at(_bracket.sample_positions(lane.length, seed)))
    assert weights is not None
    order = sample.argsort()
    shares, effective_size = weights[order], 0.0
    if size:
        with np.errstate(under="ignore"):
            shares /= shares.sum()
            effective_size = 1 / np.square(shares).sum()
    reach = _bracket.margin(q, effective_size, spread)
    lows, highs = shares.cumsum().searchsorted([q - reach, q + reach])
    sample = sample[order].astype(sorting_dtype(sample.dtype))
    return _bracket.sieve_between(sample, lows - 1, highs, lane)


def _condense(lane: Lanes, sieve: Sieve, total: float) -> tuple[Array, Array, Array]:
    """Sorted values and limbs, one entry for each cell not kept; and which values are real."""
    tallies = []
    kept: list[tuple[Array, Array]] = []

    def sift(block: Lanes) -> None:
        values, size, weights = load_block(block)
        assert weights is not None
        limbs = split_limbs(weights, total, lane.length)

        def measure(passed: Array) -> list[Any]:
            return [
                *np.einsum("ij,j->i", limbs, passed.astype(np.float64)),
                np.count_nonzero(passed),
            ]

        measures, index = sieve.sift(values, keep_nan=False, measure=measure)
        tallies.append([[0, 0, 0], *measures, [*limbs.sum(axis=1), size]])
        kept.append((values[index], limbs[:, index]))

    for_each(sift, _blocks(lane), threads_for(lane.length))
    values, limbs = (np.concatenate(parts, axis=-1) for parts in zip(*kept, strict=True))
    order = values.argsort()
    cells = np.diff(np.sum(tallies, axis=0), axis=0).T
    sizes = cells[2].astype(np.intp)
    lumps = np.flatnonzero(~sieve.kept & (sizes > 0))
    places = (sizes * sieve.kept).cumsum()[lumps]
    return (
        np.insert(values[order], places, sieve.ends.take(lumps, mode="clip")),
        np.insert(limbs[:, order], places, cells[:2, lumps], axis=1),
        np.insert(np.ones(values.size, bool), places, sieve.tie[lumps]),
    )


def _as_rational(weight: Any) -> int | Fraction:
    if isinstance(weight, int | np.integer):
        return int(weight)
    return Fraction(*weight.as_integer_ratio())
