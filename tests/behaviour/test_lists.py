"""No integer in a list is rounded, whichever argument the list is."""

import array
import enum
from collections import UserDict, deque, namedtuple

import numpy as np
import pytest

import quantext
from tests.helpers import assert_same

MIN = {"method": "empirical_min"}
WIDE = {
    "unsigned beside signed": [2**63 + 1, 2**63 + 2, 7],
    "beyond both": [2**63 + 1, 2**63 + 2, -7],
    "beside a float": [2**53, 2**53 + 1, 0.5],
    "NumPy's scalars": [np.uint64(2**60), np.uint64(2**60 + 1), np.int64(-7)],
}


@pytest.mark.parametrize("items", WIDE.values(), ids=WIDE)
def test_wide_integers(items):
    second, greatest, least = (x.item() if isinstance(x, np.generic) else x for x in items)
    for by in (items, [*items, None], [*items, np.nan]):
        groups, values, _ = quantext.grouped_quantile([1, 2, 30, 0][: len(by)], 0.5, by)
        assert (groups.tolist(), values.tolist()) == ([least, second, greatest], [30, 1, 2])
        assert int(quantext.nanquantile(by, 1, **MIN)) == greatest
    assert int(quantext.quantile([[x] for x in items], 1.0, **MIN)) == greatest
    assert quantext.rank_range(items, items).high.tolist() == [2, 3, 1]
    assert_same(quantext.quantile(items, 0.7), np.quantile(items, 0.7))


def test_wide_integers_as_times_and_in_rows():
    times = [7, 2**63 + 1, 2**63 + 2]
    assert quantext.rolling_quantile([1, 2, 3], 0, 1, times=times).tolist() == [1, 2, 3]
    rows = [np.uint64([2**63 + 1]), np.int64([7])]
    assert quantext.quantile(rows, 1, 0, **MIN).tolist() == [2**63 + 1]


def test_dtypes_that_only_large_kernels_meet():
    assert quantext.median(np.arange(2049, dtype=np.longdouble)) == 1024
    assert quantext.median(np.arange(20_001, dtype=np.longdouble)) == 10_000
    assert quantext.rolling_quantile(array.array("q", range(50_000)), 0.5, 101)[-1] == 49949


@pytest.mark.parametrize("size", [3, 300_000])
def test_dtypes_that_compare_equal_are_told_apart(size):
    for dtype in ("m8[1000ms]", "m8[s]", "l", "q", np.dtype("i4", metadata={"a": 1}), "i4"):
        a = np.ones(size, dtype)
        found = quantext.quantile(a, [0.5], method="lower").dtype
        assert (found.str, found.char) == (a.dtype.str, a.dtype.char)
    assert found.metadata is None


@pytest.mark.parametrize("others", [[], [1.0], [[1.0]], [0] * 20_000], ids=lambda x: len(x))
@pytest.mark.parametrize("times", [1, 2])
def test_a_list_that_holds_itself(others, times):
    items = [*others]
    items += [items] * times
    for a in (items, [items], (items, items)):
        with pytest.raises(ValueError, match="a is a list that holds itself"):
            quantext.median(a)


def test_a_mapping_that_numpy_would_read_as_its_keys():
    with pytest.raises(TypeError, match="a is a UserDict"):
        quantext.median(UserDict({1: 10, 2: 20}))


@pytest.mark.parametrize("rows", [[[1, 2], [3], [4, 5, 6]], [[[1.0], [2.0]], [[3.0, 4.0], []]]])
def test_rows_of_different_lengths_that_would_fill_a_table(rows):
    with pytest.raises(ValueError, match=r"shape"):
        quantext.median(rows, axis=1)


class Point(namedtuple("Point", "x y")):
    def __add__(self, other):
        return Point(self.x + other[0], self.y + other[1])

    def __radd__(self, other):
        return self + other if len(other) else self


