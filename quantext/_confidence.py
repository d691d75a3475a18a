"""Confidence intervals for a population's quantile, from order statistics alone.

The number of draws below the q-quantile is binomial, so it gives the ranks and their coverage.
"""

from __future__ import annotations

from numbers import Real
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from quantext._base.arrays import Array, Axis, Count, NanPolicy, QLike, Result
from quantext._base.messages import check_choice
from quantext._base.ranks import MAX_LENGTH
from quantext._core.arguments import CheckedQ, Request
from quantext._core.data import lanes_and_form, read_data
from quantext._core.methods import Method
from quantext._intervals import finish_end, select_ends

Alternative: TypeAlias = Literal["two-sided", "less", "greater"]


class ConfidenceInterval(NamedTuple):
    low: Result
    high: Result
    coverage: Result


def confidence_interval(
    a: object,
    q: QLike,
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
        Values of `a`, as floats for integer data unless that would change one. An end that is not
        asked for, or for which the sample is too small, is open: -inf or inf, or NaT for times.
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
    checked = CheckedQ(q)
    tails = _Tails(checked, confidence, alternative)
    request = Request(q, axis=axis, keepdims=keepdims, nan_policy=nan_policy)
    data, container = read_data(a, axis)
    lanes, form = lanes_and_form(data, request)

    def locate(n: Count, _: Array) -> tuple[Array, Array, int]:
        low, high = tails.ranks(n)
        return low - 1, high - 1, 0

    values, counts = select_ends(lanes, form, checked, Method(locate, "both", exact=True))
    sizes, lane_size = np.unique(np.maximum(counts.n, 1).astype(np.int64), return_inverse=True)
    low, high = tails.ranks(sizes)
    low_end = finish_end(form, checked, values[0], counts, (low < 1)[:, lane_size], -1)
    high_end = finish_end(form, checked, values[1], counts, (high > sizes)[:, lane_size], 1)
    coverage = form.shaped(tails.coverage(sizes, low, high)[:, lane_size], counts, checked.shape)
    return ConfidenceInterval(container.wrap(low_end), container.wrap(high_end), coverage)


def min_sample_size(
    q: QLike, *, confidence: float = 0.95, alternative: Alternative = "two-sided"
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
    checked = CheckedQ(q)
    tails = _Tails(checked, confidence, alternative)
    # The greatest draw is a bound once q**n <= tail, and the least once (1 - q)**n < tail.
    logs = {"less": np.log(tails.q), "greater": np.log1p(-tails.q)}
    slowest = logs.get(alternative, np.maximum(*logs.values()))
    with np.errstate(over="ignore"):
        estimate = np.ceil(np.log(tails.tail) / slowest)
    if (estimate > MAX_LENGTH).any():
        raise ValueError("q is so near 0 or 1 that it needs more than 2**46 values")
    # Logarithms can be off by one at a tie, so try the sizes on either side as well.
    sizes = np.maximum(estimate + np.arange(-1, 2), 1)
    low, high = tails.ranks(sizes)
    closed = ((low >= 1) | (alternative == "less")) & ((high <= sizes) | (alternative == "greater"))
    least = np.where(closed, sizes, estimate + 2).min(axis=1).astype(np.int64)
    return least.reshape(checked.shape) if checked.shape else int(least[0])


class _Tails:
    def __init__(self, checked: CheckedQ, confidence: object, alternative: str) -> None:
        check_choice("alternative", alternative, ("two-sided", "less", "greater"))
        if not isinstance(confidence, Real):
            raise TypeError(f"confidence must be a number, not {confidence!r}")
        if not 0 < float(confidence) < 1:
            raise ValueError(f"confidence must be strictly between 0 and 1, not {confidence}")
        self.q = checked.as_meant().astype(np.float64)
        if ((self.q == 0) | (self.q == 1)).any():
            raise ValueError("q must be strictly between 0 and 1: no sample bounds an extreme")
        self.alternative = alternative
        self.tail = (1 - float(confidence)) / (2 if alternative == "two-sided" else 1)

    @np.errstate(under="ignore")  # older versions of SciPy report that of their own arithmetic
    def ranks(self, n: Count) -> tuple[Array, Array]:
        """The ranks of the two ends, from 1. An open end has rank 0 or n + 1."""
        from scipy.stats import binom  # SciPy takes a second to import

        n, q = np.broadcast_arrays(np.asarray(n, np.float64), self.q)
        low = np.zeros(n.shape) if self.alternative == "less" else binom.ppf(self.tail, n, q)
        high = n if self.alternative == "greater" else binom.isf(self.tail, n, q)
        return np.asarray(low), np.asarray(high + 1)

    @np.errstate(under="ignore")
    def coverage(self, n: Array, low: Array, high: Array) -> Array:
        from scipy.stats import binom

        return np.asarray(binom.cdf(high - 1, n, self.q) - binom.cdf(low - 1, n, self.q))
