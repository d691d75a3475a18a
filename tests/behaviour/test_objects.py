"""Data of Python's objects: those that compare only with their own kind, and Decimals."""

import math
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest

import quantext
from tests.helpers import IGNORE_ALL_NAN, INTERPOLATING, METHODS, assert_same

PICK = {"method": "empirical_min"}


class Grade:
    """It fails on any other kind of object, so nothing of ours may be compared with it."""

    def __init__(self, points):
        self.points = points

    def __lt__(self, other):
        return self.points < other.points

    def __le__(self, other):
        return self.points <= other.points


def points(grades):
    return [getattr(grade, "points", None) for grade in np.ravel(grades)]


def test_gaps_among_objects_are_not_compared_with_them():
    grades = [None, Grade(2), Grade(1), Grade(3)]
    masked = np.ma.MaskedArray([Grade(0), *grades[1:]], [1, 0, 0, 0])
    for found in [
        quantext.nanquantile(grades, [0, 0.5, 1], **PICK),
        quantext.quantile(masked, [0, 0.5, 1], **PICK),
        quantext.quantile(masked.data, [0, 0.5, 1], weights=[0, 1, 1, 1], **PICK),
        quantext.nanquantile(grades, [0, 0.5, 1], fweights=[5, 1, 1, 1], **PICK),
    ]:
        assert points(found) == [1, 2, 3]
    assert points(quantext.quantile_interval(grades, 0.5, nan_policy="omit")) == [2, 2]
    assert math.isnan(quantext.quantile(grades, 0.5, **PICK))


def test_padding_of_groups_and_windows_is_not_compared_with_objects():
    grades, by = [*map(Grade, range(60))], [0] * 20 + [1] * 40
    assert points(quantext.grouped_quantile(grades, 0.5, by, **PICK).values) == [9, 39]
    assert points(quantext.rolling_quantile(grades[:4], 0, 3, min_count=1, **PICK)) == [0, 0, 0, 1]


@pytest.mark.filterwarnings(IGNORE_ALL_NAN)
def test_slices_without_values_and_a_missing_y_are_not_compared_with_objects():
    rows = np.array([[Grade(1), None, Grade(3)], [None, None, None]])
    assert points(quantext.nanquantile(rows, 1, axis=1, **PICK)) == [3, None]
    shares = quantext.cdf(rows, [Grade(1), Grade(3), None], axis=1, nan_policy="omit")
    np.testing.assert_array_equal(shares, [[0.5, np.nan], [1, np.nan], [np.nan, np.nan]])
    assert quantext.rank_range(rows[1], Grade(2), nan_policy="omit") == (1, 0)
    assert math.isnan(quantext.cdf(rows[0], None, nan_policy="omit"))


def test_tuples_fill_gaps_as_single_values():
    pairs = np.fromiter([(2, 1), None, (1, 5), None], object)
    assert quantext.nanquantile(pairs, [0, 1], **PICK).tolist() == [(1, 5), (2, 1)]


MONEY = [Decimal(10), Decimal(20), Decimal(30), Decimal(40)]
# Hyndman and Fan's alpha, which equals their beta.
ALPHAS = {
    **{"linear": "1", "weibull": "0", "hazen": "1/2"},
    **{"median_unbiased": "1/3", "normal_unbiased": "3/8", "cunnane": "2/5"},
}


def test_a_float_q_is_the_decimal_that_it_means():
    for found in [
        quantext.percentile(MONEY, 95),
        quantext.quantile(MONEY, np.float32(0.95)),
        quantext.quantile(MONEY, 0.05 * 19),
        quantext.nanquantile([None, *MONEY], [0.95])[0],
        quantext.quantile(MONEY, 0.95, fweights=[1, 1, 1, 1]),
        quantext.grouped_quantile([*MONEY, Decimal(7)], 0.95, [0, 0, 0, 0, 1]).values[0],
        quantext.rolling_quantile(MONEY, 0.95, 4, min_count=1)[-1],
    ]:
        assert (type(found), found) == (Decimal, Decimal("38.5"))


