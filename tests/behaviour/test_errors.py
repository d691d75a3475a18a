"""Bad input gets a clear error, and changes nothing."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from numpy.exceptions import AxisError

import quantext
from tests.helpers import METHODS

WEIGHTED = {"method": "empirical_min", "axis": 1}
READ_ONLY = np.broadcast_to(0.0, 2)


@pytest.mark.parametrize("function", [quantext.quantile, quantext.nanquantile])
@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"q": 95}, ValueError, r"\[0, 1\], but q has 95.*use percentile"),
        ({"q": -0.1}, ValueError, "q has -0.1$"),
        ({"q": np.nan}, ValueError, "q has nan"),
        ({"q": Decimal("NaN")}, ValueError, "q has NaN"),
        ({"q": [0.5] * 40 + [np.nan]}, ValueError, "q has nan"),
        ({"q": "0.5"}, TypeError, "q must hold real numbers"),
        ({"q": None}, TypeError, "q must hold real numbers"),
        ({"q": 0.5j}, TypeError, "q must hold real numbers"),
        ({"q": [[[0.5]]]}, ValueError, "q must be a scalar, 1-D or 2-D"),
        ({"method": "empirical_mn"}, ValueError, "Did you mean 'empirical_min'"),
        ({"method": None}, ValueError, ".*".join(METHODS)),
        ({"method": ["linear"]}, TypeError, "method must be a string"),
        ({"axis": 2}, AxisError, "axis 2 is out of bounds"),
        ({"axis": (0, -2)}, ValueError, "repeated axis"),
        ({"axis": 1.0}, TypeError, "axis must be"),
        ({"out": [0, 0]}, TypeError, "out must be a NumPy array"),
        ({"out": np.zeros(3)}, ValueError, r"out has shape \(3,\)"),
        ({"out": READ_ONLY}, ValueError, "out is read-only"),
        ({"out": np.zeros(2, int), **WEIGHTED}, TypeError, f"out has dtype {np.dtype(int)}"),
        ({"weights": [1, 1, 1]}, ValueError, "supports weights.*empirical_min.*'linear'"),
        ({**WEIGHTED, "weights": [1, 1]}, ValueError, "Shape of weights"),
        ({**WEIGHTED, "weights": [1, 1, 1], "axis": None}, TypeError, "Axis must be specified"),
        ({**WEIGHTED, "weights": [1, -1, 1]}, ValueError, "non-negative, but weights has -1"),
        ({**WEIGHTED, "weights": [1, np.inf, 1]}, ValueError, "finite"),
        ({**WEIGHTED, "weights": [1, np.nan, 1]}, ValueError, "finite"),
        ({**WEIGHTED, "weights": [[1, 1, 1], [0, 0, 0]]}, ValueError, "all zero"),
        ({**WEIGHTED, "weights": ["a", "b", "c"]}, TypeError, "weights must hold real numbers"),
    ],
)
def test_bad_arguments_leave_a_and_out_untouched(function, arguments, error, message):
    a, out = np.array([[3.0, 1, 2], [6, 5, 4]]), np.full(2, 7.0)
    with pytest.raises(error, match=message):
        function(a, **{"q": 0.5, "axis": 1, "out": out, "overwrite_input": True, **arguments})
    assert a.tolist() == [[3, 1, 2], [6, 5, 4]]
    assert out.tolist() == [7, 7]


@pytest.mark.parametrize(
    ("a", "message"),
    [
        ([1j, 2], "real numbers"),
        (["1", "2"], "a has dtype <U1"),
        (np.array([1, "b", 2], object), "a has values that cannot be ordered"),
        ([Decimal(1), Fraction(5, 2)], "a has values that cannot be ordered or combined"),
    ],
)
def test_data_that_cannot_be_reduced(a, message):
    with pytest.raises(TypeError, match=message):
        quantext.percentile(a, 30)


def test_percentiles_have_their_own_range():
    with pytest.raises(ValueError, match=r"Percentiles must be in the range \[0, 100\]"):
        quantext.percentile([1, 2], 100.5)


def test_an_integer_out_cannot_take_an_interpolated_result():
    with pytest.raises(TypeError, match="out has dtype"):
        quantext.quantile([1, 2], 0.5, out=np.zeros((), int))
    with pytest.raises(TypeError, match="the result has NaN"):
        quantext.quantile([1, np.nan], 0.5, out=np.zeros((), int), method="lower")


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: quantext.min_sample_size(1e-15), ValueError, "q is so near 0 or 1"),
        (lambda: quantext.min_sample_size(0.5, confidence="95%"), TypeError, "confidence must be"),
        (lambda: quantext.iqr([1], scale=None), TypeError, "scale must be a number"),
        (lambda: quantext.cdf([1], [None, "x"]), TypeError, "y must hold real numbers"),
        (lambda: quantext.cdf(["a"], "a", method="linear"), TypeError, "no values between"),
        (lambda: quantext.cdf([1], 1, weights=np.array(["x"], object)), TypeError, "weights must"),
        (lambda: quantext.median([np.ma.ones(2), np.ones(3)]), ValueError, "different shapes"),
    ],
)
def test_bad_arguments_of_the_other_functions(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_records_are_to_be_passed_a_field_at_a_time():
    records = np.rec.fromrecords([(0, 9.5), (1, 2.5)], names=["index", "ms"])
    for a in (records, np.asarray(records)):
        for call in [
            quantext.median,
            quantext.iqr,
            quantext.reducer(quantile=0.5),
            lambda a: quantext.cdf(a, 1, method="linear"),
            lambda a: quantext.grouped_quantile(a, 0.5, [0, 0]),
            lambda a: quantext.rolling_quantile(a, 0.5, 2),
        ]:
            with pytest.raises(TypeError, match=r"a holds records.*one field, such as a\['ms'\]"):
                call(a)
