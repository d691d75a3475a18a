import sys

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import quantext
from quantext.plot import compare_methods
from tests.helpers import METHODS


@pytest.fixture
def ax():
    return Figure().subplots()


def points(line):
    return sorted(map(tuple, line.get_xydata().tolist()))


@pytest.mark.parametrize(
    ("method", "closed", "hollow"),
    [
        ("empirical_min", 10, [20]),
        ("empirical_max", 20, [10]),
        ("midpoint_empirical", 15, [10, 20]),
    ],
)
def test_steps_have_open_and_closed_ends(method, closed, hollow, ax):
    assert compare_methods([20, np.nan, 10], method, ax=ax) is ax
    steps, open_ends, closed_ends = ax.get_lines()
    assert steps.get_ydata().tolist() == [10, 10, None, 20, 20, None]
    assert open_ends.get_markerfacecolor() == "white"
    assert points(open_ends) == [(0.5, value) for value in hollow]
    assert points(closed_ends) == [(0, 10), (0.5, closed), (1, 20)]


@pytest.mark.parametrize("method", METHODS)
def test_the_line_is_the_quantile_function(method, ax, rng):
    a, q = rng.random(9), rng.uniform(0.05, 0.9, 200)
    x, y = compare_methods(a, [method], q_range=(0.05, 0.9), ax=ax).get_lines()[0].get_xydata().T
    drawn = np.interp(q, x[~np.isnan(y)], y[~np.isnan(y)])
    np.testing.assert_allclose(drawn, quantext.quantile(a, q, method=method))
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [method]


def test_a_million_values_stay_readable(ax, rng):
    lines = compare_methods(rng.pareto(2, 10**6), ax=ax).get_lines()
    assert [(len(line.get_xdata()), line.get_marker()) for line in lines] == [(2000, "None")] * 4


@pytest.mark.parametrize(
    "a", [[5], np.array([3, 9, 400], "M8[D]"), np.ma.masked_equal([1, 0, 4], 0)], ids=str
)
def test_other_data_draws_in_a_new_figure(a):
    ax = compare_methods(a)
    ax.figure.canvas.draw()
    pyplot.close(ax.figure)
    assert len(ax.get_legend().get_texts()) == 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"a": [np.nan]}, "no values"),
        ({"methods": []}, "at least one"),
        ({"methods": ["lin"]}, "not a valid method"),
        ({"q_range": (0.9, 0.1)}, "q_range must be"),
        ({"q_range": (95, 100)}, "q_range has 95"),
    ],
)
def test_bad_arguments(options, message, ax):
    with pytest.raises(ValueError, match=message):
        compare_methods(**{"a": [1, 2], "ax": ax, **options})
    assert not ax.get_lines()


def test_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="needs Matplotlib"):
        compare_methods([1, 2])