@pytest.mark.parametrize("method", ALPHAS)
def test_decimals_are_interpolated_exactly(method, rng):
    alpha = Fraction(ALPHAS[method])
    for n in (2, 7, 101, 1000):
        cents = sorted(rng.integers(10**6, size=n).tolist())
        percents = [0, 29, 99.9, 100, *(100 * rng.random(9)).round(3).tolist(), 100 * rng.random()]
        found = quantext.percentile([Decimal(x) / 100 for x in cents], percents, method=method)
        for percent, value in zip(percents, found, strict=True):
            place = Fraction(str(percent)) / 100 * (n + 1 - 2 * alpha) + alpha - 1
            whole, share = divmod(min(max(place, 0), n - 1), 1)
            exact = (cents[whole] * (1 - share) + cents[min(whole + 1, n - 1)] * share) / 100
            # Thirds have no last digit, so Decimal rounds them to 28.
            rounding = exact / 10**26 if method == "median_unbiased" else 0
            assert abs(Fraction(value) - exact) <= rounding


@pytest.mark.parametrize("method", INTERPOLATING)
@pytest.mark.parametrize("precision", [3, 28])
def test_a_decimal_is_never_rounded_past_its_neighbours(method, precision):
    for pair in [("8" * 27 + "6", "8" * 28), ("1" * 40, "1" * 39 + "3"), ("9" * 40, "9" * 40)]:
        low, high = map(Decimal, pair)
        with localcontext(prec=precision):
            found = quantext.quantile([high, low], [0, 0.3, 0.5, 0.9, 1], method=method)
        assert (found[0], min(found), max(found), found[-1]) == (low, low, high, high)


def test_the_median_of_decimals():
    assert quantext.median([Decimal("8" * 28), Decimal("8" * 27 + "6")]) == Decimal("8" * 27 + "7")
    assert str(quantext.median(MONEY)) == "25"
    infinite = [Decimal(1), Decimal("Infinity"), Decimal("Infinity")]
    assert quantext.quantile(infinite, [0, 0.2, 0.8]).tolist() == infinite
    assert quantext.median(infinite[:2]) == infinite[1]


def test_floats_beside_a_slice_of_decimals_keep_numpys_result():
    found = quantext.percentile(np.array([MONEY, [10.0, 20.0, 30.0, 40.0]]), 95, axis=1)
    assert found.tolist() == [Decimal("38.5"), np.percentile([10, 20, 30, 40], 95)]


def test_numpys_scalars_among_objects():
    assert quantext.median(np.fromiter([np.int8(100), 120], object)) == 110
    assert quantext.median(np.fromiter([100, np.int8(120)], object)) == 110
    assert quantext.cdf([2**60, 2**60 + 1], np.fromiter([np.int64(2**60)], object)) == 0.5


@pytest.mark.parametrize(("n", "q", "rank"), [(26, 0.28, 7), (101, 0.29, 29)])
def test_a_decimal_that_floats_would_miss_from_either_side(n, q, rank):
    assert quantext.quantile([*map(Decimal, range(n))], q) == rank


@pytest.mark.parametrize("n", [3, 6, 7, 25, 49])
def test_decimals_are_averaged_on_the_steps_on_which_floats_are(n):
    q, method = np.arange(n + 1) / n, "averaged_inverted_cdf"
    found = quantext.quantile([Decimal(10 * k) for k in range(n)], q, method=method)
    assert found.tolist() == np.quantile(10.0 * np.arange(n), q, method=method).tolist()
    assert {*map(type, found)} == {Decimal}


def test_the_midpoint_of_decimals_is_their_plain_mean_wherever_that_is_between_them(rng):
    assert quantext.median([-Decimal(2) / 3, Decimal(2) / 3]) == 0
    for pair in rng.integers(-99, 99, (200, 2)).tolist():
        low, high = Decimal(pair[0]) / 7, Decimal(pair[1]) / 13
        assert quantext.median([low, high]) == (low + high) / 2
    assert quantext.median([Decimal("9e999999"), Decimal("7e999999")]) == Decimal("8e999999")


@pytest.mark.parametrize("method", ["linear", "midpoint_empirical"])
@pytest.mark.parametrize("whole", [0, 10**40 + 1])
def test_a_decimal_tied_with_an_integer_gives_a_decimal(whole, method):
    for pair in ([whole, Decimal(whole)], [Decimal(whole), whole]):
        found = quantext.quantile(pair, 0.5, method=method)
        assert (type(found), found) == (Decimal, whole)


