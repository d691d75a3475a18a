"""Labels in other libraries' containers."""

from collections import namedtuple
from datetime import datetime
from functools import partial
from itertools import product
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from quantext import grouped_quantile
from tests.behaviour.test_grouped import TEXT, check_labels
from tests.helpers import assert_same


def test_a_multiindex_groups_as_its_levels_do():
    index = pd.MultiIndex.from_arrays([list("aaaa"), [1, np.nan, np.nan, np.nan]])
    for by in (index, index.to_flat_index(), index.to_numpy()):
        groups, values, counts = grouped_quantile([1, 10, 20, 60], 0.5, by)
        assert (groups.tolist(), values.tolist(), counts.tolist()) == ([("a", 1)], [1], [1])
    sizes = pd.Categorical(["small", "large", "small", "small"], ["small", "large"])
    levels = sizes, pd.array([2**60 + 1, 1, 2**60, None])
    result = grouped_quantile([1, 2, 3, 4], 0.5, pd.MultiIndex.from_arrays(levels))
    assert_same(result.values, grouped_quantile([1, 2, 3, 4], 0.5, levels).values)
    assert result.groups.tolist() == [("small", 2**60), ("small", 2**60 + 1), ("large", 1)]


@pytest.mark.parametrize("labels", [[True, None, False], [7, None, 3]], ids=["bools", "integers"])
def test_labels_beside_nulls_in_a_list_keep_their_type(labels):
    groups, values, _ = grouped_quantile([1, 2, 3], 0.5, labels)
    assert [(type(x), x) for x in groups.tolist()] == [(type(x), x) for x in labels[::-2]]
    assert values.tolist() == [3, 1]


def test_bools_beside_nulls_in_pandas_give_an_array_of_bools():
    groups = grouped_quantile([1, 2, 3], 0.5, pd.Series([True, None, False])).groups
    assert_same(groups, np.array([False, True]))


def test_an_enum_of_polars_with_a_category_that_is_not_used():
    letters = ["y", None, "z", "y", "x"]
    check_labels(pl.Series(letters, dtype=pl.Enum(["z", "unused", "y", "x"])), letters)


@pytest.mark.parametrize("dtype", [object, "string[python]"])
def test_texts_that_differ_after_a_zero_byte_are_different_labels(dtype):
    texts = ["a\0b", "a", "\ud801", "a\0c", "\ud800"]
    groups = grouped_quantile(range(5), 0.5, pd.Series(texts, dtype=dtype)).groups
    assert groups.tolist() == sorted(texts)


OSLO = ZoneInfo("Europe/Oslo")
FIRST, SECOND = (datetime(2023, 10, 29, 2, tzinfo=OSLO, fold=fold) for fold in (0, 1))
Reading = namedtuple("Reading", "site time")
as_objects = partial(np.fromiter, dtype=object)


@pytest.mark.parametrize("make", [list, as_objects, partial(pd.Series, dtype=object)])
@pytest.mark.parametrize("of_pandas", [*product([False, True], repeat=3)])
def test_the_two_times_of_a_repeated_hour_are_different_labels(make, of_pandas):
    pairs = zip([SECOND, FIRST, SECOND], of_pandas, strict=True)
    times = [pd.Timestamp(time) if is_of_pandas else time for time, is_of_pandas in pairs]
    groups, values, _ = grouped_quantile([1, 5, 3, 0], 0.5, make([*times, None]))
    assert list(map(str, groups)) == [str(FIRST), str(SECOND)]
    assert values.tolist() == [5, 2]
    for hold in [lambda x: ("a", x), lambda x: ("a", (x,)), partial(Reading, "a")]:
        labels = [*map(hold, times), None]
        groups, values, _ = grouped_quantile([1, 5, 3, 0], 0.5, pd.Series(labels))
        assert (str(groups.tolist()), values.tolist()) == (str(labels[1:3]), [5, 2])


