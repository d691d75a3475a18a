"""The argument `q`: its checks, and the numbers that each kind of method computes with."""

from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

import numpy as np

from quantext._arguments._containers._unwrap import as_numbers
from quantext._basics._extremes import greatest, least
from quantext._basics._types import Array, Scalar


class CheckedQ:
    """The caller's `q`, which it gives as columns of numbers from 0 to 1."""

    def __init__(
        self, q: object, percent: bool = False, name: str = "q", has_percent_form: bool = False
    ) -> None:
        """`has_percent_form` says whether an error may suggest `percentile`."""
        self.weak = type(q) in (int, float)  # a Python number leaves the result dtype to the data
        given = np.array(q) if self.weak else _copied(name, q, percent)
        _check(given, percent, name, has_percent_form)
        self.shape, self.size, self.percent = given.shape, given.size, percent
        self._column = given.reshape(-1, 1)
        self.as_given = self._from_percent(self._column)

    def copy_of_q(self) -> object:
        """A q that means the same, and that the caller cannot change."""
        return self._column.item() if self.weak else self._column.reshape(self.shape)

    def widened(self) -> Array:
        return self._from_percent(self._column.astype(np.float64))

    def as_meant(self) -> Array:
        """The numbers that the exact methods read: float64, or objects if any is a Fraction."""
        column = self._column
        if column.dtype.char == "d" and column.dtype.isnative:
            return self.as_given
        if column.dtype.kind == "O":
            return self._from_percent(np.asarray(np.frompyfunc(_as_meant, 1, 1)(column)))
        if column.dtype.kind == "f" and column.itemsize < 8:
            column = np.array([_as_meant(q) for q in column.flat]).reshape(column.shape)
        return self._from_percent(column.astype(np.float64))

    def _from_percent(self, column: Array) -> Array:
        if not self.percent:
            return column
        with np.errstate(under="ignore"):
            return column / 100


def _copied(name: str, q: object, percent: bool) -> Array:
    """A copy, since plans and lazy results read it later."""
    values = as_numbers(name, q, "percent" if percent else "")
    if type(values) is not np.ndarray and np.ma.is_masked(values):
        raise ValueError(f"{name} has a masked value")
    return np.array(values)


def _as_meant(q: Scalar) -> float | Fraction:
    if isinstance(q, np.floating):
        return float(np.format_float_scientific(q))
    return Fraction(q) if isinstance(q, Rational | Decimal) else float(q)


def _check(q: Array, percent: bool, name: str, has_percent_form: bool) -> None:
    top = 100 if percent else 1
    if q.dtype.kind not in "biufO":
        raise TypeError(f"{name} must hold real numbers, not {q.dtype}")
    if q.ndim > 2:
        raise ValueError(f"{name} must be a scalar, 1-D or 2-D, but has shape {q.shape}")
    # A loop beats two reductions on a few values; on many it only runs to name the culprit.
    if q.size > 16 and q.dtype.kind != "O" and least(q) >= 0 and greatest(q) <= top:
        return
    for value in q.ravel().tolist():
        if type(value) is not float and not issubclass(type(value), Real | Decimal):
            raise TypeError(f"{name} must hold real numbers, but has {value!r}")
        if value != value or not 0 <= value <= top:
            kind = "Percentiles" if percent else "Quantiles"
            hint = ""
            if value == value and top < value <= 100:
                hint = f"; for {value}%, pass {float(value) / 100:.12g}"
                hint += " or use percentile" if has_percent_form else ""
            raise ValueError(
                f"{kind} must be in the range [0, {top}], but {name} has {value}{hint}"
            )
