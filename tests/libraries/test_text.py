"""Columns of text, short and long, alone and in tables, against sorting in Python."""

import math
import random
import tracemalloc
from fractions import Fraction
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import quantext
from benchmarks.suite.real import whole_table
from tests.helpers import assert_same

MIN = {"method": "empirical_min"}
LONG = 2**10  # from here, a column of few texts is counted first
# UTF-16 would put the last two in another order, and C would end a text at its first zero.
TEXTS = ["", " ", "Z", "a", "a\0b", "a\0c", "e\u0301", "é", "東京", "\uff5e", "\U0001f600"]


def in_two_dictionaries(values):
    halves = values[: len(values) // 2], values[len(values) // 2 :]
    return pa.chunked_array([pa.array(half, pa.string()).dictionary_encode() for half in halves])


def categories(values):
    listed = sorted({"unused", *values} - {None})
    codes = {text: code for code, text in enumerate(listed)}
    return pd.Series(pd.Categorical.from_codes([codes.get(x, -1) for x in values], listed))


COLUMNS = {
    "pandas objects": partial(pd.Series, dtype=object),
    "pandas strings of Python": partial(pd.Series, dtype="string[python]"),
    "pandas strings of Arrow": partial(pd.Series, dtype="string[pyarrow]"),
    "pandas as it infers": pd.Series,
    "pandas categories": categories,
    "polars String": partial(pl.Series, dtype=pl.String),
    "polars Categorical": partial(pl.Series, dtype=pl.Categorical),
    "Arrow strings": lambda values: pa.chunked_array([values[:2], values[2:]], pa.string()),
    "Arrow views": partial(pa.array, type=pa.string_view()),
    "Arrow dictionaries": in_two_dictionaries,
    "Arrow encoded nulls": lambda values: pa.array(values).dictionary_encode("encode"),
}
every_column = pytest.mark.parametrize("make", COLUMNS.values(), ids=COLUMNS)


def beside_numbers(column):
    columns = {"size": np.arange(len(column)), "route": column}
    if isinstance(column, pl.Series):
        return pl.DataFrame(columns)
    return pd.DataFrame(columns) if isinstance(column, pd.Series) else pa.table(columns)


def by_sorting(values, counts, q, method):
    repeated = [[x] * count for x, count in zip(values, counts, strict=True) if x is not None]
    ordered = sorted(x for run in repeated for x in run)
    rank = Fraction(str(q)) * len(ordered)
    index = math.ceil(rank) - 1 if method == "empirical_min" else math.floor(rank)
    return ordered[min(max(index, 0), len(ordered) - 1)]


@every_column
@pytest.mark.parametrize("length", [9, LONG - 1, LONG])
@pytest.mark.parametrize("n_endings", [1, 40, 10**6], ids=["few", "hundreds", "distinct"])
def test_against_sorting(make, length, n_endings, round_number):
    rng = random.Random(f"{round_number} {length} {n_endings}")
    for null_share, keyword in [(0, None), (0.3, None), (0.1, rng.choice(["weights", "fweights"]))]:
        values = [f"{rng.choice(TEXTS)}/{rng.randrange(n_endings)}" for _ in range(length)]
        values[:-1] = [None if rng.random() < null_share else x for x in values[:-1]]
        counts = [*rng.choices([0, 1, 3] if keyword else [1], k=length - 1), 1]
        method = rng.choice(["empirical_min", "empirical_max"])
        q = [0, 0.07, 0.5, 0.999, 1]
        options = {"method": method} | ({keyword: np.array(counts)} if keyword else {})
        expected = [by_sorting(values, counts, one, method) for one in q]

        column = make(values)
        assert quantext.nanquantile(column, q, **options).tolist() == expected
        in_table = quantext.nanquantile(beside_numbers(column), q, axis=0, **options)
        assert (in_table.dtype, in_table[:, 1].tolist()) == (object, expected)
        has_null = any(x is None and count for x, count in zip(values, counts, strict=True))
        assert pd.isna(quantext.quantile(column, 0.5, **options)) == has_null


@every_column
@pytest.mark.parametrize("last", ["b", None])
def test_a_long_column_gives_the_types_that_a_short_one_does(make, last):
    values = ["a", "ccc", "b", "b", last]
    short, long = make(values), make(values * LONG)
    for call in [
        partial(quantext.nanquantile, q=0.5, **MIN),
        partial(quantext.nanpercentile, q=[[0], [50]], method="lower", keepdims=True),
        partial(quantext.quantile, q=0.5, method="lower", keepdims=True),
        partial(quantext.quantile, q=[], **MIN),
        partial(quantext.nanquantile, q=1),
        partial(quantext.nanquantile, q=np.array([0, 1]), method="midpoint_empirical"),
        partial(quantext.nanquantile, q=[0, 1], out=np.empty(2, object), **MIN),
    ]:
        assert repr(call(long)) == repr(call(short))
    if last is None:
        with pytest.raises(ValueError, match="a contains NaN"):
            quantext.reducer(quantile=0.5, nan_policy="raise", **MIN)(long)


@every_column
@pytest.mark.parametrize("repeats", [1, LONG + 1])
def test_the_median_of_text_is_refused_whatever_the_count(make, repeats):
    for values in (["c", "a", "b"], ["c", "a", None, "b"], ["b", "c", "a", "b"]):
        column = make(values * repeats)
        by = np.zeros(len(column))
        for call in [
            quantext.median,
            quantext.nanmedian,
            partial(quantext.nanquantile, q=0.3, method="casella_berger"),
            partial(quantext.grouped_quantile, q=0.3, by=by, method="midpoint_empirical"),
            partial(quantext.rolling_quantile, q=0.3, window=1, method="midpoint_empirical"),
            lambda column: quantext.nanmedian(np.array(column, object)),
        ]:
            with pytest.raises(TypeError, match=r"^a holds text.*empirical_min.*lower") as caught:
                call(column)
            assert caught.type is TypeError


@every_column
@pytest.mark.parametrize("repeats", [1, LONG])
def test_a_value_between_two_texts_is_refused_with_both_ways_out(make, repeats):
    column = make(["a", "b"] * repeats)
    table = beside_numbers(column)
    for call in [
        partial(quantext.nanpercentile, q=[25, 50, 75]),
        partial(quantext.quantile, q=0.5, method="midpoint_empirical"),
        quantext.median,
        quantext.reducer(percentile=90),
    ]:
        with pytest.raises(TypeError, match=r"^a holds text, .*method='empirical_min'") as caught:
            call(column)
        assert caught.type is TypeError
        with pytest.raises(TypeError, match=r"^in column 'route': a holds text.*_min.*a\.select"):
            call(table, axis=0)
    with pytest.raises(TypeError, match=r"^in column 'route': .*a\.select"):
        quantext.iqr(table, axis=0)


def test_the_advice_on_text_can_be_followed():
    frame = beside_numbers(pd.Series(["a", "b"]))
    for a in (frame, pl.from_pandas(frame)):
        with pytest.raises(TypeError) as caught:
            quantext.median(a, axis=0)
        numbers = eval(str(caught.value).rpartition("pass ")[2], {"a": a, "pl": pl})
        assert quantext.median(numbers, axis=0).tolist() == [0.5]
    with pytest.raises(TypeError, match=r"holds text.*For the quartiles, call quantile"):
        quantext.iqr(frame.route)
    with pytest.raises(TypeError, match=r"holds text.*Use method='empirical'$"):
        quantext.cdf(frame.route, "aa", method="linear")


@every_column
@pytest.mark.parametrize("repeats", [1, LONG])
def test_numbers_as_text_are_refused_by_the_name_of_their_column(make, repeats):
    column = make(["1,200", "950", *["n/a"] * 9, None] * repeats)
    with pytest.raises(TypeError, match=r"^a holds numbers as text.* '1,200' below '950'. Convert"):
        quantext.quantile(column, 1, **MIN)
    with pytest.raises(TypeError, match=r"^in column 'route': a holds numbers as text"):
        quantext.quantile(beside_numbers(column), 1, axis=0, **MIN)


@pytest.mark.parametrize("name", ["flights", "planes", "airports", "weather"])
@pytest.mark.parametrize("convert", [pd.DataFrame.copy, pl.from_pandas, pd.DataFrame.to_numpy])
def test_no_column_of_a_real_table_is_taken_for_numbers(name, convert):
    table = whole_table(name)[:50_000]
    found = quantext.nanquantile(convert(table), 0, axis=0, **MIN)
    assert found.tolist() == [column.dropna().min() for _, column in table.items()]


def test_a_long_column_gets_the_refusals_of_a_short_one():
    levels = ["low", "mid", "high"]
    column = pd.Series(pd.Categorical(levels * LONG, levels))
    with pytest.raises(TypeError, match="ordered=True"):
        quantext.quantile(column, 1, **MIN)
    column = column.cat.as_ordered()
    assert quantext.quantile(column, 1, **MIN) == "high"
    with pytest.raises(ValueError, match="labels of a in another order"):
        quantext.quantile(column.astype(str), 1, weights=column.cat.codes[::-1], **MIN)


class Shouted(str):
    def __lt__(self, other):
        return False

    def __gt__(self, other):
        return True


def test_a_rare_value_of_another_kind_in_a_long_column():
    for odd_one in (5, b"a", ["a"]):
        with pytest.raises(TypeError, match="cannot be ordered"):
            quantext.quantile(pd.Series([*["a", "b"] * LONG, odd_one]), 0.5, **MIN)
    with pytest.raises(ValueError, match=r"^a cannot be read: it holds lists"):
        quantext.median(pd.Series([np.arange(2)] * LONG))
    column = pd.Series([*["b", "c"] * LONG, Shouted("a")], dtype=object)
    assert type(quantext.quantile(column, 1, **MIN)) is Shouted


@every_column
def test_a_column_of_text_that_is_all_null_fits_any_other(make):
    table = beside_numbers(make(["a", None, None])[1:])
    with pytest.warns(RuntimeWarning, match="All-NaN"):
        assert_same(quantext.nanquantile(table, 0.5, axis=0), np.array([0.5, np.nan]))


@pytest.mark.parametrize("convert", [pd.DataFrame.copy, pl.from_pandas, pa.table])
def test_all_the_flights(flights, convert):
    table = flights.astype({"time_hour": str})
    held = convert(table)
    found = quantext.nanpercentile(held, [25, 50, 75], axis=0, **MIN)
    for index, name in enumerate(table):
        ordered = table[name].dropna().sort_values()
        ranks = [math.ceil(len(ordered) * quarter / 4) - 1 for quarter in (1, 2, 3)]
        assert found[:, index].tolist() == ordered.iloc[ranks].tolist()
    with pytest.raises(TypeError, match=r"^in column 'carrier': a holds text"):
        quantext.nanpercentile(held, [25, 50, 75], axis=0)
    assert held.equals(convert(table))


@every_column
def test_neither_the_numbers_nor_the_texts_of_a_long_table_become_objects(make):
    n_rows = 100_000
    table = beside_numbers(make(["north", "south", None, "east"] * (n_rows // 4)))
    call = partial(quantext.nanquantile, table, [0.25, 0.75], axis=0, **MIN)
    call()
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * n_rows  # a Python integer and a pointer to it take that much


@pytest.mark.parametrize(
    "make",
    [
        *COLUMNS.values(),
        list,
        lambda values: [*values, None],
        lambda values: [np.nan, *values],
        lambda values: pl.DataFrame({"x": values, "y": values}),
        lambda values: pl.Series(values).reshape((-1, 1)),
    ],
)
def test_one_long_text_does_not_pad_the_others(make):
    values = [f"id{i}" for i in range(1000)] + ["z" * 50_000]
    a = make(values)
    tracemalloc.start()
    found = quantext.nanquantile(a, [0.5, 1], **MIN)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.tolist() == sorted(values)[500::500]
    assert peak < 5e6  # padding takes 200 MB


@every_column
def test_a_long_column_is_not_counted_if_no_axis_is_reduced(make):
    values = ["b", "a"] * LONG
    assert quantext.quantile(make(values), 0.5, axis=(), **MIN).tolist() == values


@pytest.mark.parametrize("length", [LONG - 1, LONG])
def test_text_without_weight_does_not_count(length):
    column = pd.Series(np.resize(np.array([1.0, "n/a", 2.0, 4.0], object), length))
    counts = (column != "n/a").to_numpy()
    assert quantext.quantile(column, 0.5, fweights=counts) == 2
    assert quantext.quantile(column, 0.5, weights=counts, method="midpoint_empirical") == 2