@pytest.mark.parametrize("unit", ["s", "ns"])
def test_zoned_labels_of_pandas_are_an_index_with_their_unit_and_zone(unit):
    expected = pd.to_datetime([FIRST, SECOND], utc=True).tz_convert("Europe/Oslo").as_unit(unit)
    times = pd.Series(expected[[1, 0, 1]]).reindex(range(4))
    of_arrow = times.astype(pd.ArrowDtype(pa.timestamp(unit, "Europe/Oslo")))
    for by in (times, times.array, times.astype("category"), of_arrow):
        alone, values, _ = grouped_quantile([1, 5, 3, 0], 0.5, by)
        pd.testing.assert_index_equal(alone, expected)
        assert values.tolist() == [5, 2]
        among_keys = grouped_quantile(range(4), 0.5, ([0, 0, 1, 1], by)).groups[1]
        pd.testing.assert_index_equal(among_keys, expected[[0, 1, 1]])
        pd.testing.assert_index_equal(grouped_quantile([], 0.5, by[:0]).groups, expected[:0])


def test_zones_as_arrow_may_spell_them():
    def label(seconds, zone):
        return grouped_quantile([1], 0.5, pa.array([seconds], pa.timestamp("s", zone))).groups[0]

    for zone, hour in [("utc", 0), ("europe/berlin", 1), ("+0200", 2)]:
        assert str(label(0, zone)) == f"1970-01-01 0{hour}:00:00+0{hour}:00"
    with pytest.raises(ValueError, match=r"^by has the unknown time zone 'Mars'"):
        label(0, "Mars")
    for seconds, zone in [(253402300799, "Europe/Berlin"), (-62135596800, "America/Lima")]:
        assert label(seconds, "UTC").timestamp() == seconds
        with pytest.raises(ValueError, match=r"^by has times with a zone that Python's datetime"):
            label(seconds, zone)


@pytest.mark.parametrize("dtype", [">f8", ">f4", ">i8", "f2", "g"])
def test_dtypes_that_pandas_cannot_factorize(dtype):
    groups, _, counts = grouped_quantile(range(3), 0.5, pd.Series(np.array([1, 2, 1], dtype)))
    assert (groups.tolist(), counts.tolist()) == ([1, 2], [2, 1])


@pytest.mark.parametrize("repeats", [1, 2048])
def test_records_with_a_field_of_objects(repeats):
    records = pd.DataFrame({"a": ["y", "x"] * repeats, "b": 1}).to_records(index=False)
    groups, _, counts = grouped_quantile(records.b, 0.5, records)
    assert (groups.tolist(), counts.tolist()) == ([("x", 1), ("y", 1)], [repeats] * 2)


@pytest.mark.parametrize("library", [pd, pl])
def test_the_manuals_recipes_put_zoned_days_into_a_frame(flights, library, tmp_path):
    log = flights[["time_hour", "arr_delay"]].copy()
    log["day"] = log.time_hour.dt.tz_convert("America/New_York").dt.floor("D")
    held = log if library is pd else pl.from_pandas(log)
    days, p99, _ = grouped_quantile(held["arr_delay"], 0.99, held["day"], nan_policy="omit")
    if library is pd:
        pd.DataFrame({"day": days, "p99": p99}).sort_values("day").to_parquet(tmp_path / "p99")
    else:
        pl.DataFrame({"day": days.tolist(), "p99": p99}).sort("day").write_parquet(tmp_path / "p99")
    found = pd.read_parquet(tmp_path / "p99")
    expected = log.groupby("day").arr_delay.quantile(0.99)
    assert list(map(str, found.day)) == list(map(str, expected.index))
    np.testing.assert_allclose(found.p99, expected, rtol=1e-12)


def test_zeros_and_nan_that_a_library_tells_apart():
    floats = pa.array([0.0, np.nan, -0.0, None, 1])
    for by in (floats, floats.dictionary_encode(), pd.arrays.ArrowExtensionArray(floats)):
        groups, _, counts = grouped_quantile(range(5), 0.5, by)
        assert (groups.tolist(), counts.tolist()) == ([0, 1], [2, 1])


def test_a_categorical_of_polars_that_shares_its_codes():
    others = pl.Series(["z", "c", "y"], dtype=pl.Categorical)
    for by in (pl.Series(TEXT, dtype=pl.Categorical), pl.Series(TEXT)):
        check_labels(by, TEXT)
        assert grouped_quantile([1], 0.5, by[1:2]).counts.size == 0
        assert grouped_quantile([], 0.5, by[:0]).counts.size == 0
    assert grouped_quantile([1, 2], 0.5, others[1:]).groups.tolist() == ["c", "y"]
