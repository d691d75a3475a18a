"""What is passed for data by mistake: expressions, functions, and numbers read as text."""

import datetime
import enum
import re
import uuid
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
    [
        "1|1.0|1.5",
        "0,125|0,5",
        "-5|3",
        " 9|10",
        "1,200|1,300",
        "1012 KB|1013 MB|2511 AA",
        "1ms|2ms",
    ],
)
def test_numbers_that_their_spelling_orders_rightly_pass(rising):
    texts = rising.split("|")
    assert quantext.quantile(texts, [0, 1], **PICK).tolist() == [texts[0], texts[-1]]


@pytest.mark.parametrize(
    "text",
    [
        *["2020-01-10", "2020-01", "2020-01-10T03:00:00Z", "2020-W02", "10.01.2020"],
        *["A1", "N14228", "1.2.3", "2020Q1", "12 Main Street", "%", "", b"\xff"],
    ],
)
def test_dates_and_codes_are_not_taken_for_numbers(text):
    beside = [b"9", b"10", b"x"] if isinstance(text, bytes) else ["9", "10", "x"]
    assert quantext.quantile([text, *beside], 0, **PICK) == min(text, *beside)


BANDS = [
    *["0-4|5-9|10-14", "<18|18-29|30+", "<18|18-29", "[20, 30)|[100, 200)", "(5,10]|(10,200]"],
    *["5 to 9|10 to 14", "5–9 years|10–14 years|65+ years", "$9,000 - $9,999|$10,000 - $19,999"],
    *[
        "1|2|10+",
        "≤5|5-9|>=10",
        "-9 to -5|-4 to 0|1 to 5",
        "(-2.5, -1.5]|(-1.5, 0.5]",
        "5k-9k|10k+",
    ],
]
TIMES = {"9:30|10:15": "%H:%M", "9:30:15|10:00:00": "%H:%M:%S", "9:30 AM|10:15 AM": "%I:%M %p"}
DATES = {
    "2/1/2016|12/9/2016": "%m/%d/%Y",
    "01/02/2016|03/02/2016": "%d/%m/%Y",  # refused although these happen to be in order
    "9.12.2016|1.1.2017": "%d.%m.%Y",
    "31-12-15|01-01-16": "%d-%m-%y",
    "9-Dec-16|1-Jan-17": "%d-%b-%y",
    "09DEC2016|01JAN2017": "%d%b%Y",
    "9 March 2016|1 April 2016": "%d %B %Y",
    "Mar 9, 2016|Apr 1, 2016": "%b %d, %Y",
    "March 2016|April 2016": "%B %Y",
    "12/2016|01/2017": "%m/%Y",
    "2/1/2016 9:30|12/9/2016 17:05": "%m/%d/%Y %H:%M",
    "2/1/16 09:30:00 PM|12/9/16 01:05:00 AM": "%m/%d/%y %I:%M:%S %p",
}


def follow_the_advice(texts, problem, pattern, **names):
    """The least and the greatest, by the call that the error prints."""
    a = pd.Series(texts[::-1])
    for call, _ in OF_TEXT:
        with pytest.raises(TypeError, match=f"^a holds {problem} as text") as caught:
            call([*texts[:2], texts[-1]])
    with pytest.raises(TypeError, match=f"^a holds {problem} as text"):
        quantext.quantile(np.column_stack([np.tile(a, 60)] * 2), 0.5, axis=0, **PICK)
    assert ("as_ordered" in str(caught.value)) == (problem == "numbers")
    advice = re.search(pattern, str(caught.value))[0]
    advice = re.sub(r"format=[^)]*", "format=own_format", advice)
    held = [a, a.tolist(), a.to_numpy(), pl.Series(a.tolist()), pa.chunked_array([a.tolist()])]
    converted = [eval(advice, {"pd": pd, "a": one, **names}) for one in held]
    first, *others = [list(quantext.quantile(one, [0, 1], **PICK)) for one in converted]
    assert others == [first] * len(others)
    return first


@pytest.mark.parametrize("rising", BANDS)
def test_bands_are_to_be_listed_in_order(rising):
    bands = rising.split("|")
    found = follow_the_advice(bands, "bands", r"pd.Categorical\(.*\)", bands=bands)
    assert found == [bands[0], bands[-1]]


