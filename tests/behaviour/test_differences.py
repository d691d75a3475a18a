"""Inputs that NumPy or other libraries get wrong, and the right values."""

import datetime
import inspect
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from numpy import inf, nan
from numpy.testing import assert_array_equal

import quantext
from quantext import nanquantile, percentile, quantile
from tests import oracle
from tests.helpers import INTERPOLATING, METHODS, assert_same

MIN = {"method": "empirical_min"}


def up_to(n):
    return np.arange(1, n + 1)


@pytest.mark.parametrize(
    ("function", "a", "q", "options", "expected"),
    [
        (percentile, up_to(1000), 99.9, MIN, 999),
        (quantile, up_to(25), 0.28, MIN, 7),
        (quantile, up_to(20), 1 - 0.95, MIN, 1),
        (quantile, up_to(10), np.linspace(0, 1, 11), MIN, [1, *range(1, 11)]),
        (quantile, up_to(4099), np.float16(0.5), {"method": "inverted_cdf"}, 2050),
        (quantile, [2, 7, inf], 0.5, {}, 7),
        (quantile, [3, inf], [0, 0.25, 0.5, 1], {}, [3, inf, inf, inf]),
        (quantile, np.int8([-100, 100]), 0.5, {}, 0),
        (quantile, [-1.5e308, 1.5e308], 0.5, {}, 0),
        (quantile, [True, False, True, True], 0.5, {}, 1.0),
        (quantile, np.array([9, nan, 1, 5, 3], object), 0.5, {}, nan),
        (quantile, np.ma.masked_equal([-999, -999, 1, 2, 3], -999), 0.5, {}, 2.0),
        (quantile, up_to(6), 0.5, {**MIN, "weights": [0.3] * 6}, 3),
        (
            nanquantile,
            [[1.0, 2, 3], [4, 5, 6]],
            0.5,
            {"axis": 1, "method": "inverted_cdf", "weights": [1, 1, 5]},
            [3, 6],
        ),
    ],
)
def test_reported_faults(function, a, q, options, expected):
    assert_array_equal(function(a, q, **options), expected)


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", "g", "O"])
@pytest.mark.parametrize("method", METHODS)
def test_infinities(method, dtype):
    q = np.linspace(0, 1, 25)
    finite = quantile([-1e6, 2, 7, 1e6, 1e6], q, method=method)
    expected = np.where(finite > 7, inf, np.where(finite < 2, -inf, finite))
    a = np.array([inf, 2, -inf, 7, inf], dtype)
    np.testing.assert_allclose(quantile(a, q, method=method).astype(float), expected, rtol=1e-9)
    one_by_one = [float(quantile(a, one, method=method)) for one in q.tolist()]
    assert_array_equal(np.isinf(one_by_one), np.isinf(expected))


@pytest.mark.parametrize("method", ["linear", "hazen", "midpoint", "midpoint_empirical"])
@pytest.mark.parametrize("q", [0.5, Fraction(1, 2)])
def test_between_opposite_infinities_is_nan(method, q):
    assert np.isnan(quantile([-inf, inf], q, method=method))


@pytest.mark.parametrize("dtype", ["i1", "i2", "i4", "i8", "u1", "u8", "f2", "f4", "f8"])
def test_neighbours_whose_difference_overflows(dtype):
    info = np.finfo(dtype) if dtype[0] == "f" else np.iinfo(dtype)
    a = np.array([info.max, info.min], dtype)
    high, low = map(Fraction, a.tolist())
    for q in (0.0, 0.25, 0.5, 0.75, 1.0):
        result = quantile(a, q)
        assert result == result.dtype.type(float(low + (high - low) * Fraction(q)))
    assert quantile(a, 0.5, method="midpoint_empirical") == float((low + high) / 2)
    assert quantile(a[[0, 0]], 0.5, method="midpoint_empirical") == float(high)


@pytest.mark.parametrize("dtype", ["m8[ns]", "M8[ns]"])
def test_times_at_the_ends_of_their_range(dtype):
    a = np.array([-(2**63) + 2, 2**63 - 2]).view(dtype)
    assert quantile(a, [0, 0.25, 0.5, 1.0]).view(np.int64).tolist() == [
        -(2**63) + 2,
        -(2**62) + 1,
        0,
        2**63 - 2,
    ]


@pytest.mark.parametrize(
    ("pair", "expected"),
    [((1, 2), 1), ((-2, -1), -1), ((-3, 2), 0), ((2**63 - 2, 2**63 - 1), 2**63 - 2)],
)
def test_the_midpoint_of_times_is_cut_toward_zero(pair, expected):
    assert quantext.median(np.int64(pair).view("m8[ns]")).view(np.int64) == expected


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8"])
def test_the_midpoint_of_floats_is_correctly_rounded(dtype, rng):
    bits = np.frombuffer(rng.bytes(8000), dtype).reshape(-1, 2)
    tiny = np.finfo(dtype).smallest_subnormal * rng.integers(9, size=(30, 2)).astype(dtype)
    pairs = np.vstack([bits[np.isfinite(bits).all(axis=1)], tiny])
    expected = np.array([oracle.mean(*pair) for pair in pairs.tolist()]).astype(dtype)
    assert_same(quantext.median(pairs, axis=1), expected)


