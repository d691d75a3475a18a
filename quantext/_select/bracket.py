"""Bracket and filter, after Floyd and Rivest.

A random sample gives two values that very likely enclose a rank. One pass over the lane counts the
values below this bracket and keeps those inside it. The counts show whether the rank is among those
kept, so an unlucky sample costs time but never gives a wrong value.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from quantext._base.arrays import Array, Count, Scalar, greatest
from quantext._base.ranks import FLOAT64_REACH
from quantext._select import Picked, Query, tuning
from quantext._select._threads import for_each
from quantext._select.choice import Choice, random_shares
from quantext._select.lanes import (
    Block,
    Counts,
    Lanes,
    add_counts,
    find_nan,
    flat_values,
    load_block,
    sorting_dtype,
)
from quantext._select.partition import pick_flat
from quantext._select.weighted import (
    exact_places,
    plain_places,
    reach_of,
    split_exactly,
    whole_places,
)

# The first and the last place of a bracket in the sorted sample. A place beyond it is an open end.
Span: TypeAlias = tuple[int, int]


class Bracket(NamedTuple):
    """The values from `low` to `high`. None is an open end."""

    low: Scalar
    high: Scalar
    tied: bool  # so many values equal an end that they are counted instead of kept


# A number of values, or a sum of weights.
Amount: TypeAlias = Any
# Turns weights into rows of parts, each of which is summed on its own. None sums them as they are.
Split: TypeAlias = Callable[[Array], Array] | None


class Filtered(NamedTuple):
    """What one bracket found. Values equal to an end are among those kept, unless it is tied."""

    bracket: Bracket
    below: Amount
    at_low: Amount
    at_high: Amount
    kept: Array
    kept_weights: Array | None


class Pass(NamedTuple):
    counts: Counts
    total: Amount  # of all the weights
    found: list[Filtered]  # in the order of the brackets


def by_bracket(lane: Lanes, query: Query, choice: Choice) -> Picked | None:
    """None if every attempt missed. Each has a fresh sample, and wider brackets than the last."""
    if query.q.dtype.hasobject and lane.weights is not None and not lane.weights_are_counts:
        return None  # a Fraction has to be compared with sums of Fractions
    shares = _shares(lane, query)
    split = None
    dtype = sorting_dtype(lane.data.dtype)
    found: dict[int, Scalar] = {}  # by their row in the result

    for attempt, deviations in enumerate(tuning.BRACKET_DEVIATIONS):
        sought = sorted([share for row, share in enumerate(shares) if row not in found])
        size = sample_size(lane.length, sought)
        sample = draw_sample(lane, size, seed=attempt)
        if sample.counts.has_nan:
            return np.zeros((len(shares), 1), dtype), Counts(0, has_nan=True)
        brackets = place_brackets(sample, sought, deviations)
        has_gaps = sample.values.size < size
        counts, total, filtered = filter_lane(lane, brackets, choice, split, has_gaps)
        if not counts.all_defined():
            return np.zeros((len(shares), 1), dtype), counts

        for one in filtered:
            if lane.weights is None:
                found |= _find_ranks(one, query.ranks(counts.n).ravel().tolist())
            else:
                found |= _find_by_weight(one, total, counts.n, lane, query, choice.block_size)
        if lane.weights_are_counts:
            counts = Counts(int(total))
        elif lane.weights is not None and split is None:
            # If this attempt failed, q may have been too near a jump for plain sums to decide.
            split = partial(split_exactly, total=total, length=lane.length)
        if len(found) == len(shares):
            return np.array([[found[row]] for row in range(len(shares))], dtype), counts
        if split is not None and np.any(reach_of(lane, query, counts.n) > FLOAT64_REACH):
            # What a float32 q means depends on whether all the weights are whole numbers. Only the
            # kernel that sorts finds that out.
            return None
    return None


def _shares(lane: Lanes, query: Query) -> list[float]:
    """Roughly where each row of the result lies in the lane, from 0 to 1."""
    if lane.weights is None or lane.weights_are_counts:
        length = lane.length
        return [(rank + 0.5) / length for rank in query.ranks(length).ravel().tolist()]
    return [float(q) for q in query.q.flat] * len(query.ends)


def _find_ranks(filtered: Filtered, ranks: list[int]) -> dict[int, Scalar]:
    """The values of those `ranks` that the bracket holds, by their place in the list."""
    (low, high, _), below, at_low, at_high, kept, _ = filtered
    start = int(below + at_low)
    stop = start + kept.size
    found = {}
    among_kept = {}
    for row, rank in enumerate(ranks):
        if start <= rank < stop:
            among_kept[row] = rank - start
        elif below <= rank < stop + at_high:
            found[row] = low if rank < start else high
    if among_kept:
        found.update(zip(among_kept, pick_flat(kept, [*among_kept.values()]), strict=True))
    return found


def _margin(share: float, size: float, deviations: float) -> float:
    """How many places either side of `share * size` a bracket must reach in a sorted sample.

    Each sampled value is below the true quantile with probability `share`. So their number is
    binomial, with mean `share * size` and variance `size * share * (1 - share)`. Near 0 and 1 that
    law is skewed, and its quantiles lie further out, by about a sixth of `deviations` squared.
    """
    return deviations * math.sqrt(size * share * (1 - share)) + deviations**2 / 5


def sample_size(length: int, shares: list[float]) -> int:
    """A power of two that balances the cost of the sample against that of the values kept.

    By `_margin`, a bracket keeps about `length * sqrt(share * (1 - share) / size)` values, times a
    constant. The sum of that and `size` is least where `size` grows as the power 2/3 of the rest.
    """
    widths = sum([(share * (1 - share)) ** 0.5 for share in shares])
    ideal = (length * min(0.1 + widths, 1)) ** (2 / 3)
    power_of_two = 1 << int(math.log2(ideal + 1))
    return min(max(power_of_two, tuning.MIN_SAMPLE_SIZE), tuning.MAX_SAMPLE_SIZE)


def sample_positions(length: int, size: int, seed: int) -> Array:
    """A random position in each of `size` equal parts. A fixed stride could match a period."""
    points = _remembered_points if size <= tuning.MAX_REMEMBERED_SAMPLE else _points
    return (points(size, seed) * length).astype(np.intp)


def _points(size: int, seed: int) -> Array:
    return (np.arange(size) + random_shares(size, seed)) / size


_remembered_points = lru_cache(maxsize=16)(_points)


def draw_sample(lane: Lanes, size: int, seed: int) -> Block:
    """`size` values of the lane, less any gaps."""
    block = load_block(lane.at(sample_positions(lane.length, size, seed)))
    values = block.without_nan().astype(sorting_dtype(block.values.dtype), copy=False)
    return Block(values, block.counts, block.weights)


def place_brackets(sample: Block, shares: list[float], deviations: float) -> list[Bracket]:
    """Brackets that very likely hold the quantiles at sorted `shares`."""
    values = sample.values
    size = sample.values.size
    if not size:
        return [Bracket(None, None, False)]
    # The two ranks of one q are far nearer than two sampled values, so they need only one span.
    shares = [share for before, share in pairwise([-1, *shares]) if (share - before) * size > 0.1]
    if sample.weights is None:
        spans = _joined([span_in_sample(share, size, deviations) for share in shares], values)
        values.partition([place for span in spans for place in _places_to_read(span, size)])
    else:
        order = values.argsort()
        values = values.take(order)
        weights = sample.weights.take(order)
        spans = _joined(_spans_by_weight(weights, shares, deviations), values)
    # Among ties, different spans can give the same bracket.
    return list(dict.fromkeys([_bracket(values, span) for span in spans]))


def span_in_sample(share: float, size: int, deviations: float = tuning.FIRST_DEVIATIONS) -> Span:
    middle = share * size
    half_width = _margin(share, size, deviations)
    return math.floor(middle - half_width - 0.5), int(middle + half_width)


@np.errstate(under="ignore")
def _spans_by_weight(weights: Array, shares: list[float], deviations: float) -> list[Span]:
    """The same margins, as shares of the sample's weight, turned into places in the sample."""
    weights = weights / greatest(weights)
    running = np.add.accumulate(weights)
    total = running.item(-1)
    # Unequal weights vary as much as this smaller number of equal ones would (Kish's formula).
    size = total**2 / float(np.einsum("i,i", weights, weights))
    spans = []
    for share in shares:
        half_width = (_margin(share, size, deviations) + 1) / size
        low, high = share - half_width, share + half_width
        first, last = running.searchsorted([low * total, high * total])
        spans.append((int(first) - 1, int(last)))
    return spans


