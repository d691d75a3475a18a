from typing import get_args

import numpy as np
import pytest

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
def test_the_edge_of_the_tolerance_belongs_to_it(dtype):
    q = np.array([0.5 + 2.0**-50, 0.5 + 2.0**-50 + 2.0**-53], dtype)
    assert np.transpose(floor_and_ceil(8, q)).tolist() == [[4, 4], [4, 5]]
