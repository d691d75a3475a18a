import itertools
from fractions import Fraction
from math import comb

import numpy as np
import pytest
from scipy.stats import quantile_test

from quantext import confidence_interval, min_sample_size

ALTERNATIVES = ["two-sided", "less", "greater"]


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_ranks_are_scipys_and_coverage_is_their_binomial_sum(alternative):
    for n, q, confidence in itertools.product([1, 2, 5, 30, 101], [0.1, 0.5, 0.95], [0.75, 0.95]):
        a = np.arange(1.0, n + 1)
        low, high = quantile_test(a, p=q, alternative=alternative).confidence_interval(confidence)
        ours = confidence_interval(a, q, confidence=confidence, alternative=alternative)
        assert ours[:2] == (-np.inf if np.isnan(low) else low, np.inf if np.isnan(high) else high)
        p, below = Fraction(q), range(int(max(ours.low, 0)), int(min(ours.high, n + 1)))
        exact = sum(comb(n, k) * p**k * (1 - p) ** (n - k) for k in below)
        assert ours.coverage == pytest.approx(float(exact), rel=1e-12)
        assert exact >= confidence


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_coverage_by_simulation(alternative, rng):
    draws, truth = rng.exponential(size=(20_000, 60)), -np.log(1 - 0.8)
    low, high, coverage = confidence_interval(
        draws, 0.8, 1, confidence=0.9, alternative=alternative
    )
    standard_error = np.sqrt(0.9 * 0.1 / len(draws))
    assert abs(np.mean((low <= truth) & (truth <= high)) - coverage[0]) < 4 * standard_error


@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("confidence", [0.3, 0.75, 0.875, 0.95])
def test_min_sample_size_is_where_the_ends_close(alternative, confidence):
    options = {"confidence": confidence, "alternative": alternative}

    def is_closed(n, q):
        ends = np.isfinite(confidence_interval(np.arange(n), q, **options)[:2])
        return ends.sum() == (2 if alternative == "two-sided" else 1)

    qs = [0.01, 0.25, 0.5, 0.9, 0.999]
    for q, n in zip(qs, min_sample_size(qs, **options), strict=True):
        assert is_closed(n, q)
        assert n == 1 or not is_closed(n - 1, q)


def test_times_and_exact_q():
    a = np.arange(299).astype("m8[ms]")
    low, high, _ = confidence_interval(a, Fraction(99, 100), alternative="less")
    assert np.isnat(low)
    assert high == a[-1]


@pytest.mark.parametrize(
    "function", [lambda **options: confidence_interval([1], **options), min_sample_size]
)
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"q": 1}, "q must be strictly between"),
        ({"q": 0.5, "confidence": 95}, "confidence must be strictly between"),
        ({"q": 0.5, "alternative": "two_sided"}, "Did you mean 'two-sided'"),
    ],
)
def test_bad_arguments(function, options, message):
    with pytest.raises(ValueError, match=message):
        function(**options)
