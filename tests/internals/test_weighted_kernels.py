"""Both kernels for weights and for fweights, forced on small inputs."""

from fractions import Fraction

import numpy as np
import pytest

from benchmarks.forcing import WEIGHTED_KERNELS
from quantext import quantile
from tests import oracle
from tests.helpers import METHODS, assert_same

MIDDLE = "midpoint_empirical"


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
