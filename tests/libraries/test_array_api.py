"""`quantext.array_api` on JAX, and on array-api-strict with a device that is not the CPU."""

from fractions import Fraction
from functools import partial

import array_api_strict as strict
import dask.array as da
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from astropy.utils.masked import Masked
from numpy import inf, nan
from numpy.testing import assert_allclose, assert_array_equal

import quantext
from quantext import array_api
from tests.helpers import BESIDE_INFINITY, IGNORE_ALL_NAN, METHODS, PICKING, awkward, run_python

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)
jax.config.update("jax_disable_most_optimizations", True)  # compiling is most of these tests
DEVICE = strict.Device("device1")
Q = [0.0, 0.07, 0.28, 0.5, 0.999, 1.0]


def on_strict(a, *arguments, **options):
    result = array_api.quantile(strict.asarray(a, device=DEVICE), *arguments, **options)
    assert result.device == DEVICE
    return np.from_dlpack(result.to_device(strict.Device("CPU_DEVICE")))


def on_jax(a, *arguments, **options):
    result = jax.jit(lambda x: array_api.quantile(x, *arguments, **options))(jnp.asarray(a))
    assert isinstance(result, jax.Array)
    return np.asarray(result)


each_library = pytest.mark.parametrize("run", [on_strict, on_jax])


def check(found, expected, method):
    assert found.shape == expected.shape
    if method in PICKING:
        assert_array_equal(found, expected)
    else:
        assert_allclose(found, expected, rtol=1e-6, atol=1e-6)


@each_library
@pytest.mark.parametrize("method", METHODS)
def test_every_method_in_float32(run, method, rng):
    rows = [awkward(rng, 25, kind) for kind in ("plain", "infinite", "some NaN", "ties")]
    a = np.array([*rows, np.full(25, nan)], "f4")
    for policy, ours in [("propagate", quantext.quantile), ("omit", quantext.nanquantile)]:
        found = run(a, Q, 1, method=method, nan_policy=policy)
        assert found.dtype == np.float32
        check(found, ours(a, Q, 1, method=method), method)


@pytest.mark.parametrize("method", METHODS)
def test_gradients_and_vmap(method, rng):
    a = rng.permutation(75).reshape(3, 25).astype("f4")
    a[1, 3] = nan
    one = partial(array_api.percentile, q=28, method=method, nan_policy="omit")
    values, gradients = jax.jit(jax.vmap(jax.value_and_grad(one)))(jnp.asarray(a))
    expected = quantext.nanpercentile(a.astype(float), 28, 1, method=method)
    check(np.asarray(values), expected, method)
    for row, gradient, value in zip(a, gradients, expected, strict=True):
        nudged = quantext.nanpercentile(row + np.eye(25) / 4, 28, 1, method=method)
        assert_allclose(gradient, 4 * (nudged - value), atol=1e-5)


@each_library
@pytest.mark.parametrize(
    ("axis", "keepdims"), [(None, False), (0, True), ((2, 0), False), ((), False)]
)
def test_axes_and_shapes_of_q(run, axis, keepdims, rng):
    a = rng.random((4, 3, 5)).astype("f4")
    for q in (0.3, [[0.1], [0.8]], [], np.linspace(0, 1, 12), Fraction(1, 3), 1):
        expected = quantext.quantile(a, q, axis, keepdims=keepdims)
        check(run(a, q, axis, keepdims=keepdims), np.asarray(expected), "linear")


@each_library
def test_infinities_overflow_integers_and_empty_slices(run):
    a = np.float32([[2, 7, inf], [-inf, -inf, inf], [-3e38, -3e38, 3e38], [inf, inf, inf]])
    assert_allclose(run(a, [0.5, 0.75], 1), [[7, -inf, -3e38, inf], [inf, nan, 0, inf]])
    assert run(np.int8([-100, 100]), 0.75) == 50
    assert run(np.float32([3e38, 3e38]), 0.5, method="midpoint_empirical") == np.float32(3e38)
    picked = run(np.int32([2**31 - 1, 0]), 1.0, method="empirical_min")
    assert (picked, picked.dtype) == (2**31 - 1, np.int32)
    assert_array_equal(run(np.zeros((2, 0), "i4"), [0.5], 1), [[nan, nan]])
    assert run(np.zeros((0, 2), "f4"), 0.5, 1).shape == (0,)
    assert run(np.zeros((0, 2), "i4"), 0.5, 1, method="lower").dtype == np.int32


@each_library
def test_a_midpoint_is_correctly_rounded(run, rng):
    assert run(np.float32([-1e8, 1e8 + 8]), 0.5, method="midpoint_empirical") == 4
    a = (rng.normal(size=(500, 2)) * 10.0 ** rng.integers(-9, 9, (500, 2))).astype("f4")
    for method in ("midpoint_empirical", "casella_berger"):
        assert_array_equal(run(a, 0.5, 1, method=method), quantext.median(a, 1))


