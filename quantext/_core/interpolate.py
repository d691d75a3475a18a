"""The value between two order statistics, without overflow: of numbers, times and objects."""

import decimal
import operator
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from decimal import Decimal
from fractions import Fraction
from numbers import Number
from typing import TypeAlias

import numpy as np

from quantext._base.arrays import Array, DType, Scalar, greatest, least, types_among
from quantext._base.messages import ADVICE_TO_PICK, TextError
from quantext._base.numbers import Numbers, either

# Gamma as NumPy applies it: whether to start from the upper value, and the signed fraction of the
# difference to add to that start.
Gamma: TypeAlias = tuple[Numbers, Numbers]
ScalarType: TypeAlias = Callable[[Scalar], Scalar]
_HALF = np.array(0.5)  # NumPy multiplies by a 0-d array faster than by a Python float
_MIN_WIDE_INTEGER = 2**48  # below this, float64 has room for sixteenths between two integers
_WHOLE_TYPES = (int, np.integer, np.bool)
_FLOAT_TYPES = (float, np.floating)
_TEXT_TYPES = (str, bytes)


def from_nearer(gamma: Numbers) -> Gamma:
    """NumPy starts from the nearer value. Doing the same gives the same rounding."""
    from_high = gamma >= 0.5
    return from_high, gamma - from_high


def lerp(low: Numbers, high: Numbers, gamma: Gamma) -> Numbers:
    """`low + (high - low) * gamma`, for scalars or arrays whose difference does not overflow."""
    from_high, fraction = gamma
    return either(from_high, high, low) + (high - low) * fraction


def interpolate(pairs: Array, gamma: Gamma, dtype: DType, out_dtype: DType) -> Array:
    """The values between the first half of the rows, which have the data's dtype, and the second.

    They are computed in `dtype`.
    """
    half = len(pairs) // 2
    whole_into_float64 = pairs.dtype.kind in "iu" and dtype.char == out_dtype.char == "d"
    if whole_into_float64 and (floats := _exact_floats(pairs)) is not None:
        return np.asarray(lerp(floats[:half], floats[half:], gamma), np.float64)
    if pairs.dtype.kind == "b":
        pairs = pairs.view(np.uint8)
    return _interpolate_arrays(pairs[:half], pairs[half:], gamma, dtype, out_dtype)


@np.errstate(all="ignore")
def _interpolate_arrays(
    low: Array, high: Array, gamma: Gamma, dtype: DType, out_dtype: DType
) -> Array:
    """`lerp` for arrays of any numbers and times, also where their difference overflows."""
    from_high, fraction = gamma
    times = dtype.kind in "mM"
    if times:
        low, high = low.view(np.int64), high.view(np.int64)
    start = either(from_high, high, low)
    difference = high - low
    distance = difference * fraction.astype(np.float64 if times else dtype, copy=False)
    distance = distance.astype(np.int64) if times else distance
    result: Array = start + distance
    if out_dtype != dtype:  # NumPy steps down from the upper end in the precision of `out`
        in_out = np.add(start, distance, dtype=out_dtype, casting="unsafe")
        result = np.where(from_high, in_out, result.astype(out_dtype))
    is_float = difference.dtype.kind == "f"  # integers overflow by turning negative
    if not (greatest(difference) < np.inf if is_float else least(difference) >= 0):
        failed = ~np.isfinite(difference) if is_float else difference < 0
        sides = (x[failed] for x in np.broadcast_arrays(low, high, from_high, fraction))
        result[failed] = _despite_overflow(*sides, whole=times)
    return result.view(dtype) if times else result.astype(out_dtype, copy=False)


def _exact_floats(whole: Array) -> Array | None:
    """Integers as float64, if that also holds the sum and the difference of any two exactly."""
    floats = whole.astype(np.float64)
    return floats if whole.itemsize < 8 or greatest(np.abs(floats)) < 2**52 else None


def moved_toward_zero(picked: Array) -> Array:
    """Shift each column of wide integers toward 0, so that floats can hold their differences."""
    if picked.dtype.hasobject:
        kinds = types_among(picked)
        if not any(issubclass(kind, _WHOLE_TYPES) for kind in kinds):
            return picked
        whole = picked if kinds == {int} else _as_python_integers(picked)
    elif least(picked) > -_MIN_WIDE_INTEGER and greatest(picked) < _MIN_WIDE_INTEGER:
        return picked  # as nearly always
    else:
        whole = picked
    nearest_zero = np.maximum(whole.min(axis=0), 0) + np.minimum(whole.max(axis=0), 0)
    is_wide = (nearest_zero >= _MIN_WIDE_INTEGER) | (nearest_zero <= -_MIN_WIDE_INTEGER)
    moved = picked.copy()
    moved[:, is_wide] = whole[:, is_wide] - nearest_zero[is_wide]
    return moved