@pytest.mark.parametrize("number", [int, float, np.float32])
def test_rows_with_arithmetic_of_their_own(number):
    rows = [Point(number(1), number(10)), Point(number(3), number(30))]
    assert quantext.median(rows, axis=0).tolist() == [2, 20]
    for a in (rows, tuple(rows), [rows, rows], [Point(*rows)] * 2):
        assert_same(quantext.median(a, axis=-2), np.median(a, axis=-2))
    assert quantext.percentile(range(1, 101), rows, **MIN).tolist() == [[1, 10], [3, 30]]
    assert quantext.rank_range(range(1, 99), rows).high.tolist() == [[1, 10], [3, 30]]
    assert quantext.quantile([[1, 2], [3, 4]], 0.3, weights=rows, **MIN) == 3


@pytest.mark.parametrize("wide", [2**53 + 1, 2**63 + 1, 2**70 + 1])
@pytest.mark.parametrize("beside", [None, np.nan, 0.5])
def test_a_mask_rounds_no_integer_that_is_picked(wide, beside):
    items = [3, wide, beside, np.ma.masked]
    omit = {"nan_policy": "omit", **MIN}
    for found in [
        quantext.nanquantile(items, 1, **MIN),
        quantext.nanquantile([items, [0.5] * 4], 1, axis=1, method="lower")[0],
        quantext.nanquantile([np.ma.array([wide] * 2, mask=[0, 1]), [np.nan, 1]], 1, **MIN),
        quantext.quantile_interval(items, 1, nan_policy="omit").low,
        quantext.grouped_quantile(items, 1, [0] * 4, **omit).values[0],
        quantext.rolling_quantile(items, 1, 4, min_count=1, **omit)[-1],
        quantext.grouped_quantile([1] * 4, 1, items).groups[-1],
    ]:
        assert int(found) == wide
    assert quantext.cdf(items, wide - 1, nan_policy="omit") < 1


@pytest.mark.parametrize("wide", [2**53 + 1, 2**63 + 1])
@pytest.mark.parametrize("beside", [None, np.nan, 0.5])
def test_other_results_beside_a_mask_and_a_wide_integer(wide, beside):
    items = [3, wide, beside, np.ma.masked]
    floats = np.ma.array([3, wide, beside, 0], float, mask=[0, 0, 0, 1])
    assert quantext.nanquantile(items, 0, **MIN) == quantext.nanquantile(floats, 0, **MIN)
    assert quantext.nanquantile(items, 0.75) == pytest.approx(quantext.nanquantile(floats, 0.75))
    assert quantext.nanmedian([[wide, beside], [np.ma.masked] * 2], axis=1)[1] is np.ma.masked


def test_numpys_methods_round_no_integer_that_is_picked_beside_a_float():
    found = quantext.nanquantile([[2**53 + 1, 0.5]], 0.5, axis=0, method="lower")
    assert found.tolist() == [2**53 + 1, 0.5]


class Method(str, enum.Enum):  # noqa: UP042, since a StrEnum prints as its value
    GET = "get"
    POST = "post"


class Verb(bytes, enum.Enum):
    GET = b"get"
    POST = b"post"


@pytest.mark.parametrize("kind", [Method, Verb])
@pytest.mark.parametrize("hold", [list, tuple, deque, lambda x: [*x[:-1], x[-1].value]])
def test_subclasses_of_text_are_compared_by_their_spelling(kind, hold):
    get, post = kind
    a = hold([post, get, post, post])
    groups, _, counts = quantext.grouped_quantile(range(4), 0.5, a)
    assert (groups.tolist(), counts.tolist()) == ([get, post], [1, 3])
    assert quantext.quantile(a, [0, 1], **MIN).tolist() == [get, post]
    assert quantext.quantile(get, 1, **MIN) == get
    assert quantext.rolling_quantile(a, 0, 2, **MIN)[1:].tolist() == [get, get, post]
    assert quantext.rolling_quantile(range(4), 0, 2, by=a, min_count=1).tolist() == [0, 1, 0, 2]
    for data in (a, np.array([x.value for x in (post, get, post, post)])):
        assert quantext.cdf(data, get) == 0.25
        assert quantext.cdf(data, a).tolist() == [1, 0.25, 1, 1]
        assert quantext.rank_range(data, post) == (2, 4)


@pytest.mark.parametrize("row", [namedtuple("Row", "a b")._make, tuple, deque])
def test_subclasses_of_text_within_rows(row):
    get, post = Method
    found = quantext.quantile([row([get, post]), row([get, get])], 1, axis=0, **MIN)
    assert found.tolist() == [get, post]
