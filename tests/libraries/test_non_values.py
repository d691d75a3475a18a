"""What is passed for data by mistake: expressions, functions, and numbers read as text."""

import enum
from functools import partial

import numpy as np
import pytest

import quantext
from tests.helpers import OnFirstUse

da = OnFirstUse("dask.array")
pd = OnFirstUse("pandas")
pl = OnFirstUse("polars")
pa = OnFirstUse("pyarrow")
compute = OnFirstUse("pyarrow.compute")

NON_VALUES = {
    "expressions of polars and Arrow": lambda: [pl.col("x"), compute.field("x")],
    # pandas has expressions from version 3.
    "pandas": lambda: [
        pd.Series([1.0]).dropna,
        pd.Timestamp,
        *([pd.col("x")] if hasattr(pd, "col") else []),
    ],
    "Python": lambda: [np.mean, partial(max, 1), float],
}
CONTAINERS = {
    "list": list,
    "array": np.array,
    "StringDType": partial(np.array, dtype="T"),
    "Series": lambda items: pd.Series(items),
    "Categorical": lambda items: pd.Categorical(items),
    "polars": lambda items: pl.Series(items),
    "Arrow": lambda items: pa.array(items),
}
OF_A = [
    *[quantext.median, quantext.nanmedian, quantext.iqr, quantext.reducer(percentile=5)],
    lambda a: quantext.percentile(a, 95),
    lambda a: quantext.cdf(a, 1),
    lambda a: quantext.quantile_interval(a, 0.5),
    lambda a: quantext.grouped_quantile(a, 0.5, [1]),
    lambda a: quantext.rolling_quantile(a, 0.5, 1),
]
OF_OTHERS = {
    "q": lambda q: quantext.quantile([1, 2], q),
    "y": lambda y: quantext.cdf([1, 2], y),
    "weights": lambda weights: quantext.cdf([1, 2], 1, weights=weights),
    "fweights": lambda counts: quantext.quantile([1, 2], 0.5, fweights=counts),
    "by": lambda by: quantext.grouped_quantile([1, 2], 0.5, by),
    "times": lambda times: quantext.rolling_quantile([1, 2], 0.5, 1, times=times),
}


@pytest.mark.parametrize("kind", NON_VALUES)
def test_what_holds_no_values_is_refused_in_every_argument(kind):
    for name, call in [*[("a", call) for call in OF_A], *OF_OTHERS.items()]:
        for value in NON_VALUES[kind]():
            with pytest.raises(TypeError, match=f"^{name} is not data: .* Pass the column itself"):
                call(value)


def test_numbers_and_arrays_that_can_be_called_are_values():
    class Constant:
        def __call__(self):
            raise AssertionError("called")

        def __float__(self):
            return 3.14

    class Curve(Constant):
        values = np.array([4.0, 1.0])
        __array_interface__ = values.__array_interface__

    assert quantext.cdf([1.0, 4.0], Constant()) == 0.5
    assert quantext.median(Curve()) == 2.5
    assert quantext.cdf([1, 2], 1, weights=Curve()) == 0.8


def test_an_expression_among_values_is_no_null():
    for a in ([1, pl.col("x")], [None, pl.col("x")], [pl.col("x")]):
        with pytest.raises(TypeError, match="Expr of polars holds no values"):
            quantext.nanmedian(a)


def test_a_lone_object_without_an_order_can_only_be_a_category():
    size = enum.Enum("size", "small large")
    assert quantext.cdf(pd.Categorical([*size], [*size], ordered=True), size.small) == 0.5
    for a in (object(), np):
        with pytest.raises(TypeError, match="a is not data"):
            quantext.median(a)


DIGITS = ["8.5", "10.0", "9.5"]
PICK = {"method": "empirical_min"}
OF_TEXT = [  # each with what it gives for three texts in rising order
    (lambda a: quantext.quantile(a, 0.5, **PICK), 1),
    (lambda a: quantext.nanquantile(a, [0.5], fweights=[1, 1, 1], **PICK)[0], 1),
    (lambda a: quantext.quantile_interval(a, 0.5).low, 1),
    (lambda a: quantext.confidence_interval(a, 0.5, confidence=0.5).low, 0),
    (lambda a: quantext.grouped_quantile(a, 0.5, ["1", "1", "1"], **PICK).values[0], 1),
    (lambda a: quantext.rolling_quantile(a, 0.5, 3, **PICK)[2], 1),
]
refused = partial(pytest.raises, TypeError, match="^a holds numbers as text.*Convert them")


@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
@pytest.mark.parametrize(("call", "rank"), OF_TEXT)
def test_numbers_as_text_are_refused_if_their_spelling_misorders_them(call, rank, container):
    with refused():
        call(container(DIGITS))
    for texts in (["a", "b", "c"], ["02134", "10001", "94105"], ["9E", "AA", "B6"]):
        assert call(container(texts[::-1])) == texts[rank]


def test_numbers_as_text_in_bytes_and_dask():
    with refused():
        quantext.quantile(np.array(DIGITS, "S"), 0.5, **PICK)
    with refused():
        quantext.quantile(da.from_array(np.array(DIGITS), 2), 0.5, **PICK).compute()


@pytest.mark.parametrize("container", [list, CONTAINERS["Series"]])
@pytest.mark.parametrize("function", [quantext.cdf, quantext.rank_range])
def test_counting_numbers_as_text_is_refused_too(function, container):
    for texts, y in [(["100", "9", "80"], "9"), (["7", "8", "9"], "10")]:
        with refused():
            function(container(texts), y)
    assert quantext.cdf(container(["02134", "10001"]), "05000") == 0.5
    assert quantext.cdf(container(["9E", "AA", "B6"]), "10") == 0