def _as_python_integers(objects: Array) -> Array:
    """A column that has anything but integers becomes 0."""
    is_whole = np.vectorize(_is_whole, [bool])(objects).all(axis=0)
    return np.asarray(np.vectorize(int, [object])(np.where(is_whole, objects, 0)))


def _is_whole(value: Scalar) -> bool:
    """NumPy's durations count among its integers, but are none."""
    return isinstance(value, _WHOLE_TYPES) and not isinstance(value, np.timedelta64)


def _are_decimal_and_float(low: Scalar, high: Scalar) -> bool:
    if isinstance(low, Decimal):
        return isinstance(high, _FLOAT_TYPES)
    return isinstance(high, Decimal) and isinstance(low, _FLOAT_TYPES)


def subtraction_for(
    *objects: Array, advice: str = ADVICE_TO_PICK
) -> Callable[[Scalar, Scalar], Scalar]:
    """How to subtract any two of them. Their types are asked once, and not for each pair.

    Text is refused, with the `advice`.
    """
    kinds = set().union(*map(types_among, objects))
    refuse_text(kinds, advice)
    may_wrap = any(issubclass(kind, np.integer | np.bool) for kind in kinds)
    may_refuse = len(kinds) > 1 and any(issubclass(kind, Decimal) for kind in kinds)
    return _subtract_with_care if may_wrap or may_refuse else operator.sub


def refuse_text(kinds: set[type], advice: str = ADVICE_TO_PICK) -> None:
    if any(issubclass(kind, _TEXT_TYPES) for kind in kinds):
        raise TextError(f"a holds text, with no values between its values. {advice}")


def _subtract_with_care(high: Scalar, low: Scalar) -> Scalar:
    """`high - low`, also where NumPy's integers would wrap around or a Decimal refuse a float."""
    if _are_decimal_and_float(low, high):
        return float(high) - float(low)
    if not (_is_whole(high) and _is_whole(low)):
        return high - low
    exact = int(high) - int(low)
    with suppress(OverflowError, TypeError):  # NumPy may refuse a Python integer, and any bools
        in_their_type = high - low
        if int(in_their_type) == exact:
            return in_their_type
    return exact


def mean(pairs: Array, dtype: DType) -> Array:
    """The midpoints between the first half of the rows and the second.

    They are correctly rounded for floats, and cut toward zero for times.
    """
    half = len(pairs) // 2
    kind = pairs.dtype.kind
    if dtype.hasobject:
        refuse_text(types_among(pairs))  # also where both are the same, as for an odd count
        with np.errstate(all="ignore"):
            return np.asarray(np.frompyfunc(_midpoint, 2, 1)(pairs[:half], pairs[half:]))
    if kind in "biu":
        if (floats := _exact_floats(pairs)) is not None:
            return np.asarray((floats[:half] + floats[half:]) * _HALF, dtype)
        whole, rest = _halve_sum(pairs[:half], pairs[half:])
        return np.asarray(whole + 0.5 * rest, dtype)
    if kind in "mM":
        ticks = pairs.view(np.int64)
        if abs(ticks.item(np.abs(ticks).argmax())) < 2**62:
            total = ticks[:half] + ticks[half:]
            # The shift rounds down, so first add 1 to negative totals, whose sign shifts to -1.
            return np.asarray((total - (total >> 63)) >> 1).view(dtype)
        return _halve_sum(ticks[:half], ticks[half:])[0].view(dtype)
    pairs = pairs.astype(dtype, copy=False)
    return _mean_of_inexact(pairs[:half], pairs[half:])


@np.errstate(all="ignore")
def _mean_of_inexact(low: Array, high: Array) -> Array:
    result: Array = low + high
    result *= 0.5
    overflowed = np.isinf(result)
    if np.count_nonzero(overflowed):
        result[overflowed] = low[overflowed] / 2 + high[overflowed] / 2
    return result


def _despite_overflow(
    low: Array, high: Array, from_high: Array, fraction: Array, *, whole: bool
) -> Array:
    """An end is infinite, or the two have opposite signs: a weighted sum cannot overflow."""
    wide = np.result_type(low, np.float64)
    a = low.astype(wide)
    b = high.astype(wide)
    from_low = fraction.astype(wide) + from_high
    result = np.where(a == b, a, a * (1 - from_low) + b * from_low)
    if whole:
        result = result.astype(np.int64)
    elif low.dtype.kind != "f":
        result = lerp(a, b, (from_high, fraction.astype(wide)))
    if low.itemsize == 8:  # no wider float is sure to exist, so use exact arithmetic
        for i in np.flatnonzero(np.isfinite(a) & np.isfinite(b)):
            gamma = bool(from_high[i]), Fraction(float(fraction[i]))
            # A long double stays one in `item`, also where it is no wider than float64.
            ends = [Fraction(*end[i].item().as_integer_ratio()) for end in (low, high)]
            exact = lerp(ends[0], ends[1], gamma)
            result[i] = int(exact) if whole else float(exact)
    return result