@pytest.mark.parametrize("dtype", [jnp.bfloat16, jnp.float16])
def test_narrow_floats_are_combined_in_float32(dtype):
    found = array_api.quantile(jnp.array([-100, 100], dtype), 0.501)
    assert (found.dtype, found) == (dtype, dtype(0.2))


@pytest.mark.parametrize(("a", "q", "method", "gradient"), BESIDE_INFINITY)
def test_gradients_beside_an_infinity(a, q, method, gradient):
    found = jax.grad(partial(array_api.quantile, q=q, method=method))(jnp.array(a))
    assert_allclose(found, gradient)


def test_q_must_be_static():
    for q in (0.5, [0.5]):
        with pytest.raises(TypeError, match="q must be static"):
            jax.jit(array_api.quantile)(jnp.arange(3.0), q)
    assert jax.jit(array_api.quantile, static_argnames="q")(jnp.arange(3.0), 0.5) == 1


@pytest.mark.parametrize("policy", ["propagate", "omit"])
def test_a_device_without_64_bits(policy):
    device = strict.Device("no_x64")
    for dtype in (strict.float32, strict.int32):
        a = strict.asarray([1, 2], dtype=dtype, device=device)
        found = array_api.quantile(a, 0.5, nan_policy=policy)
        assert (float(found), found.dtype, found.device) == (1.5, strict.float32, device)


def test_jax_on_two_devices():
    """In a process of its own, since JAX counts its devices once."""
    script = """
import os
os.environ["XLA_FLAGS"] = "--xla_force_host_platform_device_count=2"
from functools import partial
import jax, numpy as np, quantext
from jax.sharding import Mesh, NamedSharding, PartitionSpec
first, second = jax.devices("cpu")
mesh, a = Mesh([first, second], ("x",)), np.arange(8, dtype="f4")
for values, spec, axis in [(a, ["x"], None), *[
    (a.reshape(2, 4), spec, axis) for spec in (["x"], [None, "x"]) for axis in (0, 1)
]]:
    x = jax.device_put(values, NamedSharding(mesh, PartitionSpec(*spec)))
    for q, policy in [(0.3, "propagate"), ([0.1, 0.3, 1], "omit")]:
        call = partial(quantext.array_api.quantile, q=q, axis=axis, nan_policy=policy)
        for run in (call, jax.jit(call)):
            np.testing.assert_allclose(run(x), np.quantile(values, q, axis), rtol=1e-6)
print(quantext.array_api.quantile(jax.device_put(a, second), 0.3).devices() == {second})
"""
    assert run_python("-c", script).split() == ["True"]


def test_the_module_is_imported_on_first_use():
    script = "import quantext; print(quantext.array_api.__name__, hasattr(quantext, 'arrays'))"
    assert run_python("-c", script).split() == ["quantext.array_api", "False"]


def test_ranks_are_exact_beyond_what_float32_counts():
    n = 2**24 + 3
    a = strict.arange(n, dtype=strict.int32, device=DEVICE)
    assert int(array_api.quantile(a, Fraction(n - 1, n), method="empirical_min")) == n - 2


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"a": [1.0]}, TypeError, "a must be a plain array"),
        ({"a": np.ma.ones(2)}, TypeError, "a must be a plain array"),
        ({"a": Masked([1.0, 2, 400], [0, 0, 1])}, TypeError, "a must be a plain array"),
        ({"a": da.ones(2)}, TypeError, "use quantext.quantile"),
        ({"a": strict.asarray([1j])}, TypeError, "a must hold real numbers"),
        ({"q": strict.asarray(0.5)}, TypeError, "q must be known on the host"),
        ({"q": 95}, ValueError, "q has 95"),
        ({"method": "mean"}, ValueError, "not a valid method"),
        ({"nan_policy": "raise"}, ValueError, "not a valid nan_policy"),
        ({"axis": 1}, np.exceptions.AxisError, "axis 1"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        array_api.quantile(**{"a": strict.ones(3), "q": 0.5, **arguments})


def test_the_other_functions_keep_numpys_types_or_point_here():
    assert type(quantext.quantile(jnp.arange(3.0), 0.5)) is np.float32
    with pytest.raises(TypeError, match=r"use quantext\.array_api"):
        jax.jit(quantext.median)(jnp.arange(3.0))
    with pytest.raises(TypeError, match=r"use quantext\.array_api"):
        quantext.quantile(strict.ones(3, device=DEVICE), 0.5)


def test_without_the_extra():
    script = """
import sys
sys.modules["array_api_compat"] = None
import quantext
try:
    import quantext.array_api
except ImportError as error:
    print(error)
"""
    assert "the extra 'array-api'" in run_python("-c", script)


def test_a_mask_that_hides_nothing():
    assert array_api.quantile(Masked([1.0, 2, 3]), 0.5) == 2


def test_the_midpoint_of_the_least_float_and_itself():
    a = strict.asarray([5e-324, 5e-324])
    assert float(array_api.quantile(a, 0.5, method="midpoint_empirical")) == 5e-324