@pytest.mark.parametrize("method", INTERPOLATING)
def test_bools_count_as_0_and_1(method):
    a, q = np.array([True, False, True, False]), np.float32([0.3, 0.5])
    assert_same(quantile(a, q, method=method), quantile(a.astype(float), q, method=method))


@pytest.mark.parametrize("function", [quantile, nanquantile])
@pytest.mark.parametrize("method", ["linear", "lower", "empirical_min", "midpoint_empirical"])
@pytest.mark.parametrize("dtype", ["f4", "i8", "?", "M8[s]", "O"])
def test_empty_slices(function, method, dtype):
    with pytest.warns(RuntimeWarning, match="Empty slice") as caught:
        result = function(np.empty((2, 0), dtype), [0.1, 0.5, 0.9], axis=1, method=method)
        scalar = function(np.empty(0, dtype), 0.9, method=method)
    assert result.shape == (3, 2)
    assert (result != result).all()
    assert scalar != scalar
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert function(np.empty((0, 2), dtype), 0.5, axis=1, method=method).shape == (0,)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dtype", ["f8", "i2", "m8[s]", "O"])
def test_masked_values_are_left_out(method, dtype, rng):
    a = np.ma.MaskedArray(rng.integers(99, size=(6, 9)).astype(dtype), rng.random((6, 9)) < 0.4)
    a[2] = np.ma.masked
    result = quantile(a, [0.2, 0.5], axis=1, method=method)
    assert result.mask.tolist() == [[row == 2 for row in range(6)]] * 2
    for row in (0, 1, 3, 4, 5):
        assert_same(result.data[:, row], quantile(a[row].compressed(), [0.2, 0.5], method=method))
    assert quantile(a[2], 0.5, method=method) is np.ma.masked


def test_nan_under_a_mask_does_not_propagate():
    a = np.ma.MaskedArray([[1, nan, 3], [1, nan, 3]], [[0, 1, 0], [1, 0, 0]])
    assert_array_equal(quantile(a, 0.5, axis=1).filled(0), [2, nan])
    assert nanquantile(a, 0.5, axis=1).tolist() == [2, 3]


@pytest.mark.parametrize("shuffle", [False, True])
def test_more_float16_values_than_float16_can_count(shuffle, rng):
    a = np.linspace(0, 100, 70_000).astype("f2")
    a = rng.permutation(a) if shuffle else a
    assert percentile(a, [50, 100]).tolist() == [50, 100]
    assert_same(percentile(a, 100), np.float16(100))


def test_a_wholly_masked_slice_in_out():
    a = np.ma.MaskedArray([[1, 2], [3, 4]], [[1, 1], [0, 0]])
    assert_array_equal(quantile(a, 1.0, 1, np.zeros(2), **MIN), [nan, 4])
    assert quantile(a, 1.0, 1, np.ma.zeros(2, int), **MIN).tolist() == [None, 4]
    with pytest.raises(ValueError, match="out must be a masked or float"):
        quantile(a, 1.0, 1, np.zeros(2, int), **MIN)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_matrix_is_a_2d_array():
    a = np.arange(12.0).reshape(3, 4)
    for axis in (None, 0, 1):
        assert_same(quantile(np.matrix(a), [0.3, 0.5], axis), quantile(a, [0.3, 0.5], axis))


def test_object_arrays_with_nan_and_dates():
    a = np.array([[9, nan, 1, 5], [4, 2, 3, 1]], object)
    assert_array_equal(quantile(a, 0.5, axis=1).astype(float), [nan, 2.5])
    assert nanquantile(a, 0.5, axis=1, method="midpoint_empirical").tolist() == [5, 2.5]
    days = [datetime.datetime(2013, 1, day) for day in (9, 1)]
    assert quantext.median(days) == quantile(days, 0.5) == datetime.datetime(2013, 1, 5)


def test_an_all_nan_slice_warns_and_leaves_the_dtype_alone():
    with pytest.warns(RuntimeWarning, match="All-NaN slice encountered"):
        result = nanquantile(np.float32([[nan, nan], [1, 2]]), [0.5], axis=1)
    assert_same(result, np.array([[nan, 1.5]]))


def test_the_axes_of_a_2d_q_come_first_in_the_nan_functions(rng):
    a, q = rng.random((3, 4, 5)), [[0.1], [0.6]]
    assert_same(nanquantile(a, q, axis=(0, 2)), np.quantile(a, q, axis=(0, 2)))


