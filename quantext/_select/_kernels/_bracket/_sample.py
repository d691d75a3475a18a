"""The sample, and the brackets that it gives."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from quantext._basics._extremes import greatest
from quantext._basics._types import Array, Scalar
from quantext._select import _tuning
from quantext._select._lanes._dtypes import sorting_dtype
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import Block, load_block
from quantext._select._processor import random_shares

# The first and the last place of a bracket in the sorted sample. A place beyond it is an open end.
Span: TypeAlias = tuple[int, int]


class Bracket(NamedTuple):
    """The values from `low` to `high`. None is an open end."""

    low: Scalar
    high: Scalar
    tied: bool  # so many values equal an end that they are counted instead of kept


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
    return min(max(power_of_two, _tuning.MIN_SAMPLE_SIZE), _tuning.MAX_SAMPLE_SIZE)


def sample_positions(length: int, size: int, seed: int) -> Array:
    """A random position in each of `size` equal parts. A fixed stride could match a period."""
    points = _remembered_points if size <= _tuning.MAX_REMEMBERED_SAMPLE else _points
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
    values, size = sample.values, sample.values.size
    if not size:
        return [Bracket(None, None, False)]
    # The two ranks of one q are far nearer than two sampled values, so they need only one span.
    shares = [share for before, share in pairwise([-1, *shares]) if (share - before) * size > 0.1]
    if sample.weights is None:
        spans = _joined([_span(share, size, deviations) for share in shares], values)
        values.partition([place for span in spans for place in _places_to_read(span, size)])
    else:
        order = values.argsort()
        values, weights = values.take(order), sample.weights.take(order)
        spans = _joined(_spans_by_weight(weights, shares, deviations), values)
    # Among ties, different spans can give the same bracket.
    return list(dict.fromkeys([_bracket(values, span) for span in spans]))


def _span(share: float, size: int, deviations: float) -> Span:
    middle, half_width = share * size, _margin(share, size, deviations)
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
    # A short tail costs less to keep whole than the comparison that would leave it out.
    size, tail = sample.size, sample.nbytes // _tuning.BYTES_COMPARED_PER_KEPT_VALUE
    joined: list[Span] = []
    for first, last in spans:
        first, last = (-1 if first < tail else first), (size if last >= size - tail else last)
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
    low, high = (None if span[0] < 0 else low), (None if span[1] >= sample.size else high)
    # If the sample just outside an end equals it, count those ties instead of copying them.
    tied = before == low or high == after or (low is not None and low == high)
    return Bracket(low, high, bool(tied))