def _joined(spans: list[Span], sample: Array) -> list[Span]:
    """The spans, with those that overlap joined, and those near an end of the sample opened."""
    size = sample.size
    # A short tail costs less to keep whole than the comparison that would leave it out.
    tail = sample.nbytes // tuning.BYTES_COMPARED_PER_KEPT_VALUE
    joined: list[Span] = []
    for first, last in spans:
        first = -1 if first < tail else first
        last = size if last >= size - tail else last
        if joined and first <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(last, joined[-1][1])
        else:
            joined.append((first, last))
    return joined


def _places_to_read(span: Span, size: int) -> list[int]:
    """The two ends of a span, between two places a little outside it."""
    first, last = span
    outside = (last - first) // 4 + 1
    return [min(max(i, 0), size - 1) for i in (first - outside, first, last, last + outside)]


def _bracket(sample: Array, span: Span) -> Bracket:
    before, low, high, after = map(sample.item, _places_to_read(span, sample.size))
    low = None if span[0] < 0 else low
    high = None if span[1] >= sample.size else high
    # If the sample just outside an end equals it, count those ties instead of copying them.
    tied = before == low or high == after or (low is not None and low == high)
    return Bracket(low, high, bool(tied))


def filter_lane(
    lane: Lanes, brackets: list[Bracket], choice: Choice, split: Split = None, has_gaps: bool = True
) -> Pass:
    """Measure what lies below each bracket, and keep what lies inside, a block at a time."""
    # NaN is kept by any bracket that keeps values at all. So unless the lane is known to have gaps,
    # look for it only among the few values kept, and filter a block again if it turns up.
    keeps_values = any(bracket.low is None or bracket.low != bracket.high for bracket in brackets)
    is_plain = lane.mask is lane.nulls is lane.weights is None and lane.dtype.kind == "f"
    skips_search = is_plain and keeps_values and not has_gaps
    passes: list[Pass] = []

    def filter_one(block: Lanes) -> None:
        if skips_search:
            result = _filter_block(Block(flat_values(block), Counts(block.length)), brackets)
            if all(find_nan(one.kept, lane.dtype) is None for one in result.found):
                passes.append(result)
                return
        passes.append(_filter_block(load_block(block), brackets, split))

    for_each(filter_one, lane.blocks(choice.block_size), choice.threads_per_lane)
    return passes[0] if len(passes) == 1 else _add_passes(passes)


