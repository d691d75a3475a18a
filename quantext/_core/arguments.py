"""What a caller asks of the data, and the checks of `q`."""

from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

import numpy as np

from quantext._base.arrays import Array, Axis, DType, Scalar, greatest, least
from quantext._base.float32 import Float32Q, read_narrow_float
from quantext._base.messages import check_exponent
from quantext._base.printing import as_printed
from quantext._base.ranks import TOLERANCE
from quantext._containers.unwrap import LISTS, as_numbers, innermost

_NARROW_FLOATS = (np.float32, np.float16)
_MAX_READ_ONE_BY_ONE = 12  # up to here Python's arithmetic beats NumPy's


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

    @property
    def has_weights(self) -> bool:
        """Counts are weights too."""
        return self.weights is not None or self.fweights is not None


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
        # NumPy gives all the items of a list one dtype, which hides how precise each was.
        self._mixed_items = None
        if given.ndim and given.dtype.char in "fdg" and isinstance(q, LISTS):
            self._mixed_items = _items_if_mixed(name, list(q), percent, given.dtype)

    def copy_of_q(self) -> object:
        """A q that means the same, and that the caller cannot change."""
        if self._mixed_items:
            return np.array(self._mixed_items, object).reshape(self.shape).tolist()
        return self._column.item() if self.weak else self._column.reshape(self.shape)

    def widened(self) -> Array:
        return self._from_percent(self._column.astype(np.float64))

    def as_meant(self) -> Array:
        """The shares that the exact methods read: float64, or objects if any is a Fraction."""
        meant = self.for_exact_methods()
        return meant.share if isinstance(meant, Float32Q) else meant

    def for_exact_methods(self) -> Array | Float32Q:
        """Those shares, and if a float32 among them could be some k/n, what is known of it."""
        column = self._column
        if self._mixed_items is None and column.dtype.char not in "efO":
            is_ready = column.dtype.char == "d" and column.dtype.isnative
            return self.as_given if is_ready else self.widened()
        top = 100 if self.percent else 1
        is_of_objects = column.dtype.hasobject
        if column.size > _MAX_READ_ONE_BY_ONE and not (self._mixed_items or is_of_objects):
            with np.errstate(under="ignore"):
                meant = read_narrow_float(column, top)
            return meant if np.any(meant.radius) else meant.share
        each = [_read_one(q, top) for q in self._mixed_items or column.flat]
        dtype = object if is_of_objects else np.float64
        if not any(one.radius for one in each):
            return np.array([one.share for one in each], dtype)[:, np.newaxis]
        fields = np.array([*map(tuple, each)], dtype)
        return Float32Q(fields[:, 0:1], fields[:, 1:2], fields[:, 2:3])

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


def _items_if_mixed(name: str, q: list[object], percent: bool, dtype: DType) -> list[Scalar] | None:
    """Each number in its own type, if any of those is a float that is narrower than `dtype`."""
    leaves = innermost(q)
    if set(map(type, leaves)) <= {int, float, dtype.type}:
        return None
    items: list[Scalar] = []
    for leaf in leaves:
        items.extend([leaf] if np.isscalar(leaf) else _copied(name, leaf, percent).flat)
    narrow_types = set(map(type, items)).intersection(_NARROW_FLOATS)
    return items if narrow_types - {dtype.type} else None


def _read_one(q: Scalar, top: int) -> Float32Q:
    if isinstance(q, _NARROW_FLOATS):
        return read_narrow_float(q, top)
    share = (Fraction(q) if isinstance(q, Rational | Decimal) else float(q)) / top
    return Float32Q(share, share)


def _as_decimal(q: Scalar) -> Fraction:
    if isinstance(q, Fraction | Decimal):
        return Fraction(q)
    q = as_printed(q)[0] if isinstance(q, _NARROW_FLOATS) else float(q)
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
