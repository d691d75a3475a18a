"""Both kernels for weights and for fweights, forced on small inputs."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import quantext
from benchmarks.forcing import WEIGHTED_KERNELS
from quantext import quantile
from tests import oracle
from tests.helpers import AWKWARD, IGNORE_ALL_NAN, METHODS, assert_same, awkward

MIDDLE = "midpoint_empirical"


@pytest.mark.filterwarnings(IGNORE_ALL_NAN)
@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("kernel", WEIGHTED_KERNELS)
def test_kernels_follow_the_oracle(kernel, kind, force_in_pieces, rng):
    force_in_pieces(kernel)
    for n in (1, 2, 10, 410):
        a = awkward(rng, (2, n), kind)
        for weights in (rng.integers(4, size=n), rng.pareto(0.7, n), np.full(n, 0.1)):
            weights[0] = weights[0] or 1
            for function, omit in ((quantext.quantile, False), (quantext.nanquantile, True)):
                q = [0.0, 0.1, 0.5, 1.0]
                expected = [
                    [
                        oracle.weighted_quantile(row, weights.tolist(), one, MIDDLE, omit)
                        for row in a.tolist()
                    ]
                    for one in q
                ]
                assert_array_equal(function(a, q, 1, method=MIDDLE, weights=weights), expected)


@pytest.mark.parametrize("kernel", WEIGHTED_KERNELS)
@pytest.mark.parametrize(
    ("light", "heavy"), [(1e-200, 1), (1e-200, 1e200), (5e-324, 3), (1, 2**60)]
)
def test_the_extremes_are_those_of_positive_weight_however_small(light, heavy, kernel, force):
    force(kernel)
    weights = [0, light, heavy, light, 0]
    for method in oracle.EMPIRICAL:
        for q in ([0, 1], [0.0, 1.0]):
            assert quantile(range(5), q, method=method, weights=weights).tolist() == [1, 3]


@pytest.mark.parametrize("kernel", WEIGHTED_KERNELS)
def test_weights_that_add_up_to_the_greatest_float(kernel, force):
    force(kernel)
    weights = [np.finfo(float).max / 2] * 2
    assert quantile([1, 2], [0.0, 0.5, 1], method=MIDDLE, weights=weights).tolist() == [1, 1.5, 2]


@pytest.mark.parametrize("kernel", WEIGHTED_KERNELS)
def test_a_fraction_is_compared_with_exact_shares(kernel, force):
    force(kernel)
    q = [Fraction(1, 2), Fraction(1, 2) + Fraction(1, 10**40)]
    assert quantile(range(1, 7), q, method=MIDDLE, weights=[0.3] * 6).tolist() == [3.5, 4]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kernel", WEIGHTED_KERNELS)
def test_every_method_equals_repeating(method, kernel, force, rng):
    force(kernel)
    for dtype in ("f8", "f4", "i2", "m8[s]"):
        a, counts = rng.integers(99, size=30).astype(dtype), rng.integers(5, size=30)
        for q in (0.3, 1, np.float32(0.7), [0.0, 0.5, 0.999], Fraction(1, 3)):
            expected = quantile(a.repeat(counts.astype(np.intp)), q, method=method)
            assert_same(quantile(a, q, method=method, fweights=counts), expected)


@pytest.mark.filterwarnings(IGNORE_ALL_NAN)
@pytest.mark.parametrize("kind", AWKWARD)
@pytest.mark.parametrize("kernel", WEIGHTED_KERNELS)
def test_awkward_data_along_an_axis(kind, kernel, force_in_pieces, rng):
    force_in_pieces(kernel)
    a, counts = awkward(rng, (400, 3), kind), (rng.pareto(1, 400) % 99).astype(int)
    for function in (quantext.percentile, quantext.nanpercentile):
        for data in (a, np.ma.masked_greater(a, 1)):
            expected = function(data.repeat(counts, 0), [0, 10, 50, 100], 0)
            assert_same(function(data, [0, 10, 50, 100], 0, fweights=counts * 1.0), expected)
