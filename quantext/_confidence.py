"""Confidence intervals for a population's quantile, from order statistics alone.

The number of draws below the q-quantile is binomial, so it gives the ranks and their coverage.
"""

from numbers import Real
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ._arguments import Levels, unwrap
from ._basics import Array, Axis, Counts, LevelsLike, NanPolicy, Result, check_choice
from ._definitions import MAX_LENGTH, Method
from ._pipeline import Reduction, Request, finish_ends, select_ends

Alternative: TypeAlias = Literal["two-sided", "less", "greater"]


class ConfidenceInterval(NamedTuple):
    low: Result
    high: Result
    coverage: Result


def confidence_interval(
    a: object,
    q: LevelsLike,
    axis: Axis = None,
    *,
    confidence: float = 0.95,
    alternative: Alternative = "two-sided",
    keepdims: bool = False,
    nan_policy: NanPolicy = "propagate",
) -> ConfidenceInterval:
    """Bound the q-quantile of the population that `a` was drawn from.

    The draws must be independent. Nothing is assumed about their distribution.

    Parameters
    ----------
    a, axis, keepdims
        As for `quantile`.
    q : array_like
        Shares strictly between 0 and 1.
    confidence : float, optional
        The least probability that the interval holds the quantile, strictly between 0 and 1.
    alternative : {"two-sided", "less", "greater"}, optional
        Both ends, an upper bound or a lower bound, as in `scipy.stats.quantile_test`.
    nan_policy : {"propagate", "omit", "raise"}, optional
        As for `cdf`.

    Returns
    -------
    low, high : scalar or ndarray
        Values of `a`, as floats for integer data. An end that is not asked for, or for which the
        sample is too small, is open: -inf or inf, or NaT for times.
    coverage : float or ndarray
        The probability that these ranks enclose the quantile: exact for a continuous
        distribution, and a lower bound otherwise.

    See Also
    --------
    min_sample_size

    Examples
    --------
    >>> low, high, coverage = quantext.confidence_interval(range(1, 101), 0.5)
    >>> print(low, high, round(coverage, 4))
    40.0 61.0 0.9648
    """
    levels = Levels(q)
    tails = _Tails(levels, confidence, alternative)
    request = Request(q, axis=axis, keepdims=keepdims, nan_policy=nan_policy)
    reduction = Reduction(*unwrap(a), request)

    def locate(n: Counts, _: Array) -> tuple[Array, Array, int]:
        low, high = tails.ranks(n)
        return low - 1, high - 1, 0

    values, counts = select_ends(reduction, levels, Method(locate, "both", exact=True))
    sizes, lane_size = np.unique(np.maximum(counts, 1).astype(np.int64), return_inverse=True)
    low, high = tails.ranks(sizes)
    is_open = (low < 1)[:, lane_size], (high > sizes)[:, lane_size]
    low_end, high_end = finish_ends(reduction, levels, values, counts, *is_open)
    coverage = tails.coverage(sizes, low, high)[:, lane_size]
    coverage = reduction.bare(reduction.finish(coverage, counts, levels.shape))
    return ConfidenceInterval(low_end, high_end, coverage)


def min_sample_size(
    q: LevelsLike, *, confidence: float = 0.95, alternative: Alternative = "two-sided"
) -> Result:
    """Find the fewest draws for which `confidence_interval` closes the ends asked for.

    Parameters
    ----------
    q, confidence, alternative
        As for `confidence_interval`.

    Returns
    -------
    int or ndarray
        A size for each q.

    Examples
    --------
    >>> quantext.min_sample_size(0.99, alternative="less")
    299
    """
    levels = Levels(q)
    tails = _Tails(levels, confidence, alternative)
    # The extreme draw must miss rarely enough: q**n <= tail above, (1 - q)**n < tail below.
    logs = {"less": np.log(tails.q), "greater": np.log1p(-tails.q)}
    slowest = logs.get(alternative, np.maximum(*logs.values()))
    with np.errstate(over="ignore"):
        estimate = np.ceil(np.log(tails.tail) / slowest)
    if (estimate > MAX_LENGTH).any():
        raise ValueError("q is so near 0 or 1 that it needs more than 2**46 values")
    # Logarithms can be off by one at a tie, so the ranks themselves have the last word.
    sizes = np.maximum(estimate + np.arange(-1, 2), 1)
    low, high = tails.ranks(sizes)
    closed = ((low >= 1) | (alternative == "less")) & ((high <= sizes) | (alternative == "greater"))
    least = np.where(closed, sizes, estimate + 2).min(axis=1).astype(np.int64)
    return least.reshape(levels.shape) if levels.shape else int(least[0])


class _Tails:
    def __init__(self, levels: Levels, confidence: object, alternative: str) -> None:
        check_choice("alternative", alternative, ("two-sided", "less", "greater"))
        if not isinstance(confidence, Real):
            raise TypeError(f"confidence must be a number, not {confidence!r}")
        if not 0 < float(confidence) < 1:
            raise ValueError(f"confidence must be strictly between 0 and 1, not {confidence}")
        self.q = levels.as_meant().astype(np.float64)
        if ((self.q == 0) | (self.q == 1)).any():
            raise ValueError("q must be strictly between 0 and 1: no sample bounds an extreme")
        self.alternative = alternative
        self.tail = (1 - float(confidence)) / (2 if alternative == "two-sided" else 1)

    def ranks(self, n: Counts) -> tuple[Array, Array]:
        """The ranks of the two ends, from 1. An open end has rank 0 or n + 1."""
        from scipy.stats import binom  # SciPy takes a second to import

        n, q = np.broadcast_arrays(np.asarray(n, np.float64), self.q)
        low = np.zeros(n.shape) if self.alternative == "less" else binom.ppf(self.tail, n, q)
        high = n if self.alternative == "greater" else binom.isf(self.tail, n, q)
        return np.asarray(low), np.asarray(high + 1)

    def coverage(self, n: Array, low: Array, high: Array) -> Array:
        from scipy.stats import binom

        return np.asarray(binom.cdf(high - 1, n, self.q) - binom.cdf(low - 1, n, self.q))
