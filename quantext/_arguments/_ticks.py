"""Times and durations of any spelling, as exact counts of a dtype's ticks."""

import datetime
from fractions import Fraction

import numpy as np

from quantext._basics._types import Array, DType, Scalar

_SECONDS = {
    "W": Fraction(7 * 86400),
    "D": Fraction(86400),
    "h": Fraction(3600),
    "m": Fraction(60),
    **{
        unit: Fraction(1, 1000**i)
        for i, unit in enumerate(["s", "ms", "us", "ns", "ps", "fs", "as"])
    },
}
_MONTHS = {"Y": Fraction(12), "M": Fraction(1)}


def in_ticks(name: str, times: Array, dtype: DType, owner: str = "a") -> Array:
    """Integers, or Fractions and Python's integers. NumPy's own casts would wrap around."""
    if times.dtype.kind in "OUS":
        each = [_one_in_ticks(name, time, dtype, owner) for time in times.ravel().tolist()]
        return np.array(each, object).reshape(times.shape)
    if times.dtype.kind != dtype.kind:
        raise TypeError(f"{name} must be of the same kind as {owner}, {dtype}, not {times.dtype}")
    (unit, step), (wanted, wanted_step) = np.datetime_data(times.dtype), np.datetime_data(dtype)
    if "generic" in (unit, wanted) or (unit, step) == (wanted, wanted_step):
        return times.astype(np.int64)
    if (unit in _MONTHS) != (wanted in _MONTHS):
        if dtype.kind == "m":
            raise TypeError(f"{name} has dtype {times.dtype}, but months have no fixed length")
        if unit in _MONTHS:
            return in_ticks(name, times.astype("M8[D]"), dtype)
        return _days_in_months(in_ticks(name, times, np.dtype("M8[D]")), dtype)
    lengths = _MONTHS if unit in _MONTHS else _SECONDS
    ratio, ticks = lengths[unit] * step / (lengths[wanted] * wanted_step), times.astype(np.int64)
    if ratio.denominator == 1 and (int(np.abs(ticks).max(initial=0)) + 1) * ratio < 2**63:
        return ticks * int(ratio)
    return np.asarray(ticks.astype(object) * ratio, object)


def _days_in_months(days: Array, dtype: DType) -> Array:
    months = (days // 1).astype(np.int64).astype("M8[D]").astype(dtype).astype(np.int64)
    start, stop = ((months + i).astype(dtype).astype("M8[D]").astype(np.int64) for i in (0, 1))
    passed = (days.astype(object) - start.astype(object)) * Fraction(1)
    return np.asarray(months.astype(object) + passed / (stop - start).astype(object), object)


def _one_in_ticks(name: str, time: Scalar, dtype: DType, owner: str) -> Fraction:
    def ticks(value: Scalar) -> Fraction:
        return Fraction(in_ticks(name, np.array([value]), dtype, owner).item())

    if isinstance(time, datetime.datetime) and time.tzinfo:
        raise TypeError(f"{name} has a time zone, but {owner} has none")
    if hasattr(time, "to_numpy"):
        return ticks(time.to_numpy())
    if isinstance(time, datetime.timedelta):  # the longest have more microseconds than int64
        rest = time.seconds * 10**6 + time.microseconds
        return ticks(np.timedelta64(time.days, "D")) + ticks(np.timedelta64(rest, "us"))
    digits = ""
    if isinstance(time, str) and dtype.kind == "M":
        time_of_day = time.replace(" ", "T").partition("T")[2]
        if time.endswith("Z") or "+" in time_of_day or "-" in time_of_day:
            raise TypeError(f"{name} has a time zone, but {owner} has none")
        time, _, digits = time.partition(".")  # nanoseconds reach only a few centuries
    try:
        whole = time if isinstance(time, np.datetime64 | np.timedelta64) else dtype.type(time)
        part = Fraction(f"0.{digits}0")
    except ValueError:
        raise TypeError(
            f"{name} must be of the same kind as {owner}, {dtype}, but has {time!r}"
        ) from None
    return ticks(whole) + (part and part * (ticks(whole + np.timedelta64(1, "s")) - ticks(whole)))
