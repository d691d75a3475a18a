"""The steps of bracket and filter (Floyd and Rivest): sample, bracket, sift and gather.

A sample brackets each rank. One pass counts the values below each bracket and gathers those inside
it, and the counts prove whether it held. So the sample decides the speed, never the result.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._basics import Array, Scalar
from ._costs import random_shares
from ._load import limits

# A count of values, an array of counts for the rows of a tile, or sums of weights.
Measure: TypeAlias = Any

# Half-widths of a bracket, in standard deviations. The first misses about once in 100 tries, so
# we try again, with fresh samples, before we copy a lane that may not fit in memory.
SPREADS = (2.5, 4.0, 8.0)
MAX_CACHED_SAMPLE = 2**15


class Bracket(NamedTuple):
    """The values from `low` to `high`. None is an open end, if they are not tied."""

    low: Scalar
    high: Scalar
    tied: bool  # so many values equal an end that those are counted, and not gathered


def sample_positions(length: int, size: int, seed: int) -> Array:
    """A random position in each of `size` equal stretches: a stride could meet a period."""
    if size > 256:
        return _positions.__wrapped__(length, size, seed)
    # Lanes of nearly the same length share positions, at the price of the last 1.6% of a lane.
    spare_bits = length.bit_length() - 7 if 256 <= length < 2**16 else 0
    return _positions(length >> spare_bits << spare_bits, size, seed)


@lru_cache(maxsize=16)
def _strata(size: int, seed: int) -> Array:
    return (np.arange(size) + random_shares(size, seed)) / size


@lru_cache(maxsize=256)
def _positions(length: int, size: int, seed: int) -> Array:
    shares = (_strata if size <= MAX_CACHED_SAMPLE else _strata.__wrapped__)(size, seed)
    return (shares * length).astype(np.intp)


def reach(share: Measure, size: float, spread: float) -> Measure:
    """How many places a rank may be off in a sample. The constant covers the skew in the tails."""
    return spread * (size * share * (1 - share)) ** 0.5 + spread * spread / 5


def near_ranks(ranks: list[int], count: int) -> list[list[int]]:
    """`ranks` in order, in groups that are near enough to share a bracket."""
    groups: list[list[int]] = []
    for rank in sorted(ranks):
        if groups and rank - groups[-1][0] <= 1 + (count >> 7):
            groups[-1].append(rank)
        else:
            groups.append([rank])
    return groups


def sift(
    values: Array,
    bracket: Bracket,
    keep_nan: bool = True,
    measure: Callable[[Array], Measure] = np.count_nonzero,
) -> tuple[tuple[Measure, Measure, Measure], Array | None]:
    """Three marks, and flags on the values to gather.

    The marks measure what lies below the bracket, below the values flagged, and up to its end if
    it is tied. NaN fails every comparison. With `keep_nan`, an untied bracket asks which values
    are not outside it, so that NaN is gathered and found without a search of its own.
    """
    low, high, tied = bracket
    if high is None and not keep_nan:
        high = limits(values.dtype)[1]
    if tied:
        below, flags = measure(values < low), values <= low
        start = measure(flags)
        if values.ndim == 1 and low == high:
            return (below, start, start), None
        return (below, start, measure(values <= high)), np.less(flags, values < high, out=flags)
    if low is None:
        if high is None:
            return (0, 0, 0), np.ones(values.shape, bool)
        return (0, 0, 0), ~(values > high) if keep_nan else values <= high
    flags = values < low
    below = measure(flags)
    if high is None:
        np.logical_not(flags, out=flags)
    elif keep_nan:
        np.equal(flags, values > high, out=flags)
    else:
        np.not_equal(flags, values <= high, out=flags)
    return (below, below, 0), flags


def gather(values: Array, flags: Array | None) -> Array:
    """`values[flags]`, at half the cost where a few percent are flagged.

    NumPy mispredicts a branch for each hit in a mask under 10% full, and has no branches above
    that. So find the words of eight flags that hold a hit, in a mask padded to be that full, and
    then the hits in those words, which are at least an eighth of their flags.
    """
    if flags is None:
        return values[:0].copy()
    if flags.size < 2**15:
        return values.compress(flags)
    whole = flags.size & -8
    words = flags[:whole].view(np.uint64)
    has_hit = np.empty(words.size + (padding := words.size // 8 + 1), bool)
    has_hit[:-padding], has_hit[-padding:] = words, True
    hit = has_hit.nonzero()[0][:-padding]
    if hit.size > 0.6 * words.size:
        return values.compress(flags)
    in_hit_words = words.take(hit).view(bool)
    if hit.size > 64 and hit[64] - hit[0] == 64:
        return np.asarray(values[flags])  # a run of sorted data is copied at once
    within = in_hit_words.nonzero()[0]
    hit <<= 3
    positions = hit.take(within >> 3)
    within &= 7
    positions += within
    kept: Array = values.take(positions)
    return kept if whole == flags.size else np.append(kept, values[whole:][flags[whole:]])