def test_float_data_takes_an_exact_q():
    assert_same(quantile([1.0, 2.0, 5.0], Fraction(3, 4)), np.float64(3.5))
    assert_same(quantile([1.0, 2.0], [Decimal("0.5")], method="hazen"), np.array([1.5]))
    assert quantile([1, 2], [Decimal("0.5")], method="hazen").tolist() == [1.5]


def test_interpolation_is_a_deprecated_alias():
    with pytest.warns(DeprecationWarning, match="interpolation"):
        assert percentile([1, 2], 50, interpolation="higher") == 2
    with pytest.raises(TypeError, match="not both"):
        percentile([1, 2], 50, method="lower", interpolation="higher")


@pytest.mark.parametrize("shape", [(40, 30), (2, 5000), (9, 2000)])
def test_overwrite_input_is_only_leave_to_reorder(shape, rng):
    a = rng.random(shape)
    a[0, :2] = nan
    for data in (
        a,
        a[1:],
        np.lib.stride_tricks.sliding_window_view(a[1].copy(), 5, writeable=True),
    ):
        expected, rows = nanquantile(data, [0.1, 0.7], axis=1), np.sort(data)
        assert_same(nanquantile(data, [0.1, 0.7], axis=1, overwrite_input=True), expected)
        assert_same(np.sort(data), rows)
    a.flags.writeable = False
    assert_same(quantile(a, 0.3, axis=1, overwrite_input=True), quantile(a, 0.3, axis=1))


def test_overlapping_lanes_are_not_overwritten(rng):
    windows = np.lib.stride_tricks.sliding_window_view(rng.random(4000), 100, writeable=True)
    expected = np.quantile(windows, 0.3, axis=1)
    assert_same(quantile(windows, 0.3, axis=1, overwrite_input=True), expected)


def test_out_may_overlap_the_input():
    a = np.array([[5.0, 1], [3, 2], [4, 9]])
    assert quantile(a, 0.5, axis=0, out=a[0]).tolist() == [4, 2]


def test_numpys_error_state_does_not_leak_in():
    with np.errstate(all="raise"):
        assert quantile([-inf, 1e-320, 3e-320, inf], [0.1, 0.5]).tolist() == [-inf, 2e-320]


def test_dtypes_whose_size_differs_between_platforms():
    assert quantext.quantile([1.0, 2, 3], Fraction(1, 3)) == pytest.approx(5 / 3, rel=1e-15)
    ends = np.array([-1e308, 1e308], "g")
    assert float(quantext.quantile(ends, 0.1)) == pytest.approx(-8e307, rel=1e-15)


class View(np.ndarray):
    """It knows the array that it was cut from, and its arithmetic gives plain arrays."""

    def __array_finalize__(self, source):
        self.parent = getattr(source, "parent", source)

    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        return getattr(ufunc, method)(*map(np.asarray, inputs), **options)


class NoArithmetic(np.ndarray):
    __array_ufunc__ = None


class NotAllZero(np.ndarray):
    def __array_finalize__(self, source):
        if not np.asarray(self).any():
            raise ValueError("all zero")


class WarnsOfSums(np.ndarray):
    def __add__(self, other):
        warnings.warn("angles are being added", stacklevel=2)
        return super().__add__(other)


class WrapsWithThreeArguments(np.ndarray):
    def __array_wrap__(self, array, context, return_scalar):
        return array.view(type(self))


class WrapsWithTwoArguments(np.ndarray):
    def __array_wrap__(self, array, context):
        return array.view(type(self))


@pytest.mark.parametrize(
    "kind",
    [View, NoArithmetic, NotAllZero, WarnsOfSums, WrapsWithThreeArguments, WrapsWithTwoArguments],
)
def test_a_result_is_plain_where_the_arithmetic_of_its_subclass_is(kind):
    expected = np.ndarray if kind is View else kind
    a = np.arange(12.0).reshape(3, 4).view(kind)
    for found in [
        quantile(a, 0.5, 0),
        quantile(a, 0.5, 0, method="empirical_min"),
        quantext.rolling_quantile(a, 0.5, 3)[2],
    ]:
        assert (type(found), found.tolist()) == (expected, [4, 5, 6, 7])


def test_a_single_result_of_a_subclass_is_a_scalar():
    assert_same(quantile(np.arange(5.0).view(np.recarray), 0.5), np.float64(2))


def test_the_midpoint_of_large_negative_integers():
    assert quantext.median([-(2**53) - 1, -1]) == -(2**52) - 1
    assert quantile(np.array([[-(2**53) - 1, -1]]), 0.5, 1).tolist() == [-(2**52) - 1]


@pytest.mark.parametrize("dtype", [float, object])
def test_numpys_marker_for_keepdims_that_is_not_given(dtype):
    not_given = inspect.signature(np.nanquantile).parameters["keepdims"].default
    assert nanquantile(np.ones((2, 3), dtype), 0.5, 1, keepdims=not_given).shape == (2,)


def test_the_median_of_a_view_of_nulls_is_numpys_nan():
    assert_same(quantext.median(np.array([None]).view(View)), np.float64(nan))