def _filter_block(block: Block, brackets: list[Bracket], split: Split = None) -> Pass:
    values, counts, weights, nan = block
    measure: Callable[[Array], Amount] = np.count_nonzero
    if weights is not None:
        weights = weights if split is None else split(weights)
        # Not `@`, for which BLAS would start threads of its own.
        measure = partial(np.einsum, "...i,i", weights)
    found = []
    for bracket in brackets:
        below, at_low, at_high, inside = _compare(values, bracket, measure)
        if nan is not None and inside.size:
            np.greater(inside, nan, out=inside)  # `inside & ~nan`, in one step
        if weights is None:
            kept = values.compress(inside)
            kept_weights = None
        else:
            positions = inside.nonzero()[0]
            kept = values.take(positions)
            kept_weights = weights.take(positions, -1)
        found.append(Filtered(bracket, below, at_low, at_high, kept, kept_weights))
    return Pass(counts, 0 if weights is None else np.add.reduce(weights, -1), found)


def _compare(
    values: Array, bracket: Bracket, measure: Callable[[Array], Amount]
) -> tuple[Amount, Amount, Amount, Array]:
    """The amounts below the bracket, at its low end and at its high end; and flags on the rest.

    NaN fails every comparison, so it is flagged as if it were inside.
    """
    low, high, tied = bracket
    below = at_low = at_high = 0
    outside = None
    if low is not None:
        outside = values < low
        below = measure(outside)
        if tied:
            at_low = measure(np.less_equal(values, low, out=outside)) - below
            if low == high:
                return below, at_low, 0, outside[:0]
    if high is not None:
        if tied:
            at_high = measure(values == high)
        too_high = values >= high if tied else values > high
        outside = too_high if outside is None else np.logical_or(outside, too_high, out=outside)
    if outside is None:
        return below, at_low, at_high, np.ones(values.shape, bool)
    return below, at_low, at_high, np.logical_not(outside, out=outside)


