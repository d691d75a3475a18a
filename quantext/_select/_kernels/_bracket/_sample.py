"""The sample, and the brackets that it gives."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from quantext._basics._counts import Counts
from quantext._basics._types import Array, Scalar
from quantext._definitions._ranks import Numbers
from quantext._select import _tuning
from quantext._select._lanes._dtypes import sorting_dtype
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import Block, load_block
from quantext._select._processor import random_shares


class Sample(NamedTuple):
    values: Array  # without NaN
    weights: Array | None
    counts: Counts
    is_complete: bool  # no position that was drawn had NaN or an absent value


class Bracket(NamedTuple):
    """The values from `low` to `high`. None is an open end."""

    low: Scalar
    high: Scalar
    tied: bool  # so many values equal an end that they are counted instead of kept


def margin(share: Numbers, size: float, deviations: float) -> Numbers:
    """How many places either side of `share * size` a bracket must reach in a sorted sample.

    Each sampled value is below the true quantile with probability `share`. So their number is
    binomial, with mean `share * size` and variance `size * share * (1 - share)`. Near 0 and 1 that
    law is skewed, and its quantiles lie further out, by about a sixth of `deviations` squared.
    """
    return deviations * (size * share * (1 - share)) ** 0.5 + deviations**2 / 5


def sample_size(length: int, shares: list[float], recentred: bool) -> int:
    """A power of two that balances the cost of the sample against that of the values kept.

    By `margin`, a bracket keeps about `length * sqrt(share * (1 - share) / size)` values, times a
    constant. The sum of that and `size` is least where `size` grows as the power 2/3 of the rest.
    """
    widths = sum([(share * (1 - share)) ** 0.5 for share in shares])
    ideal = (length * min(0.1 + widths, 1)) ** (2 / 3) / (
        _tuning.RECENTRED_SAVING if recentred else 1
    )
    power_of_two = 1 << int(math.log2(ideal + 1))
    return min(max(power_of_two, _tuning.MIN_SAMPLE_SIZE), _tuning.MAX_SAMPLE_SIZE)


def sample_positions(length: int, size: int, seed: int) -> Array:
    """A random position in each of `size` equal parts. A fixed stride could match a period."""
    points = _remembered_points if size <= _tuning.MAX_REMEMBERED_SAMPLE else _points
    return (points(size, seed) * length).astype(np.intp)


def draw_sample(lane: Lanes | Block, size: int, seed: int) -> Sample:
    if isinstance(lane, Lanes):
        block = load_block(lane.at(sample_positions(lane.length, size, seed)))
        values, weights, counts = block.without_nan(), block.weights, block.counts
    else:
        positions, counts = sample_positions(lane.values.size, size, seed), lane.counts
        if lane.nan is not None:
            positions = positions.compress(~lane.nan.take(positions))
        values = lane.values.take(positions)
        weights = None if lane.weights is None else lane.weights.take(positions)
    values = values.astype(sorting_dtype(values.dtype), copy=False)
    return Sample(values, weights, counts, values.size == size)


def place_brackets(
    sample: Sample, shares: list[float], deviations: float, whole: Block | None
) -> list[Bracket]:
    """Brackets that very likely hold the quantiles at sorted `shares`.

    `whole` is the lane, if it is short enough that an extra pass over it costs little.
    """
    values, size = sample.values, sample.values.size
    if not size:
        return [Bracket(None, None, False)]
    # The two ranks of one q are far nearer than two sampled values, so they need only one span.
    shares = [b for a, b in pairwise([-1, *shares]) if (b - a) * size > 0.1]
    if sample.weights is not None:
        order = values.argsort()
        values = values.take(order)
        spans = _spans_by_weight(sample.weights.take(order), shares, deviations)
    elif whole is not None:
        values.sort()
        spans = sorted([_recentred_span(values, share, deviations, whole) for share in shares])
    else:
        spans = [_span(share * size, margin(share, size, deviations)) for share in shares]
    joined = _join(spans, size, values.itemsize)
    if sample.weights is None and whole is None:
        values.partition([place for span in joined for place in _places_to_read(*span, size)])
    return list(dict.fromkeys([_bracket(values, first, last) for first, last in joined]))


def _span(middle: float, reach: float) -> tuple[int, int]:
    return math.floor(middle - reach - 0.5), int(middle + reach)


def _recentred_span(
    values: Array, share: float, deviations: float, whole: Block
) -> tuple[int, int]:
    """Count the lane's values below the sample's guess, which shows by how many places it is off.

    What is then left to chance is only how many sampled values lie within that distance. Their
    number is about Poisson, so its variance is the distance itself.
    """
    size = values.size
    guess, reach = int(share * size), margin(share, size, deviations)
    if reach < _tuning.MIN_RECENTRED_MARGIN or values.item(guess - 1) == values.item(guess):
        return _span(share * size, reach)
    share_below = int(np.count_nonzero(whole.values < values.item(guess))) / int(whole.counts.n)
    distance = (share - share_below) * size
    return _span(guess + 0.5 + distance, deviations * (math.sqrt(abs(distance)) + 0.3))


def _join(spans: list[tuple[int, int]], size: int, itemsize: int) -> list[tuple[int, int]]:
    """Join the spans that overlap. One that starts below 0, or ends at `size`, is open there."""
    # A short tail costs less to keep whole than the comparison that would leave it out.
    tail = size * itemsize // _tuning.BYTES_COMPARED_PER_KEPT_VALUE
    joined: list[tuple[int, int]] = []
    for first, last in spans:
        first, last = min(first, size - 1), max(last, 0)
        first, last = (-1 if first < tail else first), (size if last >= size - tail else last)
        if joined and first <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(last, joined[-1][1])
        else:
            joined.append((first, last))
    return joined


def _places_to_read(first: int, last: int, size: int) -> list[int]:
    """The two ends of a span, between two places a little outside it."""
    outside = (last - first) // 4 + 1
    return [
        max(first - outside, 0),
        max(first, 0),
        min(last, size - 1),
        min(last + outside, size - 1),
    ]


def _bracket(values: Array, first: int, last: int) -> Bracket:
    before, low, high, after = map(values.item, _places_to_read(first, last, values.size))
    low, high = (None if first < 0 else low), (None if last >= values.size else high)
    # If the sample just outside an end equals it, count those ties instead of copying them.
    tied = before == low or high == after or (low is not None and low == high)
    return Bracket(low, high, bool(tied))


@np.errstate(under="ignore")
def _spans_by_weight(
    weights: Array, shares: list[float], deviations: float
) -> list[tuple[int, int]]:
    """The same margins, as shares of the sample's weight, turned into places in the sample."""
    weights = weights / weights.item(weights.argmax())
    running = np.add.accumulate(weights)
    total = running.item(-1)
    # Unequal weights vary as much as this smaller number of equal ones would (Kish's formula).
    size = total**2 / float(np.einsum("i,i", weights, weights))
    spans = []
    for share in shares:
        reach = (margin(share, size, deviations) + 1) / size
        first, last = running.searchsorted([(share - reach) * total, (share + reach) * total])
        spans.append((int(first) - 1, int(last)))
    return spans


def _points(size: int, seed: int) -> Array:
    return (np.arange(size) + random_shares(size, seed)) / size


_remembered_points = lru_cache(maxsize=16)(_points)
