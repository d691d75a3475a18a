"""Which q is meant, and the ranks that the exact methods give for it."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import quantext
from tests import oracle
from tests.helpers import OnFirstUse, assert_same

da = OnFirstUse("dask.array")

EXACT = oracle.EMPIRICAL + oracle.TEXTBOOK


def test_every_percent_of_every_length_to_1000():
    percent = np.arange(101)
    for n in range(1, 1001):
        a = np.arange(n, 0, -1)
        low, high = np.clip([-(-percent * n // 100), percent * n // 100 + 1], 1, n)
        for method, expected in zip(oracle.EMPIRICAL, (low, high, (low + high) / 2), strict=True):
            assert (quantext.percentile(a, percent, method=method) == expected).all()
            assert (quantext.quantile(a, percent / 100, method=method) == expected).all()


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("n", [1, 2, 3, 6, 7, 24, 49, 50, 99, 100, 300, 1000])
def test_scalars_arrays_and_fractions_follow_the_oracle(method, n):
    a = np.arange(1, n + 1)
    fractions = [Fraction(k, d) for d in (6, 7, 200) for k in range(d + 1)]
    expected = [oracle.quantile(a.tolist(), q, method) for q in fractions]
    floats = [float(q) for q in fractions]
    assert [quantext.quantile(a, q, method=method) for q in floats] == expected
    assert quantext.quantile(a, floats, method=method).tolist() == expected
    assert quantext.quantile(a, fractions, method=method).tolist() == expected


def test_fractions_and_decimals_get_no_tolerance():
    a, speck = np.arange(1, 11), Fraction(1, 10**30)
    q = [
        Fraction(9, 10),
        Fraction(9, 10) + speck,
        Decimal("0.9"),
        Decimal("0.9" + "0" * 40 + "1"),
        0.9,
    ]
    assert quantext.quantile(a, q, method="empirical_min").tolist() == [9, 10, 9, 10, 9]
    assert quantext.percentile(a, Decimal("90." + "0" * 40 + "1"), method="empirical_min") == 10


@pytest.mark.parametrize("narrow", [np.float16, np.float32])
def test_a_narrow_q_means_the_decimal_it_prints_as(narrow):
    a = np.arange(1, 1001)
    assert quantext.quantile(a, narrow(0.07), method="midpoint_empirical") == 70.5
    assert quantext.percentile(a, np.array([99.9], narrow), method="empirical_min") == [999]


@pytest.mark.parametrize("method", EXACT)
def test_every_exact_method_reads_a_narrow_q_as_a_decimal(method):
    for n in (49, 50, 100):
        a, shares = list(range(1, n + 1)), [Fraction(k, 100) for k in range(101)]
        expected = [oracle.quantile(a, q, method) for q in shares]
        assert quantext.quantile(a, np.float16(shares), method=method).tolist() == expected


@pytest.mark.parametrize("method", ["midpoint_empirical", "casella_berger"])
def test_an_integer_q_gives_the_dtype_of_numpys_averaged_inverted_cdf(method):
    for dtype in ("f2", "f4", "i2"):
        for q in (np.int8(1), np.array([0, 1], "u1"), [0, 1], 1):
            a = np.arange(4, dtype=dtype)
            expected = quantext.quantile(a, q, method="averaged_inverted_cdf")
            assert_same(quantext.quantile(a, q, method=method), expected)


def test_a_narrow_q_is_used_up_to_the_last_length_that_it_holds():
    for n in (2047, 2048, 2049, 2051, 4095):
        assert quantext.quantile(np.arange(1, n + 1), np.float16(1), method="inverted_cdf") == n


def test_a_mean_is_taken_at_a_jump_that_only_the_weights_make():
    assert quantext.quantile([1, 2, 3], 0.5, method="midpoint_empirical", weights=[1, 1, 2]) == 2.5


def test_ranks_beyond_what_a_narrow_q_holds_are_computed_in_float64():
    a = np.tile(np.arange(1.0, 4100), (2, 1))
    a[1, 1001:] = np.nan
    q = np.float16(0.5)
    assert quantext.nanquantile(a, q, axis=1, method="inverted_cdf").tolist() == [2050, 501]
    assert quantext.nanquantile(a, q, axis=1).tolist() == [2050, 501]


def test_halves_that_floats_hide():
    assert 50 * 0.29 < 14.5
    assert quantext.quantile(range(1, 51), 0.29, method="casella_berger") == 15
    assert quantext.quantile(range(1, 51), 0.71, method="casella_berger") == 36
    assert quantext.quantile(range(1, 50), 0.29, method="mendenhall_sincich") == 15


def test_a_slice_that_is_one_too_long_is_refused_at_once():
    with pytest.raises(ValueError, match=r"2\*\*46"):
        quantext.quantile(da.ones(2**46 + 1, chunks=2**45), 0.5)


def test_a_fraction_weighs_floats_as_the_float_nearest_to_it():
    # From the upper value the step is float(2/3) - 1, which is not float(-1/3).
    assert quantext.quantile([-1.0, 0.0], Fraction(2, 3)) == 2 / 3 - 1 != -1 / 3
