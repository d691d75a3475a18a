"""Labels in other libraries' containers."""

from datetime import datetime
from functools import partial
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


@pytest.mark.parametrize("make", [list, pd.array, pl.Series, pa.array, pd.Categorical])
@pytest.mark.parametrize("labels", [[True, None, False], [7, None, 3]], ids=["bools", "integers"])
def test_labels_beside_nulls_keep_their_type(make, labels):
    groups, values, _ = grouped_quantile([1, 2, 3], 0.5, make(labels))
    assert [(type(x), x) for x in groups.tolist()] == [(type(x), x) for x in labels[::-2]]
    assert values.tolist() == [3, 1]


def test_bools_beside_nulls_in_pandas_give_an_array_of_bools():
    groups = grouped_quantile([1, 2, 3], 0.5, pd.Series([True, None, False])).groups
    assert_same(groups, np.array([False, True]))


def test_text_and_categories_of_polars_and_arrow():
    chunked, encoded = pa.chunked_array([TEXT[:2], TEXT[2:]]), pa.array(TEXT).dictionary_encode()
    for by in (pl.Series(TEXT), chunked, encoded):
        check_labels(by, TEXT)
    letters = ["y", None, "z", "y", "x"]
    check_labels(pl.Series(letters, dtype=pl.Enum(["z", "unused", "y", "x"])), letters)


@pytest.mark.parametrize("dtype", [object, "string[python]"])
def test_texts_that_differ_after_a_zero_byte_are_different_labels(dtype):
    texts = ["a\0b", "a", "\ud801", "a\0c", "\ud800"]
    groups = grouped_quantile(range(5), 0.5, pd.Series(texts, dtype=dtype)).groups
    assert groups.tolist() == sorted(texts)


@pytest.mark.parametrize("make", [list, np.array, partial(pd.Series, dtype=object)])
def test_the_two_times_of_a_repeated_hour_are_different_labels(make):
    berlin = ZoneInfo("Europe/Berlin")
    times = [datetime(2024, 10, 27, 2, 30, tzinfo=berlin, fold=fold) for fold in (1, 0, 1)]
    groups, values, _ = grouped_quantile([1, 5, 3], 0.5, make(times))
    assert ([time.fold for time in groups], values.tolist()) == ([0, 1], [5, 2])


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
