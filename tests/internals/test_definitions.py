from typing import get_args

import numpy as np
import pytest

from quantext._base.printing import as_printed
from quantext._base.ranks import floor_and_ceil
from quantext._core.methods import METHODS, MethodName
from tests import helpers, oracle


def test_the_table_of_methods_is_what_the_types_and_the_tests_list():
    assert list(METHODS) == list(get_args(MethodName)) == helpers.METHODS
    assert [name for name, method in METHODS.items() if method.in_numpy] == helpers.NUMPY_METHODS
    assert [name for name, method in METHODS.items() if method.blend == "pick"] == helpers.PICKING


def test_the_tolerance_ends_exactly_where_the_rule_says(rng):
    for n in [3, 10, 999, 10**6 + 3, 10**12, 2**46]:
        centres = rng.integers(1, n, 20) / n
        q = (centres[:, None] + np.arange(-36, 37) * 2.0**-55).ravel()
        exact = [oracle.meant(one, n) * n for one in q.tolist()]
        expected = [(x // 1, -(-x // 1)) for x in exact]
        assert list(zip(*floor_and_ceil(n, q), strict=True)) == expected
        assert [floor_and_ceil(n, one) for one in q.tolist()] == expected


@pytest.mark.parametrize("dtype", [float, object])
def test_a_q_never_stands_for_0_or_1(dtype):
    q = np.array([2.0**-60, 1 - 2.0**-53], dtype)
    assert np.transpose(floor_and_ceil(8, q)).tolist() == [[0, 1], [7, 8]]


@pytest.mark.parametrize("dtype", [float, object])
@pytest.mark.parametrize(("k", "tolerance"), [(65, 2.0**-50), (64, 2.0**-40)])
def test_the_edge_of_the_tolerance_belongs_to_it(k, tolerance, dtype):
    q = np.array([k / 128 + tolerance, k / 128 + tolerance + 2.0**-53], dtype)
    assert np.transpose(floor_and_ceil(128, q)).tolist() == [[k, k], [k, k + 1]]


def test_an_array_of_narrow_floats_is_read_as_numpy_prints_each(rng):
    every_half = np.arange(2**16, dtype="u2").view("f2")
    any_bits = rng.integers(2**32, size=5000, dtype="u4").view("f4")
    singles = np.float32([*rng.random(5000), *rng.random(5000).round(4), *0.5 ** np.arange(60)])
    for narrow in (every_half, any_bits, singles):
        narrow = narrow[np.isfinite(narrow)]
        decimals, n_digits = as_printed(narrow)
        assert decimals.tolist() == [float(str(one)) for one in narrow]
        is_share = (narrow > 0) & (narrow < 10)
        assert n_digits[is_share].tolist() == [as_printed(one)[1] for one in narrow[is_share]]
