"""`by`, `closed` and `step` of `rolling_quantile`: against pandas, and by the one law."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import quantext
from benchmarks.suite.quantiles import extra_peak
from quantext import rolling_quantile
from tests.helpers import IGNORE_ALL_NAN, METHODS, OnFirstUse, assert_same, awkward

dask = OnFirstUse("dask")
da = OnFirstUse("dask.array")
pd = OnFirstUse("pandas")
pint = OnFirstUse("pint")

pytestmark = pytest.mark.filterwarnings(IGNORE_ALL_NAN)
CLOSED = ["right", "left", "both", "neither"]
OMIT, MIN = {"nan_policy": "omit"}, {"method": "empirical_min"}


def tied_ticks(rng, size):
    return np.cumsum(rng.choice([0, 0, 1, 1, 2, 40], size))


@pytest.mark.parametrize("closed", CLOSED)
@pytest.mark.parametrize("center", [False, True])
@pytest.mark.parametrize("window", [1, 2, 7, 50, 999])
def test_pandas_windows(window, center, closed, rng):
    a = np.where(rng.random(200) < 0.1, np.nan, rng.normal(size=200))
    ticks, options = tied_ticks(rng, 200), {"center": center, "closed": closed}
    for min_count, step in [(None, 1), (1, 1), (1, 3), (1, 500)]:
        ours = {"min_count": min_count, "step": step, **options, **OMIT}
        expected = pd.Series(a).rolling(window, min_count, step=step, **options).quantile(0.3)
        assert_allclose(rolling_quantile(a, 0.3, window, **ours), expected)
        timed = pd.Series(a, ticks.astype("M8[ns]"))
        expected = timed.rolling(pd.Timedelta(window), min_count, **options).quantile(0.3)[::step]
        for times, span in [(timed.index, pd.Timedelta(window)), (ticks / 10, window / 10)]:
            assert_allclose(rolling_quantile(a, 0.3, span, times=times, **ours), expected)


@pytest.mark.parametrize("closed", CLOSED)
@pytest.mark.parametrize("center", [False, True])
@pytest.mark.parametrize(("size", "n_groups", "window"), [(300, 7, 4), (70_000, 40, 300)])
def test_pandas_windows_within_groups(size, n_groups, window, center, closed, rng):
    by = np.where(rng.random(size) < 0.05, np.nan, rng.zipf(1.5, size) % n_groups)
    frame = pd.DataFrame({"a": rng.normal(size=size), "by": by, "ticks": tied_ticks(rng, size)})
    frame["ticks"] -= (np.nan_to_num(by) * 1000).astype(int)  # so they rise only within each group
    frame["time"] = frame.ticks.to_numpy().astype("M8[ns]")
    options = {"center": center, "closed": closed}

    def by_pandas(window, on=None):
        parts = [
            part.rolling(window, 1, on=on, **options).a.quantile(0.9)
            for _, part in frame.groupby("by")
        ]
        return pd.concat(parts).reindex(frame.index)

    ours = {"by": frame.by, "min_count": 1, **options}
    assert_allclose(rolling_quantile(frame.a, 0.9, window, **ours), by_pandas(window))
    expected = by_pandas(pd.Timedelta(window), "time")
    for times, span in [(frame.time, pd.Timedelta(window)), (frame.ticks / 10, window / 10)]:
        assert_allclose(rolling_quantile(frame.a, 0.9, span, times=times, **ours), expected)


@pytest.mark.parametrize("method", METHODS)
def test_each_result_is_the_quantile_of_its_window(method, rng):
    shape, q = (2, 40, 3), [0.1, 0.5]
    a = np.ma.MaskedArray(awkward(rng, shape, "some NaN").astype("f4"), rng.random(shape) < 0.2)
    by = rng.choice(["a", "b", None], 40)
    options = {"min_count": 1, "method": method, **OMIT}
    result = rolling_quantile(a, q, 4, 1, by=by, closed="left", **options)
    for position, label in enumerate(by):
        earlier = np.flatnonzero(by[:position] == label)[-4:] if label else []
        expected = quantext.nanquantile(a[:, earlier], q, 1, method=method)
        assert_same(result[:, :, position], expected)
    every = rolling_quantile(a, q, 6, 1, **options)
    assert_same(rolling_quantile(a, q, 6, 1, step=7, **options), every[:, :, ::7])


@pytest.mark.parametrize(("window", "step"), [(1000, 100), (1000, 3), (10, 40_000), (10**6, 999)])
def test_steps_through_a_long_lane(window, step, rng):
    a = rng.normal(size=150_000)
    every = rolling_quantile(a, 0.99, window, min_count=1)
    assert_same(rolling_quantile(a, 0.99, window, min_count=1, step=step), every[::step])


def test_integers_containers_and_nothing():
    by = ["a", "b", None, "a"]
    assert_same(rolling_quantile([3, 1, 2], 1, 1, closed="left", **MIN), np.array([np.nan, 3, 1]))
    assert_same(rolling_quantile([3, 1], 1, 1, by=by[:2], **MIN), np.array([3, 1]))
    assert_array_equal(rolling_quantile([3, 1, 2, 0], 1, 2, by=by, min_count=1), [3, 1, np.nan, 3])
    days = np.array([3, 1, "NaT", 4], "M8[D]")
    found = rolling_quantile(days, 0, np.timedelta64(9, "D"), times=days, by=by)
    assert_same(found, days[[0, 1, 2, 0]])
    unit = pint.get_application_registry().ms
    assert rolling_quantile([1, 9, 0, 3] * unit, 0.5, 2, by=by)[3] == 2 * unit
    two_keys = rolling_quantile([1, 2, 3], 0, 2, by=([0, 0, 0], [1, 2, 1]), min_count=1)
    assert two_keys.tolist() == [1, 2, 1]
    assert np.isnan(rolling_quantile([1, 2], 0.5, 1, by=[None, None], times=[1, 2])).all()
    assert rolling_quantile([], [0.5], 2, by=[]).shape == (1, 0)
    assert rolling_quantile([], 0.5, 2, step=3).shape == (0,)
    assert rolling_quantile([5, 6], 0.5, 1, step=10**30).tolist() == [5]


@pytest.mark.parametrize("chunks", [1, 7, 40, ((0, 11, 0, 29),)], ids=str)
@pytest.mark.parametrize("closed", CLOSED)
def test_closed_and_step_stay_lazy(chunks, closed, rng):
    a = rng.integers(99, size=40)
    for window, center, step in [(1, False, 1), (2, True, 3), (6, True, 1), (6, False, 17)]:
        options = {"closed": closed, "center": center, "step": step, "min_count": 1, **MIN}
        with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed too soon")):
            lazy = rolling_quantile(da.from_array(a, chunks), [0.5], window, **options)
        expected = rolling_quantile(a, [0.5], window, **options)
        assert (lazy.shape, lazy.dtype) == (expected.shape, expected.dtype)
        assert_same(lazy.compute(), expected)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"closed": "lft"}, ValueError, "not a valid closed. Did you mean 'left'"),
        ({"step": 0}, ValueError, "step must be positive"),
        ({"step": 1.5}, TypeError, "step must be a whole number"),
        ({"step": 2, "by": [1, 1, 2]}, ValueError, "by and a step above 1"),
        ({"by": [1, 2]}, ValueError, "by must have one label"),
        ({"by": [1, 2, 1], "times": [5, 0, 4]}, ValueError, "within a group, but does at 2"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        rolling_quantile(**{"a": [3, 1, 2], "q": 0.5, "window": 2, **arguments})


def test_windows_within_groups_cannot_be_lazy():
    with pytest.raises(TypeError, match=r"For by=, pass a.compute\(\)"):
        rolling_quantile(da.ones(3), 0.5, 2, by=[1, 1, 2])


@pytest.mark.parametrize("size", [10**5, 10**6])
@pytest.mark.parametrize("kind", ["plain", "some NaN"])
def test_an_expanding_quantile_holds_at_most_15_times_its_input(size, kind, set_threads, rng):
    set_threads(2)
    a = awkward(rng, size, kind)
    assert extra_peak(lambda: rolling_quantile(a, 0.5, size, min_count=1, **OMIT)) < 15 * a.nbytes


def test_none_is_the_default_as_in_pandas():
    found = quantext.rolling_quantile([4, 9, 1], 0.5, 2, closed=None, step=None)
    np.testing.assert_array_equal(found, [np.nan, 6.5, 5])


@pytest.mark.parametrize("center", ["left", "False", "", b"no", np.str_("right")])
def test_other_text_for_center_is_refused(center):
    for times in (None, [1, 2, 3]):
        with pytest.raises(TypeError, match="center must be True or False"):
            quantext.rolling_quantile([4, 9, 1], 0.5, 3, times=times, center=center)


@pytest.mark.parametrize("center", ["True", "true", b"TRUE", np.str_("yes"), "1"])
def test_text_that_spells_true_centres_a_window(center):
    found = quantext.rolling_quantile([4.0, 9, 1], 0.5, 3, center=center, min_count=1)
    assert found.tolist() == [6.5, 4, 5]


@pytest.mark.parametrize("closed", ["right", "left", "both", "neither"])
@pytest.mark.parametrize("center", [False, True])
@pytest.mark.parametrize("window", [0.5, 1, 2])
def test_a_long_double_just_below_a_power_of_two(closed, center, window):
    times = np.array([0.1, 0.7, 2, 3.3], np.longdouble)
    options = {"closed": closed, "center": center}
    expected = rolling_quantile([1, 2, 4, 8], 0.5, window, times=times.astype(float), **options)
    times[2] = np.nextafter(times[2], 0)
    assert_array_equal(
        rolling_quantile([1, 2, 4, 8], 0.5, window, times=times, **options), expected
    )
