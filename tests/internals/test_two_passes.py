"""The route that reads a Dask array twice, which small arrays take only when forced."""

import numpy as np
import pytest

import quantext
from quantext import _dask
from quantext._dask import summaries, two_passes
from tests.helpers import IGNORE_ALL_NAN, OnFirstUse, assert_same, awkward
from tests.libraries import test_dask

da = OnFirstUse("dask.array")

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)


class TestOnSmallArrays:
    @pytest.fixture(autouse=True)
    def coarse_summaries_deep_trees_and_two_rounds(self, monkeypatch):
        monkeypatch.setattr(_dask, "MIN_SUMMARISED_LENGTH", 0)
        monkeypatch.setattr(two_passes, "FAN_IN", 3)
        monkeypatch.setattr(two_passes, "plan_rounds", lambda *_: (12, 2))

    test_chunks = staticmethod(test_dask.test_the_answer_does_not_depend_on_the_chunks)
    test_methods = staticmethod(test_dask.test_every_method)
    test_awkward_data = staticmethod(test_dask.test_awkward_data)
    test_axes = staticmethod(test_dask.test_axes)
    test_dtypes = staticmethod(test_dask.test_dtypes)
    test_medians = staticmethod(test_dask.test_medians_iqr_and_reducers)
    test_empty = staticmethod(test_dask.test_empty_and_wholly_masked_arrays)
    test_xarray = staticmethod(test_dask.test_xarray_stays_lazy)
    test_casts = staticmethod(test_dask.test_a_chunk_is_never_cast_to_another_value)


@pytest.mark.parametrize("kind", ["plain", "sorted", "ties", "constant"])
@pytest.mark.parametrize("q", [[0.5, 0.999], np.linspace(0, 1, 101)], ids=["two", "many"])
def test_no_task_holds_much_of_a_long_slice(kind, q, spy, rng):
    merges, last_steps = spy(summaries, "merge"), spy(summaries, "conclude")
    a = awkward(rng, 4 * 10**6, kind)
    assert_same(quantext.quantile(da.from_array(a, 10**5), q).compute(), quantext.quantile(a, q))
    assert max(sum(part.values.size for part in parts) for _, *parts in merges) < a.size / 40 * 2
    ((_, total),) = last_steps
    assert total.kept.size <= 10**5


def test_the_figures_in_the_manual_for_1e12_values():
    assert two_passes.plan_rounds(10**7, 10**5, 2) == (16_384, 2)
