"""The quick way of reading lists and frames gives just what the careful way does."""

import random
from collections import namedtuple
from datetime import date
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import quantext
from quantext._base.arrays import is_null, is_null_object
from quantext._containers import plain, unwrap
from tests.helpers import OnFirstUse

pd = OnFirstUse("pandas")
pl = OnFirstUse("polars")
pa = OnFirstUse("pyarrow")

QUICK_WAYS = ["from_numbers", "from_table_of_numbers"]
USUAL = [
    0,
    -7,
    3,
    2.5,
    -0.5,
    True,
    np.nan,
    np.inf,
    1e20,
    np.float64(4),
    np.intp(5),
    np.float32(0.1),
]
WIDE = [2**53, 2**53 + 1, -(2**53) - 1, 2**63 - 1, 2**63, 2**70, 10**400, np.int64(2**60 + 1)]
OTHERS = [None, np.ma.masked, "a", Fraction(1, 3), np.int8(3), np.True_, [1], 1j]
DTYPES = ["i1", "i2", "i4", "i8", "i8", "u1", "u2", "u4", "u8", "f4", "f8", "f8", "?"]


def outcome(a):
    try:
        values, container = unwrap.unwrap_data(a)
    except (TypeError, ValueError, OverflowError) as error:
        return repr(error)
    kinds = type(values).__name__, type(container).__name__
    return kinds, values.dtype.str, values.shape, repr(values.tolist())


def check_both_ways(inputs, monkeypatch, spy):
    """Return the share of the inputs that took the quick way."""
    careful_calls = [spy(unwrap, "as_table"), spy(unwrap, "_may_mean_more")]
    found, n_quick = [], 0
    for a in inputs:
        before = sum(map(len, careful_calls))
        found.append(outcome(a))
        n_quick += before == sum(map(len, careful_calls))
    for name in QUICK_WAYS:
        monkeypatch.setattr(unwrap, name, lambda _: None)
    for a, quick in zip(inputs, found, strict=True):
        assert quick == outcome(a), a
    return n_quick / len(inputs)


@pytest.mark.parametrize("row", ["flat", "list", "tuple", "named tuple"])
def test_random_lists(row, round_number, monkeypatch, spy):
    monkeypatch.setattr(plain, "_PIECE", 4)
    rng, inputs = random.Random(round_number), []
    for _ in range(1500):
        pool = rng.sample(USUAL, rng.randint(1, 4)) * 3
        pool += rng.choice([[], [], rng.sample(WIDE, 1), rng.sample(WIDE + OTHERS, 2)])
        width, n_rows = rng.randint(0, 3), rng.randint(0, 5)
        named = namedtuple("Row", list("abc"[:width]))._make
        make = {"list": list, "tuple": tuple, "named tuple": named}.get(row)
        if make is None:
            inputs.append(rng.choices(pool, k=3 * n_rows))
            continue
        rows = [make(rng.choices(pool, k=width)) for _ in range(n_rows)]
        inputs.append(rng.choice([rows, rows, tuple(rows), [rows, rows], [*rows, (1,)]]))
    assert 0.2 < check_both_ways(inputs, monkeypatch, spy) < 0.8


def random_column(rng, n_rows):
    dtype = np.dtype(rng.choice(DTYPES))
    pool = [0, 1]
    if dtype.kind == "f":
        pool += [0.1, np.nan, -np.inf, 1e20]
    elif dtype.kind != "b" and rng.random() < 0.4:
        pool += [np.iinfo(dtype).min, np.iinfo(dtype).max, np.iinfo(dtype).max // 1024 + 2]
    null_share = rng.choice([0, 0, 0, 0.4])
    nulls = np.array([rng.random() < null_share for _ in range(n_rows)], bool)
    return pa.array(np.array(rng.choices(pool, k=n_rows), dtype), mask=nulls)


def to_pandas(table):
    """Columns with nulls keep Arrow's dtypes, and the others get NumPy's."""
    columns = zip(table.column_names, table.columns, strict=True)
    as_arrow = pd.arrays.ArrowExtensionArray
    return pd.DataFrame({n: as_arrow(x) if x.null_count else x.to_numpy() for n, x in columns})


FRAMES = {
    "pandas": to_pandas,
    "polars": lambda table: pl.from_arrow(table),
    "Arrow": lambda table: pa.concat_tables([table, table]),
}


@pytest.mark.parametrize("library", FRAMES)
def test_random_frames(library, round_number, monkeypatch, spy):
    rng, inputs = random.Random(round_number), []
    for _ in range(600):
        n_rows, names = rng.randint(0, 4), "abcd"[: rng.randint(1, 4)]
        table = pa.table({name: random_column(rng, n_rows) for name in names})
        inputs.append(FRAMES[library](table))
    assert 0.3 < check_both_ways(inputs, monkeypatch, spy) < 0.95


@pytest.mark.parametrize("fill", [np.inf, 1e20])
def test_images_are_boxed_only_if_an_integer_could_be_rounded(fill, spy):
    boxings = spy(unwrap, "from_objects")
    images = [np.array([[fill, 0.5]]), np.array([[2, 3]]), np.float32([[fill, 7]])]
    assert quantext.quantile(images, 0, axis=0).tolist() == [[2, 0.5]]
    assert not boxings
    images[1] += 2**53
    assert quantext.quantile(images, 1, axis=0, method="lower")[0, 1] == 2**53 + 3


def test_nulls_are_found_among_objects_as_if_each_were_asked():
    rng = random.Random(0)
    pool = [*USUAL, None, "a", b"a", date.min, Fraction(1), pd.NA, pd.NaT, Decimal("sNaN")]
    for _ in range(500):
        items = rng.choices(rng.sample(pool, 2), k=6)
        found = is_null(np.array(items, object).reshape(2, 3).T)
        assert found.T.ravel().tolist() == [*map(is_null_object, items)]
