"""The argument `y`, turned into cuts in the data's own dtype so that comparisons are exact.

Nothing here needs a float wider than 64 bits. What those cannot decide, Python's numbers do.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational

import numpy as np

from quantext._base.arrays import Array, DType, Scalar, is_null, native
from quantext._base.messages import check_exponent
from quantext._base.printing import as_printed
from quantext._containers.meanings import Container, Zoned, refuse_other_unit
from quantext._containers.times import in_ticks, refuse_text_beside_time_objects, without_spelt_nat
from quantext._containers.unwrap import LISTS, in_memory, innermost
from quantext._containers.wraparound import NUMPY_TIMES, refuse_clashing_objects
from quantext._core.numbers_as_text import refuse_numbers_as_text
from quantext._distribution.counting import Cuts
from quantext._select.lanes import Lanes, comparing_dtype


class Thresholds:
    """A checked `y`, as columns.

    `floor` is the greatest value of the data's dtype that is at most y, and `excess` is y minus
    that. Comparing the data with `floor` then gives the same answers as comparing it with y.
    """

    def __init__(self, y: object, lanes: Lanes, container: Container) -> None:
        dtype = native(lanes.dtype)
        values = _comparable(y, dtype, container)
        self.shape = values.shape
        masked = np.ma.getmaskarray(values).reshape(-1, 1)
        values = np.asarray(values).reshape(-1, 1)
        self.missing = masked | (is_null(values) if values.dtype.hasobject else values != values)
        self.in_range = np.ones(values.shape, bool)  # not below every value of the dtype
        self.above_floor = ~self.in_range
        self.excess = np.zeros(values.shape)
        if self.missing.all():
            self.floor = np.full(values.shape, 0 if dtype.kind in "biufmM" else None)
            return
        values = np.where(self.missing, values[self.missing.argmin()], values)
        with np.errstate(all="ignore"):
            if dtype.kind in "mM":
                self._round_to_whole(in_ticks("y", values, dtype), np.dtype(np.int64))
            elif dtype.kind == "f":
                self._round_to_floats(_numbers(_in_precision_of(dtype, values, y)), dtype)
            elif dtype.kind in "biu":
                self._round_to_whole(_numbers(values), comparing_dtype(dtype))
            else:
                self.floor = np.frompyfunc(_as_integer_if_wide, 1, 1)(values.astype(object))
                refuse_text_beside_time_objects(self.floor, lanes.data)
                if texts := [one for one in self.floor.flat if isinstance(one, str | bytes)]:
                    refuse_numbers_as_text(lanes, texts)
                if times := [one for one in self.floor.flat if isinstance(one, NUMPY_TIMES)]:
                    refuse_clashing_objects("a or y", lanes.data, lanes.n_kept, times)

    def up_to(self) -> Cuts:
        return Cuts(self.floor, self.in_range)

    def below(self) -> Cuts:
        return Cuts(self.floor, self.above_floor)

    def _round_to_whole(self, y: Array, dtype: DType) -> None:
        least, most = np.iinfo(dtype).min, np.iinfo(dtype).max
        if y.dtype.hasobject:
            y = y.clip(least - 1, most + 1)
        whole = y if y.dtype.kind in "iu" else y // 1 if y.dtype.hasobject else np.floor(y)
        beyond = whole >= most + 1
        self.in_range = whole >= least
        inside = self.in_range & ~beyond
        self.floor = np.where(inside, whole, 0).astype(dtype)
        self.floor[beyond] = most
        self.floor[~self.in_range] = least
        self.above_floor = beyond | (inside & (whole != y))
        self.excess = np.where(inside, y - whole, 0).astype(np.float64)

    def _round_to_floats(self, y: Array, dtype: DType) -> None:
        if y.dtype.kind in "iu":
            y = y.astype(np.float64 if -(2**53) <= y.min() <= y.max() <= 2**53 else object)
        if y.dtype.hasobject:
            floors, above, excess = zip(*[_float_below(one, dtype) for one in y.flat], strict=True)
            self.floor = np.array([floors], dtype).T
            self.above_floor = np.array([above]).T
            self.excess = np.array([excess], np.float64).T
            return
        near = y.astype(dtype)
        self.floor = np.where(near > y, np.nextafter(near, dtype.type(-np.inf)), near)
        self.above_floor = self.floor < y
        self.excess = np.where(self.above_floor, y - self.floor, 0).astype(np.float64)


def _comparable(y: object, dtype: DType, container: Container) -> Array:
    values, source = in_memory("y", y, meet_each_other=False)
    refuse_other_unit("y", source, "a", container)
    if dtype.kind in "mM":
        values = without_spelt_nat(values)
    if not (source.meaning or values.ndim) and is_null(np.asarray(values, object)):
        return values  # a null needs no unit or zone
    plain = isinstance(y, np.ndarray | np.generic | list | tuple)
    if isinstance(y, list | tuple) and values.dtype.kind in "mM" and all(map(np.isscalar, y)):
        values = np.array(y, object)  # the finest unit among the items could overflow on others
    if isinstance(container, Zoned) and not (plain or source.meaning):
        values = values.astype("M8[us]" if values.dtype.kind == "M" else object).astype(object)
    if dtype.hasobject and source.meaning and not container.meaning:
        values, source = source.decoded(values)
        return source.as_objects(values)
    return container.express("y", values, source)


def _in_precision_of(dtype: DType, values: Array, y: object) -> Array:
    """The `values` of `y`. As in `a <= y`, a Python float takes the precision of the data.

    One in a list may well have been computed, so it does only if it then prints the same.
    """
    if type(y) is float:
        return values.astype(dtype)
    if not (dtype.itemsize < 8 and isinstance(y, LISTS) and values.dtype.kind in "fO"):
        return values
    leaves: Sequence[Scalar] = innermost(y)
    sizes = 1 if len(leaves) == values.size else [np.size(leaf) for leaf in leaves]
    places = np.repeat([type(leaf) is float for leaf in leaves], sizes)
    typed = values[places].astype(np.float64)
    rounded = typed.astype(dtype)
    values = values.copy()
    values[places] = np.where(as_printed(rounded)[0] == typed, rounded, typed)
    return values


def _as_integer_if_wide(y: Scalar) -> Scalar:
    """NumPy's integers among objects would be rounded to floats, to be compared with one."""
    return int(y) if isinstance(y, float) and 2**53 <= abs(y) <= 2**64 else y


