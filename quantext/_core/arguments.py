"""What a caller asks of the data, and the checks of `q`."""

from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

import numpy as np

from quantext._base.arrays import Array, Axis, Scalar, greatest, least
from quantext._base.messages import check_exponent
from quantext._base.ranks import TOLERANCE
from quantext._containers.unwrap import as_numbers


@dataclass(slots=True)
class Request:
    """The arguments of a call, other than the data, as the caller gave them."""

    q: object
    method: str = "linear"
    axis: Axis = None
    keepdims: bool = False
    out: Array | None = None
    overwrite_input: bool = False
    weights: object = None
    fweights: object = None
    _: KW_ONLY
    nan_policy: str = "propagate"
    percent: bool = False
    median: bool = False  # follow np.median where it differs from np.quantile
    for_differences: bool = False  # so the results of a lane may all be moved by the same amount
    column: str = ""  # the name of the column of a table that the data is, for messages


class CheckedQ:
    """The caller's `q`, which it gives as columns of numbers from 0 to 1."""

    def __init__(
        self, q: object, percent: bool = False, name: str = "q", has_percent_form: bool = False
    ) -> None:
        """`has_percent_form` says whether an error may suggest `percentile`."""
        self.weak = type(q) in (int, float)  # a Python number leaves the result dtype to the data
        given = np.array(q) if self.weak else _copied(name, q, percent)
        _check(given, percent, name, has_percent_form)
        self.shape = given.shape
        self.size = given.size
        self.percent = percent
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

    def as_decimals(self) -> Array:
        """Fractions, with each float read as the decimal that it means."""
        return self._from_percent(np.array([[_as_decimal(q)] for q in self._column.flat]))

    def _from_percent(self, column: Array) -> Array:
        if not self.percent:
            return column
        with np.errstate(under="ignore"):
            return column / 100


def check_q(q: object) -> None:
    CheckedQ(q)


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


def _as_decimal(q: Scalar) -> Fraction:
    if isinstance(q, Fraction | Decimal):
        return Fraction(q)
    q = float(_as_meant(q))
    # Twelve places hide the rounding in 99.9 / 100, which is 0.9990000000000001.
    short = round(q, 12)
    return Fraction(str(short if abs(short - q) <= TOLERANCE * q else q))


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
        if type(value) is not float:
            if not issubclass(type(value), Real | Decimal):
                raise TypeError(f"{name} must hold real numbers, but has {value!r}")
            check_exponent(name, value)
        if value != value or not 0 <= value <= top:
            kind = "Percentiles" if percent else "Quantiles"
            hint = ""
            # Up to 2, it is more likely a level such as (n + 1) / n than a percentage.
            if value == value and 2 * top < value <= 100:
                hint = f"; for {value}%, pass {float(value) / 100:.12g}"
                hint += " or use percentile" if has_percent_form else ""
            raise ValueError(
                f"{kind} must be in the range [0, {top}], but {name} has {value}{hint}"
            )
