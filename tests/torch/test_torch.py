"""`quantext.array_api` on torch. It is a large download, so only `run.py torch` runs these."""

from functools import partial

import numpy as np
import pytest
import torch
from numpy import inf, nan
from numpy.testing import assert_allclose, assert_array_equal

import quantext
from quantext import array_api
from tests import grids
from tests.helpers import BESIDE_INFINITY, IGNORE_ALL_NAN, METHODS, PICKING, awkward

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN, "ignore::DeprecationWarning:torch")
Q = [0.0, 0.07, 0.28, 0.5, 0.999, 1.0]
POLICIES = {"propagate": quantext.quantile, "omit": quantext.nanquantile}


@pytest.fixture
def rows(rng):
    kinds = ("plain", "infinite", "some NaN", "ties")
    return np.array([*[awkward(rng, 25, kind) for kind in kinds], np.full(25, nan)], "f4")


@pytest.fixture(autouse=True)
def nothing_compiled():
    """After a few compilations of one function, torch would silently stop compiling it."""
    torch.compiler.reset()


def check(found, expected, method):
    assert isinstance(found, torch.Tensor) and found.shape == expected.shape
    tolerance = 0 if method in [*PICKING, "midpoint_empirical"] else 1e-6
    assert_allclose(found.detach().numpy(), expected, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("method", METHODS)
def test_every_method_as_it_is_and_under_vmap(method, policy, rows):
    call = partial(array_api.quantile, q=Q, method=method, nan_policy=policy)
    expected = POLICIES[policy](rows, Q, 1, method=method)
    if method in ("midpoint_empirical", "casella_berger"):
        expected = expected.astype("f4")
    check(call(torch.from_numpy(rows), axis=1), expected, method)
    check(torch.vmap(call, out_dims=1)(torch.from_numpy(rows)), expected, method)


@pytest.mark.parametrize("method", METHODS)
def test_gradients(method, rng):
    a = torch.tensor(rng.permutation(50).reshape(2, 25), dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(partial(array_api.quantile, q=Q, axis=1, method=method), a)


@pytest.mark.parametrize(("a", "q", "method", "gradient"), BESIDE_INFINITY)
def test_gradients_beside_an_infinity(a, q, method, gradient):
    found = torch.func.grad(partial(array_api.quantile, q=q, method=method))(torch.tensor(a))
    assert_allclose(found, gradient)


def test_an_empty_tensor_has_a_gradient():
    a = torch.zeros((0, 2), requires_grad=True)
    result = array_api.quantile(a, 0.5, 0)
    result.sum().backward()
    assert result.isnan().tolist() == [True, True] and a.grad.shape == a.shape


@pytest.mark.parametrize("method", METHODS)
def test_every_method_when_traced_by_compile(method, rows):
    graphs = []

    def record(graph, _):
        graphs.append(graph.code)
        return graph.forward

    call = torch.compile(array_api.quantile, backend=record)
    for policy, ours in POLICIES.items():
        found = call(torch.from_numpy(rows), Q, 1, method=method, nan_policy=policy)
        check(found, ours(rows, Q, 1, method=method).astype("f4"), method)
    assert any("sort" in graph for graph in graphs)


def test_compiled_to_machine_code_with_changing_shapes_and_a_gradient():
    @torch.compile
    def quartiles(a):
        return array_api.quantile(a, [0.25, 0.75], method="empirical_min")

    for n, expected in [(25, [7, 19]), (8, [2, 6]), (100, [25, 75])]:
        a = torch.arange(1.0, n + 1, requires_grad=True)
        found = quartiles(a)
        found.sum().backward()
        assert found.tolist() == a[a.grad == 1].tolist() == expected


@pytest.mark.parametrize("dtype", [torch.uint8, torch.int8, torch.int32, torch.int64])
def test_integers(dtype):
    a = torch.tensor([100, 3, 8], dtype=dtype)
    picked = array_api.quantile(a, 1, method="empirical_min")
    assert (picked.item(), picked.dtype, array_api.quantile(a, 0.25).item()) == (100, dtype, 5.5)


def test_rounding():
    a = torch.tensor([-1e8, 1e8 + 8])
    assert array_api.quantile(a, 0.5, method="midpoint_empirical") == 4
    for dtype in (torch.bfloat16, torch.float16):
        found = array_api.quantile(torch.tensor([-100, 100], dtype=dtype), 0.501)
        assert (found.dtype, found) == (dtype, torch.tensor(0.2, dtype=dtype))
    assert_array_equal(array_api.quantile(torch.tensor([-inf, 0, inf]), [0.25, 1]), [-inf, inf])


@pytest.mark.filterwarnings("ignore:The PyTorch API of MaskedTensors")
def test_a_masked_tensor_is_refused():
    a = torch.masked.masked_tensor(torch.tensor([1.0, 400]), torch.tensor([True, False]))
    with pytest.raises(TypeError, match="a must be a plain array"):
        array_api.quantile(a, 1)


def test_the_other_functions_give_numpys_types_or_point_here():
    assert type(quantext.median(torch.arange(3.0))) is np.float32
    with pytest.raises(TypeError, match=r"use quantext\.array_api"):
        quantext.median(torch.arange(3.0, requires_grad=True))


def test_a_grid_computed_in_float32_gives_every_percent():
    a = np.arange(1, 101)
    found = quantext.quantile(a, torch.linspace(0.01, 0.99, 99), method="empirical_min")
    assert_array_equal(found, a[:99])
    in_float64 = torch.linspace(0.01, 0.99, 99, dtype=torch.float64)
    assert_array_equal(quantext.quantile(a, in_float64, method="empirical_min"), a[:99])


@pytest.mark.parametrize("dtype", [torch.float32, torch.float64], ids=str)
def test_grids_of_q_that_torch_made_give_the_ranks_that_were_meant(dtype):
    for grid in grids.COARSE_GRIDS if dtype is torch.float32 else grids.GRIDS:
        name = "percentile" if grid[3] == 100 else "quantile"
        for n in grids.LENGTHS:
            a, expected = torch.arange(1, n + 1), np.mean(grids.ranks(grids.meant(grid), n), 0)
            for q in grids.ways_to_write(torch, grid, dtype):
                call = partial(getattr(quantext, name), a, method="midpoint_empirical")
                assert_array_equal(call(q), expected)
                assert_array_equal(call([0, *q[:20]])[1:], expected[:20])
                on_device = getattr(array_api, name)(a, q.numpy(), method="midpoint_empirical")
                assert_array_equal(on_device, expected)


def test_a_bfloat16_tensor_is_told_to_become_float32():
    a = torch.ones(3, dtype=torch.bfloat16)
    with pytest.raises(TypeError, match=r"NumPy has no torch.bfloat16, so call \.float\(\) on it"):
        quantext.median(a)
    assert quantext.median(a.float()) == 1
