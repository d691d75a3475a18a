"""What is passed for data by mistake: expressions, functions, and numbers read as text."""

import enum
from functools import partial

import numpy as np
import pytest

import quantext
from tests.helpers import OnFirstUse, need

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
OF_TEXT = [
    lambda a: quantext.quantile(a, 0.5, **PICK),
    lambda a: quantext.nanquantile(a, [0.5], fweights=[1, 1, 1], **PICK)[0],
    lambda a: quantext.quantile_interval(a, 0.5).low,
    lambda a: quantext.grouped_quantile(a, 0.5, ["1", "1", "1"], **PICK).values[0],
    lambda a: quantext.rolling_quantile(a, 0.5, 3, **PICK)[2],
]


@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
@pytest.mark.parametrize("call", OF_TEXT)
def test_numbers_read_as_text_get_one_warning(call, container):
    digits = container(DIGITS)
    with pytest.warns(UserWarning, match=r"compared by spelling.*convert it first") as caught:
        assert call(digits) == "8.5"
    assert [warning.filename for warning in caught] == [__file__]
    assert call(container(["b", "a", "c"])) == "b"


def test_numbers_as_text_in_medians_bytes_and_dask():
    need("pandas", "dask")
    with pytest.warns(UserWarning, match="spelling"):
        assert quantext.quantile(pd.Series(DIGITS), 0.5, **PICK) == "8.5"
    with pytest.warns(UserWarning, match="spelling"):
        assert quantext.quantile(np.array(DIGITS, "S"), 0.5, **PICK) == b"8.5"
    with pytest.warns(UserWarning, match="spelling"):
        quantext.quantile(da.from_array(np.array(DIGITS), 2), 0.5, **PICK).compute()


@pytest.mark.parametrize("container", [list, CONTAINERS["Series"]])
def test_counting_numbers_read_as_text_warns_too(container):
    digits = container(["100", "9", "80"])
    with pytest.warns(UserWarning, match="spelling"):
        assert quantext.cdf(digits, "9") == 1
    with pytest.warns(UserWarning, match="spelling"):
        assert quantext.rank_range(digits, "9") == (3, 3)
    assert quantext.cdf(container(["b", "a"]), "a") == 0.5


def test_a_wholly_masked_slice_of_text_is_not_read_as_a_number():
    a = np.ma.MaskedArray([["a", "b"], ["c", "d"]], [[0, 0], [1, 1]])
    assert quantext.quantile_interval(a, 0.5, axis=1).low.tolist() == ["a", None]
    assert quantext.confidence_interval(a, 0.5, axis=1).low.mask.tolist() == [False, True]


def test_digits_with_an_order_of_their_own_get_no_warning():
    ordered = pd.Categorical(DIGITS, sorted(DIGITS, key=float), ordered=True)
    assert quantext.quantile(ordered, 0.5, **PICK) == "9.5"


@pytest.mark.parametrize(
    "text",
    [
        *["1,200", "1.200,50", "1 200", "1'200.5", "1,20,000", "-1,200", "(1,200)", " 9ms "],
        *["5%", "3.5 °C", "12 km/h", "4 m²", "1e3 kg", ".5s", "$1,200.50", "-$5", "5 €", "USD 5"],
        b"9ms",
    ],
)
def test_numbers_as_a_spreadsheet_or_a_log_writes_them(text):
    with pytest.warns(UserWarning, match="compared by spelling"):
        assert quantext.quantile(np.array([text] * 3, object), 0, **PICK) == text


@pytest.mark.parametrize(
    "text",
    [
        *["2020-01-10", "2020-01", "2020-01-10T03:00:00Z", "2020-W02", "10.01.2020", "03:00"],
        *["A1", "N14228", "1.2.3", "2020Q1", "12 Main Street", "%", "", b"\xff"],
    ],
)
def test_dates_and_codes_are_not_taken_for_numbers(text):
    assert quantext.quantile(np.array([text] * 3, object), 0, **PICK) == text


@pytest.mark.parametrize(
    "call",
    [
        quantext.median,
        quantext.iqr,
        partial(quantext.percentile, q=5),
        partial(quantext.cdf, y=1),
    ],
)
def test_none_for_the_data_gives_nan_and_a_warning(call):
    with pytest.warns(UserWarning, match="a is None") as caught:
        assert np.isnan(call(None)).all()
    assert len(caught) == 1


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
    ],
)
def test_a_set_whose_order_matters_gets_a_warning(name, call, kind):
    items = kind([0.025, 0.975])
    with pytest.warns(UserWarning, match=f"^{name} is a set, which has no order"):
        assert call(items).tolist() == call(list(items)).tolist()


def test_no_warning_where_the_order_is_known_or_does_not_matter():
    assert quantext.percentile({1, 2, 9}, {50}).tolist() == [2]
    assert quantext.percentile([1, 2, 9], {"top": 100, "middle": 50}.values()).tolist() == [9, 2]