@pytest.mark.parametrize(("rising", "own_format"), (TIMES | DATES).items())
def test_times_and_dates_are_to_be_converted_by_their_format(rising, own_format):
    texts, problem = rising.split("|"), "times of day" if rising in TIMES else "dates"
    found = follow_the_advice(
        texts, problem, r"pd.to_datetime.*?format=.*?\)", own_format=own_format
    )
    expected = [datetime.datetime.strptime(text, own_format) for text in texts]
    assert list(map(pd.Timestamp, found)) == expected


def test_codes_are_to_be_ordered_by_their_spelling():
    assert follow_the_advice(["10", "9"], "numbers", r"pd.Series.*") == ["10", "9"]


def test_categories_in_order_of_appearance_are_not_to_be_taken_for_ordered():
    a = pl.Series(["mid", "high", "low"], dtype=pl.Categorical).to_pandas()
    a = a.cat.set_categories(["mid", "high", "low"])
    with pytest.raises(TypeError, match="as they appear") as caught:
        quantext.quantile(a, 1, **PICK)
    advice = re.search(r"pd.Categorical.*?\)", str(caught.value))[0]
    ordered = eval(advice, {"pd": pd, "a": a, "least_to_greatest": ["low", "mid", "high"]})
    assert quantext.quantile(ordered, 1, **PICK) == "high"


@pytest.mark.parametrize("texts", ["1m|30s|45s", "1ms|2s", "0|1.5|2 kg|3 g", "1h|2min|3 weeks"])
def test_mixed_units_are_refused_whatever_their_order(texts):
    with pytest.raises(TypeError, match=r"^a holds numbers as text, in the units.*one unit"):
        quantext.quantile(texts.split("|"), 1, **PICK)


def test_a_limit_joins_the_check_of_each_form():
    for texts, y in [
        (["1s", "2s"], "5ms"),
        (["1/2/2016"], "2/1/2016"),
        (["8:00", "9:30"], "10:00"),
    ]:
        with pytest.raises(TypeError, match=r"^a holds .* as text"):
            quantext.cdf(texts, y)


def test_more_than_fifty_bands_are_no_bands():
    bands = [f"{start}-{start + 1}" for start in range(0, 102, 2)]
    assert quantext.quantile(bands, 1, **PICK) == "98-99"
    with pytest.raises(TypeError, match="bands"):
        quantext.quantile(bands[1:] * 2, 1, **PICK)


OTHER_TEXT = {
    "ISO dates": lambda n: str(np.datetime64(n % 40_000, "D")),
    "ISO months": lambda n: str(np.datetime64(n % 900, "M")),
    "ISO times": lambda n: str(np.datetime64(n % 10**9, "s")),
    "padded times of day": lambda n: f"{n % 24:02}:{n % 59:02}",
    "padded bands": lambda n: f"{n % 90:02}-{n % 90 + 4:02}",
    "UUIDs": lambda n: str(uuid.UUID(int=n * n)),
    "hashes": lambda n: f"{n * n:032x}",
    "phone numbers": lambda n: f"{n % 900 + 1}-{n % 997:03}-{n % 9973:04}",
    "versions": lambda n: f"{n % 13}.{n % 11}.{n % 29}",
    "addresses": lambda n: f"{n % 999} {['May Street', 'Market 12', 'Park Lane'][n % 3]}",
    "IP addresses": lambda n: f"{n % 13}.{n % 11}.{n % 29}.{n % 255}",
    "postcodes": lambda n: f"{n % 9000 + 1000} {'KMGT'[n % 4]}{'ABC'[n % 3]}",
}


@pytest.mark.parametrize("make", OTHER_TEXT.values(), ids=OTHER_TEXT)
@pytest.mark.parametrize("length", [9, 50, 999])
def test_any_other_text_is_in_the_order_of_its_spelling(make, length, rng):
    texts = list(map(make, rng.integers(2**63, size=length).tolist()))
    assert quantext.quantile(texts, [0, 1], **PICK).tolist() == [min(texts), max(texts)]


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