def _numbers(y: Array) -> Array:
    """Integers, floats of 64 bits or more, or Python's exact numbers and infinities."""
    if y.dtype.hasobject:
        return np.asarray(np.frompyfunc(_exact, 1, 1)(y))
    if y.dtype.kind not in "biuf":
        raise TypeError(f"y must hold real numbers, as a does, not {y.dtype}")
    return y if y.dtype.kind in "iu" else y.astype(np.result_type(y, np.float64))


def _exact(value: Scalar) -> Fraction | float:
    if isinstance(value, np.integer | np.bool_):
        return Fraction(int(value))
    if isinstance(value, Rational):
        return Fraction(value)
    if not isinstance(value, float | np.floating | Decimal):
        if not hasattr(value, "__float__") or isinstance(value, complex | np.generic):
            raise TypeError(f"y must hold real numbers, as a does, but has {value!r}")
        value = float(value)
    check_exponent("y", value)
    return float(value) if abs(value) == math.inf else Fraction(*value.as_integer_ratio())


def _float_below(y: Fraction | float, dtype: DType) -> tuple[Scalar, bool, float]:
    """The greatest float of `dtype` up to `y`, whether it is less, and by how much."""
    info = np.finfo(dtype)
    if isinstance(y, float):
        return y, False, 0
    if abs(y) > _exact(info.max):
        return (info.max if y > 0 else -np.inf), True, 0
    size = Fraction(abs(y))
    power = size.numerator.bit_length() - size.denominator.bit_length()
    power -= size < Fraction(2) ** power
    last_bit = max(power, info.minexp) - info.nmant
    digits, rest = divmod(y, Fraction(2) ** last_bit)
    excess = float(min(rest, Fraction(2) ** 1023))
    return np.ldexp(dtype.type(digits), last_bit), rest > 0, excess