def test_infinite_decimals_give_nan_where_floats_do():
    ends = [Decimal("-inf"), Decimal("inf")]
    assert quantext.median(ends).is_nan()
    assert quantext.quantile(ends, 0.3).is_nan()
    assert quantext.iqr(ends[1:] * 4).is_nan()
    assert quantext.cdf([ends[0], Decimal(1), Decimal(2)], 0, method="linear") == 0.5


def test_the_scaled_iqr_of_decimals():
    assert repr(quantext.iqr(MONEY, scale=2)) == "Decimal('10')"
    assert quantext.iqr(MONEY, scale="normal") == 20 / Decimal("1.3489795003921634")
    rows = np.array([MONEY, [10.0, 20.0, 30.0, 40.0]])
    assert [*map(type, quantext.iqr(rows, axis=1, scale=0.1))] == [Decimal, np.float64]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("dtype", "whole"),
    [
        ("i8", [2**62 + step for step in (0, 1, 2, 3, 10)]),
        ("u8", [2**64 - step for step in (1, 2, 4, 8, 16)]),
        ("i8", [-(2**63), 2**63 - 1]),
        ("i1", [-100, -90, 90, 100]),
        ("u1", [0, 255]),
        ("?", [0, 1]),
    ],
)
def test_numpys_integers_among_objects_give_what_pythons_do(dtype, whole, method):
    pythons = np.array(whole, object)
    numpys = np.array(list(np.array(whole, dtype)), object)
    mixed = np.where(np.arange(len(whole)) % 2, pythons, numpys)
    limits = [*whole, whole[0] + 1, *map(float, whole)]
    for a in (numpys, mixed):
        for call in [
            lambda a: quantext.iqr(a, method=method),
            lambda a: quantext.quantile(a, [0.1, 0.5, 0.8], method=method).tolist(),
            lambda a: [quantext.cdf(a, y, method="linear") for y in limits],
            lambda a: [quantext.rank_range(a, y) for y in limits],
        ]:
            assert call(a) == call(pythons)


def test_the_iqr_of_numpys_wide_integers_among_objects():
    assert quantext.iqr(np.array(list(np.array([0, 1, 2, 3, 10]) + 2**62), object)) == 2


def test_the_median_of_nanoseconds_among_objects_is_a_duration():
    a = np.array([np.timedelta64(2, "ns"), np.timedelta64(6, "ns")], object)
    assert_same(quantext.median(a), np.timedelta64(4, "ns"))


def test_the_iqr_of_quartiles_of_different_types():
    a = [1, Decimal(2), 3, Decimal("4.5"), 7, 9]
    assert quantext.iqr(a) == quantext.iqr([-x for x in a]) == 5
    assert quantext.iqr(a, scale=2) == 2.5
    for unlike in (["a", "b"], [Fraction(1, 3), Decimal(2)]):
        with pytest.raises(TypeError, match=r"^a (has values that cannot be ordered|holds text)"):
            quantext.iqr(np.array(unlike, object), **PICK)


@dataclass(order=True, frozen=True)
class Reading:
    level: int
    is_valid: bool = False


def test_only_arrows_scalars_are_null_for_being_invalid():
    readings = [Reading(3), Reading(1), Reading(2)]
    assert quantext.quantile(readings, 0.5, **PICK) == Reading(2)
    assert quantext.cdf(readings, Reading(1)) == 1 / 3
    assert quantext.grouped_quantile([5, 6, 7], 0.5, readings).values.tolist() == [6, 7, 5]


def test_a_huge_view_of_objects_is_refused_at_once():
    repeated = np.broadcast_to(np.array(1, object), 2**40)
    windows = np.lib.stride_tricks.sliding_window_view(np.ones(2**20, object), 2**19)
    for view in (repeated, np.ma.MaskedArray(repeated), windows):
        for call in (quantext.median, quantext.iqr, lambda a: quantext.nanquantile(a, 0.5, -1)):
            with pytest.raises(MemoryError, match=r"^a cannot be read: a view of .* objects"):
                call(view)
        with pytest.raises(MemoryError, match=r"^y cannot be read"):
            quantext.cdf([1], view)
