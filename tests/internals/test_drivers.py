"""The public tests of counting, groups and windows again, with each kernel forced."""

from itertools import product

import numpy as np
import pytest
import scipy
from numpy.lib.stride_tricks import sliding_window_view

import quantext
from quantext._grouped import unequal
from quantext._rolling import ranges
from quantext._rolling.wavelet import WaveletMatrix
from quantext._select import choice, tuning
from quantext._select.choice import Processor
from tests.behaviour import test_grouped, test_order_statistics, test_rolling
from tests.helpers import IGNORE_ALL_NAN, assert_same, awkward, run_python

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)


class TestCounting:
    @pytest.fixture(autouse=True, params=["scan", "sort"])
    def kernel(self, request, force_in_pieces):
        force_in_pieces(request.param)

    test_definitions = staticmethod(test_order_statistics.test_counts_follow_their_definitions)
    test_inverse = staticmethod(test_order_statistics.test_cdf_and_quantile_invert_each_other)
    test_ties = staticmethod(test_order_statistics.test_the_linear_cdf_at_ties_and_beyond_the_data)
    test_nan = staticmethod(test_order_statistics.test_the_linear_cdf_of_long_slices_with_nan)
    test_exact_y = staticmethod(test_order_statistics.test_y_is_compared_exactly)


class TestWaveletMatrix:
    @pytest.fixture(autouse=True)
    def kernel(self, force):
        force("wavelet matrix")

    test_methods = staticmethod(test_rolling.test_every_method)
    test_awkward_data = staticmethod(test_rolling.test_awkward_data_and_masks)
    test_dtypes = staticmethod(test_rolling.test_dtypes)

    def test_any_rank_of_any_range(self, rng):
        values = rng.integers(500, size=3000)
        for longest in (1, 2, 63, 64, 65, 700, 3000):
            starts = rng.integers(values.size, size=300)
            stops = np.minimum(starts + rng.integers(1, longest + 1, 300), values.size)
            matrix = WaveletMatrix(values, longest, int(starts.max()))
            apart = rng.integers(stops - starts, size=(2, 300))
            neighbours = np.array([apart[0], np.minimum(apart[0] + 1, stops - starts - 1)])
            for ranks in (apart, neighbours):
                each = zip(starts, stops, ranks.T, strict=True)
                expected = [np.sort(values[i:j])[k] for i, j, k in each]
                assert_same(matrix.pick(starts, stops, ranks), np.array(expected).T)


@pytest.mark.parametrize(
    "kernel",
    [
        "sort",
        "partition",
        "scalar partition",
        "bracket",
        "histogram",
    ],
)
def test_groups_with_every_kernel(kernel, force, rng):
    force(kernel)
    a, by = awkward(rng, 500, "some NaN"), test_grouped.unequal(rng, 500)
    test_grouped.check(a, [0.2, 0.9], by, nan_policy="omit")


@pytest.mark.parametrize("dtype", ["f8", "f4", "i2", "l", "q", "u8", "m8[ns]"])
def test_scipys_filter_is_used_only_where_it_is_exact(dtype, spy, rng):
    uses, window = spy(ranges, "_by_rank_filter"), 100
    a = np.frombuffer(rng.bytes(8 * 60_000), dtype)[:60_000].copy()
    if dtype[0] == "f":
        a[np.isnan(a)], a[::50] = np.inf, -np.inf
    ordered = np.sort(sliding_window_view(a, window)[::97])
    for q, rank in [(0, 0), (0.02, 1), (0.5, 49), (0.97, 96), (1, 99)]:
        found = quantext.rolling_quantile(a, q, window, min_count=1, method="empirical_min")
        assert_same(found[window - 1 :: 97], ordered[:, rank])
    has_quick_filter = np.lib.NumpyVersion(scipy.__version__) >= "1.16.0"
    assert bool(uses) == (has_quick_filter and dtype != "u8")


@pytest.mark.parametrize("q", [0.5, 0.9])
def test_windows_without_a_result_do_not_keep_the_others_from_that_filter(q, spy, monkeypatch, rng):
    monkeypatch.setattr(ranges, "VALUES_BEFORE_IMPORT", 0)
    uses, a = spy(ranges, "_by_rank_filter"), rng.random(3000)
    a[[5, 700, 2990]] = np.nan
    expected = np.append([np.nan] * 29, np.quantile(sliding_window_view(a, 30), q, axis=1))
    for policy in ("propagate", "omit"):
        assert_same(quantext.rolling_quantile(a, q, 30, nan_policy=policy), expected)
    assert len(uses) == 2 * (np.lib.NumpyVersion(scipy.__version__) >= "1.16.0")


def test_that_filter_is_imported_only_once_there_is_work_for_it():
    script = """
import sys, numpy as np, quantext
for _ in range(2):
    quantext.rolling_quantile(np.arange(20_000.0), 0.9, 30)
    print("scipy.ndimage" in sys.modules)
"""
    has_quick_filter = np.lib.NumpyVersion(scipy.__version__) >= "1.16.0"
    assert run_python("-c", script).split() == ["False", str(has_quick_filter)]


SHRUNK_GROUPS = {
    **{"MAX_PADDED_GROUP": 8, "MIN_PADDED_GROUPS": 4, "MAX_MEDIUM_GROUP": 40},
    **{"MAX_SCALAR_SORTED_GROUP": 4, "MAX_ZEN_4_SORTED_GROUP": 12},
}
GROUP_SIZES = {
    "unequal": [*[1, 2, 3, 4] * 4, *[5, 8] * 3, 9, 13, 25, 40, 41, 90],
    "few": [3, 30, 200],
    "equal": [20] * 9,
}


@pytest.mark.parametrize("fast_sorts", [(False, False), (True, False), (True, True)], ids=str)
@pytest.mark.parametrize("tile_size", [100, 2**17])
def test_each_way_for_groups_on_any_processor(fast_sorts, tile_size, monkeypatch, spy, rng):
    monkeypatch.setattr(choice, "probe_processor", lambda: Processor(*fast_sorts, False))
    monkeypatch.setattr(tuning, "TILE_SIZE", tile_size)
    for name, value in SHRUNK_GROUPS.items():
        monkeypatch.setattr(unequal, name, value)
    ways = ["select", "padded_rows", "partition_without_simd", "pick"]
    calls = {way: spy(unequal, way) for way in ways}
    q_sets = [0.5, [0.2, 0.9], np.linspace(0, 1, 11)]
    for sizes, q, dtype in product(GROUP_SIZES.values(), q_sets, ["f8", "g", "m8[s]"]):
        by = rng.permutation(np.arange(len(sizes)).repeat(sizes))
        for share_of_nan, policy in [(0, "omit"), (0.1, "omit"), (0.02, "propagate"), (1, "omit")]:
            a = rng.integers(99, size=by.size).astype(dtype)
            a[rng.random(a.size) < share_of_nan] = "NaT" if dtype == "m8[s]" else np.nan
            test_grouped.check(a, q, by, nan_policy=policy, method="midpoint_empirical")
    assert tile_size < by.size or all(calls.values())
