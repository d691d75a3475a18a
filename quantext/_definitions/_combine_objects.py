"""The value between two objects, such as Fractions, Decimals or dates, in Python's arithmetic."""

import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Number
from typing import TypeAlias

import numpy as np

from quantext._basics._types import Array, Scalar
from quantext._definitions._combine import Step

ScalarType: TypeAlias = Callable[[Scalar], Scalar]


@np.errstate(all="ignore")
def interpolate_objects(low: Array, high: Array, step: Step, scalar_as: ScalarType | None) -> Array:
    """For objects, and for integers at an exact q.

    Where NumPy would compute each result as a scalar, `scalar_as` gives the fraction the type that
    it has there, so that the result is promoted in the same way.
    """
    add, subtract = (operator.add, operator.sub) if scalar_as is None else (np.add, np.subtract)

    def between(low: Scalar, high: Scalar, from_high: bool, fraction: Scalar) -> Scalar:
        difference = high - low
        if isinstance(difference, Decimal):  # it mixes with neither floats nor fractions
            exact = Fraction(str(fraction + from_high)) - from_high
            fraction = Decimal(exact.numerator) / exact.denominator
        elif scalar_as is not None:
            fraction = scalar_as(fraction)
        if difference != difference or difference == np.inf:
            weight = fraction + from_high
            return low if low == high else low * (1 - weight) + high * weight
        if from_high:  # a date drops the hours of what is added to it, so this has to subtract
            return subtract(high, difference * -fraction)
        return add(low, difference * fraction)

    return np.asarray(np.frompyfunc(between, 4, 1)(low, high, *step))


@np.errstate(all="ignore")
def mean_of_objects(pairs: Array) -> Array:
    return np.asarray(np.frompyfunc(_midpoint, 2, 1)(*np.split(pairs, 2)))


def _midpoint(low: Scalar, high: Scalar) -> Scalar:
    if not isinstance(low, Number):
        try:
            return low + (high - low) / 2  # dates have differences, but no sums
        except TypeError:
            return low if low == high else (low + high) / 2
    if isinstance(low, np.generic) or isinstance(high, np.generic):
        low, high = np.asarray(low).item(), np.asarray(high).item()
    middle = (low + high) / 2
    if abs(middle) == np.inf:
        middle = low / 2 + high / 2
    return np.float64(middle) if type(middle) is float else middle