def _add_passes(passes: list[Pass]) -> Pass:
    found = []
    while passes[0].found:  # one bracket at a time, so that only its values are held twice
        parts = [one.found.pop(0) for one in passes]
        brackets, below, at_low, at_high, kept, weights = zip(*parts, strict=True)
        amounts = sum(below), sum(at_low), sum(at_high)
        kept_weights = None if weights[0] is None else np.concatenate(weights, -1)
        found.append(Filtered(brackets[0], *amounts, np.concatenate(kept), kept_weights))
    return Pass(add_counts(one.counts for one in passes), sum(one.total for one in passes), found)


_FIRST_KEPT = 2  # in the condensed lane below


def _find_by_weight(
    filtered: Filtered, total: Amount, n: Count, lane: Lanes, query: Query, block_size: int
) -> dict[int, Scalar]:
    """The results that the bracket holds, by their row.

    The lane is condensed into a short, sorted one with the same running total of weights:

        all below the bracket | its low end | the values kept | its high end | all above it

    The two ends have weight only if the bracket is tied. Otherwise they are among the values kept.
    """
    (low, high, _), below, at_low, at_high, kept, kept_weights = filtered
    assert kept_weights is not None
    order = kept.argsort()
    after_kept = _FIRST_KEPT + kept.size
    weights = np.zeros((*kept_weights.shape[:-1], after_kept + 2))
    weights[..., 0] = below
    weights[..., 1] = at_low
    weights[..., after_kept] = at_high
    weights[..., _FIRST_KEPT:after_kept] = kept_weights.take(order, -1)
    running = np.add.accumulate(weights, -1)
    running[..., -1] = total

    # Nothing lies beyond an open end, so there the least or the greatest value is one that is kept.
    first = _FIRST_KEPT if low is None else 0
    last = after_kept - 1 if high is None else after_kept + 1
    n_additions = block_size + lane.length // block_size + kept.size
    places = _find_places(running[..., first:], last - first, n_additions, n, lane, query)
    found = {}
    for row, place in enumerate([] if places is None else (first + places).ravel().tolist()):
        if _FIRST_KEPT <= place < after_kept:
            found[row] = kept[order[place - _FIRST_KEPT]]
        elif place in (1, after_kept):
            found[row] = low if place == 1 else high
    return found


def _find_places(
    running: Array, last: int, n_additions: int, n: Count, lane: Lanes, query: Query
) -> Array | None:
    """Where each result lies in `running`. None if the rounding of the sums could decide that."""
    assert lane.weights is not None
    if running.ndim > 1:  # a coarse and a fine sum, neither of which was rounded
        return exact_places(running.sum(axis=0, keepdims=True), query, last, n)
    if lane.weights_are_counts or lane.weights.dtype.kind in "biu":
        return whole_places(running[np.newaxis], query, last)
    return plain_places(running[np.newaxis], query, last, n_additions, reach_of(lane, query, n))