def _halve_sum(low: Array, high: Array) -> tuple[Array, Array]:
    """The mean of integers as a part cut toward zero, and the 0 or ±1 halves that are left."""
    odd = (low ^ high) & 1
    floor = (low & high) + ((low ^ high) >> 1)
    rounded_away = odd & (floor < 0)
    return floor + rounded_away, odd - 2 * rounded_away


@np.errstate(all="ignore")
def interpolate_objects(
    pairs: Array, gamma: Gamma, exact_gamma: Numbers, scalar_type: ScalarType | None
) -> Array:
    """For objects, and for integers at an exact q. Only Decimals need the `exact_gamma`.

    Where NumPy would compute each result as a scalar, `scalar_type` gives the fraction the type
    that it has there, so that the result is promoted in the same way.
    """
    add, subtract = (operator.add, operator.sub) if scalar_type is None else (np.add, np.subtract)
    difference_of = subtraction_for(pairs)

    def between(low: Scalar, high: Scalar, exact: Scalar, *gamma: Scalar) -> Scalar:
        if exact is not None and (isinstance(low, Decimal) or isinstance(high, Decimal)):
            return _between_decimals(low, high, Fraction(exact))
        from_high, fraction = gamma
        difference = difference_of(high, low)
        if scalar_type is not None:
            fraction = scalar_type(fraction)
        if difference != difference or difference == np.inf:
            from_low = fraction + from_high
            return low if low == high else low * (1 - from_low) + high * from_low
        if from_high:  # a date drops the hours of what is added to it, so this has to subtract
            return subtract(high, difference * -fraction)
        return add(low, difference * fraction)

    return np.asarray(np.frompyfunc(between, 5, 1)(*np.split(pairs, 2), exact_gamma, *gamma))


def _midpoint(low: Scalar, high: Scalar) -> Scalar:
    is_of_numpy = isinstance(low, np.generic) or isinstance(high, np.generic)
    counts_ticks = is_of_numpy and (_counts_ticks(low) or _counts_ticks(high))
    if counts_ticks or not isinstance(low, Number):
        try:
            return low + (high - low) / 2  # dates have differences, but no sums
        except TypeError:
            return low if low == high else (low + high) / 2
    if is_of_numpy:
        low, high = np.asarray(low).item(), np.asarray(high).item()
    if isinstance(low, Decimal) or isinstance(high, Decimal):
        return _midpoint_of_decimals(low, high)
    middle = (low + high) / 2
    if abs(middle) == np.inf:
        middle = low / 2 + high / 2
    return np.float64(middle) if type(middle) is float else middle


def _counts_ticks(value: Scalar) -> bool:
    """Whether it is a duration that `item` would turn into a bare integer, as nanoseconds are."""
    return isinstance(value, np.timedelta64) and isinstance(value.item(), int)


def _midpoint_of_decimals(low: Scalar, high: Scalar) -> Scalar:
    """The plain mean, as in `np.median`, unless the rounding of the sum has spoilt it."""
    if _are_decimal_and_float(low, high):
        return _between_decimals(low, high, Fraction(1, 2))
    with quiet_decimals():
        middle = (low + high) / 2
        if low <= middle <= high:
            return middle
    return _between_decimals(low, high, Fraction(1, 2))


def _between_decimals(low: Scalar, high: Scalar, gamma: Fraction) -> Scalar:
    """Their arithmetic rounds to a number of digits, which the values themselves may exceed."""
    low, high = (Decimal(end) if isinstance(end, int) else end for end in (low, high))
    if low == high or not 0 < gamma < 1:
        return low if gamma <= 0 else high
    if _are_decimal_and_float(low, high):  # Python cannot add them. As with a Fraction, floats win.
        ends = [end if isinstance(end, Decimal) else Decimal(float(end)) for end in (low, high)]
        with decimal.localcontext(decimal.DefaultContext):
            return float(_between_decimals(ends[0], ends[1], gamma))
    if low == -np.inf or high == np.inf:
        with quiet_decimals():
            return low + high
    result = low + (high - low) * (Decimal(gamma.numerator) / gamma.denominator)
    return min(max(result, low), high)


def quiet_decimals() -> AbstractContextManager[object]:
    """A context in which Decimals give NaN or infinity, where by default they would raise."""
    context = decimal.getcontext().copy()
    context.traps[decimal.InvalidOperation] = False
    context.traps[decimal.Overflow] = False
    return decimal.localcontext(context)
