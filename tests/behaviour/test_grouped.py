"""`grouped_quantile`: each result is `quantile` of its group, bit for bit."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import quantext
from benchmarks.suite.quantiles import extra_peak
from quantext import grouped_quantile
from tests.helpers import AWKWARD, IGNORE_ALL_NAN, METHODS, OnFirstUse, assert_same, awkward

pd = OnFirstUse("pandas")
pint = OnFirstUse("pint")

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)
MIN = {"method": "empirical_min"}


def check(a, q, by, axis=0, nan_policy="propagate", **options):
    groups, values, counts = grouped_quantile(a, q, by, axis, nan_policy=nan_policy, **options)
    function = quantext.nanquantile if nan_policy == "omit" else quantext.quantile
    assert_same(groups, np.unique(by))
    for place, label in enumerate(groups):
        own = {k: v if k == "method" else v[by == label] for k, v in options.items()}
        part = a.compress(by == label, axis)
        expected = function(part, q, axis, keepdims=True, **own)
        found = values.take([place], np.ndim(q) + axis)
        assert_array_equal(np.ma.getmaskarray(found), np.ma.getmaskarray(expected))
        assert_same(np.ma.compressed(found), np.ma.compressed(expected))
        present = ~np.ma.getmaskarray(part) & ((part == part) | (nan_policy != "omit"))
        each = own.get("fweights", own.get("weights", np.ones(part.shape[axis])) > 0)
        counted = np.moveaxis(np.ma.filled(present, 0), axis, -1) @ np.asarray(each, np.int64)
        assert_same(counts.take(place, axis), counted)


def unequal(rng, n):
    return rng.zipf(1.3, n) % 23


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dtype", ["f4", "i2", "m8[s]"])
def test_every_method(method, dtype, rng):
    a = rng.integers(999, size=400).astype(dtype)
    for q in (0.3, [[0.0, 0.5], [0.99, 1.0]]):
        check(a, q, unequal(rng, 400), method=method)


@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("policy", ["propagate", "omit"])
def test_awkward_data_masks_and_weights(kind, policy, rng):
    for shape, axis in [((300,), 0), ((2, 150, 3), 1)]:
        a, by = awkward(rng, shape, kind), unequal(rng, shape[axis])
        check(a, [0.1, 0.5], by, axis, policy)
        check(np.ma.MaskedArray(a, rng.random(shape) < 0.4), [0.5], by, axis, policy)
        check(a, [0.5], by, axis, policy, fweights=rng.integers(1, 5, by.size))
        check(a, [0.5], by, axis, policy, weights=rng.random(by.size), method="midpoint_empirical")


@pytest.mark.parametrize("dtype", ["?", "u8", ">f8", "f2", "g", "O", "U3"])
def test_dtypes(dtype, rng):
    check(rng.integers(9, size=200).astype(dtype), [0.4], unequal(rng, 200), **MIN)


@pytest.mark.parametrize("policy", ["propagate", "omit"])
def test_many_groups_of_every_size(policy, rng):
    sizes = [*range(1, 70), 1000, 1010, 20_000, 20_000]
    by = rng.permutation(np.arange(len(sizes)).repeat(sizes))
    a = awkward(rng, (2, by.size), "plain")
    a[rng.random(a.shape) < 0.01] = np.nan
    check(a, [0.1, 0.5], by, 1, policy)
    check(np.ma.masked_less(a[0], -1), 0.9, by, 0, policy, fweights=rng.integers(1, 5, by.size))


def skewed_labels(rng):
    """Sizes from 1 to 100,000: many short groups, and more values than one stretch holds."""
    sizes = [*rng.integers(1, 4, 200), *rng.integers(5, 9, 70), *rng.integers(65, 129, 70)]
    sizes += [*np.geomspace(1, 10_000, 30).astype(int), 100_000]
    return rng.permutation(rng.permutation(len(sizes)).repeat(sizes))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_skewed_sizes_by_every_method(method, dtype, rng):
    by = skewed_labels(rng)
    a = awkward(rng, by.size, "some NaN").astype(dtype)
    in_order = a[by.argsort(kind="stable")]
    parts = np.split(in_order, np.bincount(by).cumsum()[:-1])
    for function, policy in [(quantext.quantile, "propagate"), (quantext.nanquantile, "omit")]:
        found = grouped_quantile(a, [0.3, 0.99], by, method=method, nan_policy=policy)
        expected = [function(part, [0.3, 0.99], method=method) for part in parts]
        assert_same(found.values, np.transpose(expected))


@pytest.mark.parametrize("dtype", ["f8", "i1", "u8", "?", "M8[s]"])
def test_skewed_sizes_with_masks_weights_and_counts(dtype, rng):
    by = skewed_labels(rng)[:30_000]
    a = (rng.integers(-9, 128, by.size) if dtype != "?" else rng.random(by.size) < 0.5).astype(
        dtype
    )
    check(a, [0, 0.5, 1], by, **MIN)
    check(np.ma.MaskedArray(a, rng.random(by.size) < 0.3), 0.5, by, **MIN)
    check(a, 0.9, by, fweights=rng.integers(1, 5, by.size))
    check(a, 0.9, by, weights=rng.random(by.size), **MIN)


def test_skewed_sizes_with_missing_labels_and_values_as_in_pandas(rng):
    labels = pd.Series(skewed_labels(rng))
    a = pd.Series(awkward(rng, labels.size, "plain")).mask(rng.random(labels.size) < 0.1)
    times = pd.to_datetime(labels * 3600, unit="s").mask(labels % 7 == 0)
    zoned = times.dt.tz_localize("UTC").dt.tz_convert("Asia/Kolkata")
    text = labels.map("n{}".format).mask(times.isna())
    keys = [times, zoned, times.dt.date, times.dt.to_period("D"), times - times.min(), text]
    keys += [text.astype(object), text.astype("category"), labels.mask(times.isna()) / 3]
    keys += [labels * 10**12, labels * 50, labels.astype("Int16").mask(times.isna())]
    for by in [*[(key,) for key in keys], (text, zoned), (labels % 5, times.dt.to_period("D"))]:
        groups = a.groupby(list(by), observed=True)
        expected = groups.quantile(0.99)
        found = grouped_quantile(a, 0.99, by, nan_policy="omit")
        assert_allclose(found.values, expected, rtol=1e-12, atol=1e-12)
        assert_array_equal(found.counts, groups.count())
        for level, own in enumerate(found.groups):
            assert list(own) == expected.index.get_level_values(level).tolist()


def test_groups_that_only_seem_to_be_of_one_size():
    for a in ([np.nan, np.nan, 1, 2, 3, 4], [np.nan, 1, 2, np.nan, np.nan, np.nan]):
        for by in ([0, 0, 1, 1, 2, 2], [0, 1, 1, 2, 2, 2]):
            for policy in ("propagate", "omit"):
                check(np.array(a), 0.5, np.array(by), nan_policy=policy)


@pytest.mark.parametrize("dtype", ["i8", ">i4", "u8", "M8[ns]", ">m8[s]"])
def test_labels_that_are_equal_steps_apart_but_for_one(dtype, rng):
    for odd_one in (0, 1):
        by = 5 + rng.integers(200, size=3000) * 10**7
        by[1] += odd_one
        groups, _, counts = grouped_quantile(np.ones(by.size), 0.5, by.astype(dtype))
        expected, sizes = np.unique(by.astype(dtype), return_counts=True)
        assert_array_equal(groups, expected)
        assert_array_equal(counts, sizes)


def test_the_flights_as_pandas_groups_them(flights):
    for keys in (["carrier"], ["tailnum"], ["time_hour"], ["origin", "month", "tailnum"]):
        groups = flights.groupby(keys).arr_delay
        by = tuple(flights[key] for key in keys)
        result = grouped_quantile(flights.arr_delay, 0.99, by, nan_policy="omit")
        assert_allclose(result.values, groups.quantile(0.99), rtol=1e-12, atol=1e-12)
        assert_array_equal(result.counts, groups.count())
        for level, labels in enumerate(result.groups):
            assert labels.tolist() == groups.size().index.get_level_values(level).tolist()


TEXT = ["b", None, "a", "b", "c"]
LABELS = {  # the second is missing, and the first and the fourth are the middle group
    "floats": [0.0, np.nan, -np.inf, -0.0, 7.5],
    "a list with None": [5, None, -3, 5, 2**62 + 1],
    "masked": np.ma.masked_equal(np.int8([5, 0, -128, 5, 127]), 0),
    "times": np.array([5, "NaT", 3, 5, 9], "M8[s]"),
    "text": TEXT,
    "text with NaN": ["b", np.nan, "a", "b", "c"],
    "large integers with NaN": [2**60 + 1, np.nan, 2**60, 2**60 + 1, 2**60 + 2],
    "a tuple of text": tuple(TEXT),
    "StringDType": np.array(TEXT, np.dtypes.StringDType(na_object=None)),
}


def check_labels(by, given):
    groups, values, counts = grouped_quantile([1, 100, 5, 3, 7], 0.5, by)
    assert (values.tolist(), counts.tolist()) == ([5, 2, 7], [1, 2, 1])
    assert list(groups) == [given[2], given[0], given[4]]


@pytest.mark.parametrize("name", LABELS)
def test_kinds_of_label(name):
    check_labels(LABELS[name], LABELS[name])


def test_categories_keep_an_order_that_is_only_listed():
    by = pd.Categorical(["y", None, "z", "y", "x"], ["z", "unused", "y", "x"])
    check_labels(by, by)


@pytest.mark.parametrize("dtype", ["?", "i1", "u1", ">i2", "i8", "u8", "f2", "f8", "g", "U7", "S3"])
def test_labels_over_their_whole_range(dtype, rng):
    if dtype[0] in "USg?":
        pool = rng.integers(999 if dtype != "?" else 2, size=3000).astype(dtype)
    else:
        pool = np.frombuffer(rng.bytes(8 * 3000), dtype)[:3000]
    by = pool[rng.integers(3000, size=5000)]
    groups, _, counts = grouped_quantile(np.ones(5000), 0.5, by)
    expected, sizes = np.unique(by[by == by], return_counts=True)
    assert_array_equal(groups, expected)
    assert_array_equal(counts, sizes)


def test_containers_keep_their_meaning():
    by, unit = [0, 0, 1, 1], pint.get_application_registry().ms
    assert (grouped_quantile([1, 3, 5, 9] * unit, 0.5, by).values == [2, 7] * unit).all()
    sizes = pd.Categorical(["small", "large", "small", None], ["small", "large"], ordered=True)
    assert grouped_quantile(sizes, 1, by, nan_policy="omit", **MIN).values.tolist() == [
        "large",
        "small",
    ]
    large = pd.array([2**53 + 1, 0, 2**53 + 3, None])
    assert_same(
        grouped_quantile(large, 1, by, nan_policy="omit", **MIN).values, 2**53 + np.int64([1, 3])
    )
    first, second = grouped_quantile(large, 1, by, **MIN).values
    assert (first, np.isnan(second)) == (2**53 + 1, True)


def test_nothing_and_one_group():
    for by in ([], ([], []), np.array([], "M8[s]")):
        assert grouped_quantile([], [0.1, 0.5], by).values.shape == (2, 0)
    assert grouped_quantile([1, 2], 0.5, [None, None]).counts.shape == (0,)
    assert grouped_quantile(np.ones((2, 0)), 0.5, [1, 1]).values.shape == (1, 0)
    assert grouped_quantile([1, 2], [], [1, 1]).counts.tolist() == [2]
    assert grouped_quantile([1, 2], 0.5, [7, 7]).values.tolist() == [1.5]
    with pytest.warns(RuntimeWarning, match="All-NaN"):
        grouped_quantile([1, np.nan], 0.5, [1, 2], nan_policy="omit")


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"by": [1, 2]}, ValueError, r"by must have one label for each of the 3.*\(2,\)"),
        ({"by": ([1, 2, 3], [1])}, ValueError, r"by\[1\] must have one label"),
        ({"by": "route"}, ValueError, "by must have one label"),
        ({"by": np.array([1, "a", 2], object)}, TypeError, "by has labels that cannot"),
        ({"by": {1, 2, 3}}, TypeError, "by is a set"),
        ({"axis": None}, TypeError, "axis must be one integer"),
        ({"axis": 1}, np.exceptions.AxisError, "axis 1"),
        ({"q": 50}, ValueError, "q has 50"),
        ({"nan_policy": "raise"}, ValueError, "a contains NaN"),
        ({"weights": [1, 1, 1]}, ValueError, "midpoint_empirical.*fweights"),
        ({"weights": [1, np.inf, 1], **MIN}, ValueError, "finite sum"),
        ({"fweights": [1, 0.5, 1]}, ValueError, "fweights must hold whole numbers"),
    ],
)
def test_bad_arguments(arguments, error, message):
    a = np.array([3, 1, np.nan])
    with pytest.raises(error, match=message):
        grouped_quantile(a, **{"q": 0.5, "by": [1, 1, 2], **arguments})
    assert_array_equal(a, [3, 1, np.nan])


@pytest.mark.parametrize("labels", ["16", "200,000", "unequal", "sparse"])
def test_scratch_memory_is_within_three_times_the_values(labels, rng):
    a = rng.random(2 * 10**6)
    by = rng.integers(16 if labels == "16" else 200_000, size=a.size)
    by = {"unequal": by * (by < 20_000), "sparse": by // 40 * 10**9}.get(labels, by)
    assert extra_peak(lambda: grouped_quantile(a, 0.5, by)) < 3 * a.nbytes


@pytest.mark.parametrize("keyword", ["weights", "fweights"])
def test_the_weight_of_a_row_without_a_label_is_not_read(keyword):
    by = ["a", "a", "a", None]
    for unusable in (np.nan, np.inf, None, 2**60 + 0.0, 0.5):
        weights = {keyword: [1, 1, 1, unusable]}
        assert grouped_quantile([1, 2, 3, 4], 0.5, by, **weights, **MIN).values.tolist() == [2]
    with pytest.raises(ValueError, match="non-negative"):
        grouped_quantile([1, 2, 3, 4], 0.5, by, **{keyword: [1, 1, 1, -1]}, **MIN)


@pytest.mark.parametrize("keyword", ["weights", "fweights"])
@pytest.mark.parametrize("size", [1, 30_000])
@pytest.mark.parametrize("zero", [0, 0.0])
def test_a_group_without_weight_is_empty(keyword, size, zero):
    a, by, weights = (np.repeat(x, size) for x in ([1, 2], ["a", "b"], [1, zero]))
    with pytest.warns(RuntimeWarning, match="Empty slice"):
        _, values, counts = grouped_quantile(a, 0.5, by, **{keyword: weights}, **MIN)
    assert_array_equal(values, [1, np.nan])
    assert counts.tolist() == [size, 0]


def test_two_keys_with_more_pairs_than_32_bits_can_number():
    first, second = np.arange(70_000), np.arange(70_000)[::-1]
    found = grouped_quantile(first, 0.5, (first, second))
    assert_array_equal([*found.groups, found.values], [first, second, first])


@pytest.mark.parametrize("nan_policy", ["propagate", "omit"])
@pytest.mark.parametrize("keyword", [None, "weights", "fweights"])
@pytest.mark.parametrize("dtype", ["f8", "m8[s]", "O"])
def test_the_counts_need_no_q(dtype, keyword, nan_policy):
    by = [0, 1, 1, 2, 2, 2, 2, None]
    assert grouped_quantile(np.arange(8.0), [], by).counts.tolist() == [1, 2, 4]
    a = np.arange(8).astype(dtype)
    a[2] = "NaT" if dtype == "m8[s]" else np.nan
    options = {"method": "empirical_min", "nan_policy": nan_policy}
    options |= {keyword: [2, 1, 3, 0, 1, 1, 4, 1]} if keyword else {}
    for data in (a, np.ma.MaskedArray(a, np.arange(8) == 4), np.column_stack([a, a])):
        found = grouped_quantile(data, [], by, **options)
        assert_same(found.counts, grouped_quantile(data, 0.5, by, **options).counts)
        assert found.values.shape == (0, *found.counts.shape)


def test_groups_are_empty_where_every_weight_is_0():
    with pytest.warns(RuntimeWarning, match="Empty slice"):
        found = grouped_quantile([1, 2, 3], 0.5, [0, 0, 1], weights=[0] * 3, method="empirical_min")
    assert_same(found.values, np.array([np.nan, np.nan]))
    assert found.counts.tolist() == [0, 0]


@pytest.mark.parametrize(
    "texts",
    [
        "b|a|ab|B||~|a b",
        "b|a|a\0",
        "b|é|a|z",
        "route/10|route/100|route/09",
        "12345678b|12345678a|0",
    ],
)
def test_text_labels_are_in_pythons_order(texts):
    texts = texts.split("|")
    groups, values, _ = grouped_quantile(range(len(texts)), 0, np.array(texts, object))
    assert groups.tolist() == sorted(texts) == [texts[index] for index in values]