def test_more_than_half_of_the_distinct_texts_must_be_numbers():
    numbers, words = [str(i) for i in range(1000)], [f"w{i}" for i in range(1000)]
    assert quantext.quantile(numbers * 3 + words, 1, **PICK) == "w999"
    with refused():
        quantext.quantile(numbers + words[1:] * 3, 1, **PICK)
    with refused():
        quantext.quantile(["-", "12", "250", "9"], 0.25, **PICK)


def test_each_slice_is_judged_alone_and_without_its_masked_values():
    a = np.array([["1000", "10001", "a"], ["9000", "20002", "b"], ["8000", "30003", "c"]])
    assert quantext.quantile(a, 1, axis=0, **PICK).tolist() == ["9000", "30003", "c"]
    with refused():
        quantext.quantile(a, 1, axis=1, **PICK)
    with refused():
        quantext.quantile(np.column_stack([[*"abc"], [*"def"], DIGITS]), 1, axis=0, **PICK)
    assert quantext.quantile(np.ma.MaskedArray(DIGITS, [0, 1, 0]), 1, **PICK) == "9.5"


def test_a_wholly_masked_slice_of_text_is_not_read_as_a_number():
    a = np.ma.MaskedArray([["a", "b"], ["c", "d"]], [[0, 0], [1, 1]])
    assert quantext.quantile_interval(a, 0.5, axis=1).low.tolist() == ["a", None]
    assert quantext.confidence_interval(a, 0.5, axis=1).low.mask.tolist() == [False, True]


def test_digits_with_an_order_of_their_own_pass():
    ordered = pd.Categorical(DIGITS, sorted(DIGITS, key=float), ordered=True)
    assert quantext.quantile(ordered, 0.5, **PICK) == "9.5"


@pytest.mark.parametrize(
    "greater_and_less",
    [
        *["1,200|950", "1.200,50|950,5", "1 200|950", "1'200.5|950", "1,20,000|95,000", "10|9."],
        *["1.200.000|950", "-1|-1,200", "(1)|(2)", "-1|−2", " 10ms | 9ms ", "10%|5%", "1e3|2"],
        *["13.5 °C|9 °C", "12 km/h|5 km/h", "14 m²|4 m²", "1e3 kg|2 kg", ".5s|0.1s", "10,5|9,5"],
        *["$1,200.50|$950", "-$1|-$5", "$-1|$-5", "15 €|5 €", "USD 15|USD 5", "1|1e-3"],
        *["1.2s|900ms", "1s|2ms", "1 GB|512 MB", "5km|900m"],
    ],
)
def test_numbers_as_a_spreadsheet_or_a_log_writes_them(greater_and_less):
    with refused():
        quantext.quantile(greater_and_less.split("|"), 0, **PICK)


@pytest.mark.parametrize(
    "rising",
    ["1|1.0|1.5", "0,125|0,5", "-5|3", " 9|10", "1,200|1,300", "1012 KB|1013 AC|2511 AA", "1ms|2s"],
)
def test_numbers_that_their_spelling_orders_rightly_pass(rising):
    texts = rising.split("|")
    assert quantext.quantile(texts, [0, 1], **PICK).tolist() == [texts[0], texts[-1]]


@pytest.mark.parametrize(
    "text",
    [
        *["2020-01-10", "2020-01", "2020-01-10T03:00:00Z", "2020-W02", "10.01.2020", "03:00"],
        *["A1", "N14228", "1.2.3", "2020Q1", "12 Main Street", "%", "", b"\xff"],
    ],
)
def test_dates_and_codes_are_not_taken_for_numbers(text):
    beside = [b"9", b"10", b"x"] if isinstance(text, bytes) else ["9", "10", "x"]
    assert quantext.quantile([text, *beside], 0, **PICK) == min(text, *beside)


@pytest.mark.parametrize("call", OF_A)
def test_none_for_the_data_is_refused(call):
    with pytest.raises(TypeError, match=r"^a is None"):
        call(None)


@pytest.mark.parametrize("kind", [set, frozenset])
@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("q", lambda q: quantext.percentile(range(101), q)),
        ("q", lambda q: quantext.quantile_interval(range(101), q).low),
        ("q", lambda q: quantext.rolling_quantile(range(9), q, 1)),
        ("q", quantext.min_sample_size),
        ("y", lambda y: quantext.cdf([0, 0.5, 1], y)),
        ("a", lambda a: quantext.quantile(a, 0.5, fweights=[1, 5])),
        ("a", lambda a: quantext.grouped_quantile(a, 0.5, ["x", "y"]).values),
        ("a", lambda a: quantext.rolling_quantile(a, 0.5, 1)),
        ("a", lambda a: quantext.cdf(a, 0.5, weights=[1, 5])),
        ("a", lambda a: quantext.median(a, axis=())),
        ("by", lambda by: quantext.grouped_quantile([1, 2], 0.5, by)),
        ("times", lambda times: quantext.rolling_quantile([1, 2], 0.5, 1, times=times)),
    ],
)
def test_a_set_whose_order_matters_is_refused(name, call, kind):
    items = kind([0.025, 0.975])
    with pytest.raises(TypeError, match=rf"^{name} is a set, which has no order.*sorted\({name}\)"):
        call(items)
    call(sorted(items))


def test_a_collection_passes_where_its_order_is_known_or_does_not_matter():
    assert quantext.percentile({1, 2, 9}, {50}).tolist() == [2]
    assert quantext.percentile([1, 2, 9], {"top": 100, "middle": 50}.values()).tolist() == [9, 2]
