"""`fweights`: the result is that of the repeated values, which are never built."""

from fractions import Fraction

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose, assert_array_equal

from quantext import nanquantile, quantile
from tests.helpers import OnFirstUse

pd = OnFirstUse("pandas")


def test_scipys_weights(rng):
    a, counts = rng.normal(size=(5, 40)), rng.integers(9, size=(5, 40))
    if np.lib.NumpyVersion(scipy.__version__) >= "1.17.0":
        expected = scipy.stats.quantile(a, 0.3, axis=1, method="hazen", weights=counts)
    else:  # it has no weights yet
        rows = map(np.repeat, a, counts.astype(np.intp))
        expected = [scipy.stats.mstats.mquantiles(row, 0.3, 0.5, 0.5)[0] for row in rows]
    assert_allclose(quantile(a, 0.3, 1, method="hazen", fweights=counts), expected)


def test_totals_that_could_never_be_built():
    assert quantile([1, 2], 0.5, fweights=[2**45, 2**45]) == 1.5
    assert quantile([1, 2], 0.5, fweights=[2**45, 2**45 - 1]) == 1
    counts = np.full((3000, 200), 2**30)
    assert_array_equal(quantile(np.indices(counts.shape)[1], 0.5, 1, fweights=counts), 99.5)


def test_value_counts_and_counts_of_nothing(flights):
    counts = flights.arr_delay.value_counts()
    assert quantile(counts.index, 0.999, fweights=counts) == nanquantile(flights.arr_delay, 0.999)
    assert quantile([1, np.nan, 3], 0.5, fweights=[True, False, True]) == 2
    assert nanquantile([1, np.nan, 3], 0.5, fweights=[1, np.nan, 1]) == 2
    with pytest.warns(RuntimeWarning, match="Empty slice"):
        assert_array_equal(quantile([[1, 2], [3, 4]], 1, 1, fweights=[[0, 0], [1, 0]]), [np.nan, 3])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"fweights": [1, -1]}, ValueError, "fweights must be non-negative, but fweights has -1"),
        ({"fweights": [1, 0.5]}, ValueError, "fweights must hold whole numbers, but has 0.5"),
        ({"fweights": [1, Fraction(1, 2)]}, ValueError, "whole numbers"),
        ({"fweights": [1, np.nan]}, ValueError, "a missing count"),
        ({"fweights": [1, np.inf]}, ValueError, r"at most 2\*\*46"),
        ({"fweights": [1, 2**46]}, ValueError, r"at most 2\*\*46"),
        ({"fweights": [2**63 - 1] * 2}, ValueError, r"at most 2\*\*46"),
        ({"fweights": [1], "axis": 0}, ValueError, "Shape of fweights"),
        ({"fweights": ["a", "b"]}, TypeError, "fweights must hold real numbers"),
        (
            {"fweights": [1, 1], "weights": [1, 1], "method": "empirical_min"},
            ValueError,
            "combined",
        ),
        ({"weights": [1, 1]}, ValueError, "'midpoint_empirical'; .* fweights"),
    ],
)
def test_bad_counts(options, error, message):
    with pytest.raises(error, match=message):
        quantile([2, 1], 0.5, **options)


def test_a_narrow_q_of_more_values_than_32_bits_can_count():
    assert quantile([1.0, 2, 3], np.float32(0.9), fweights=[10**9] * 3) == 3


def test_a_null_of_pandas_is_a_missing_count():
    with pytest.raises(ValueError, match="a missing count"):
        quantile([1, 2], 0.5, fweights=pd.array([1, None]))
