"""Times of any spelling: among Python objects, and as exact counts of a dtype's ticks."""

import datetime
import re
import sys
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from quantext._base.arrays import Array, DType, Result, Scalar, first_present, types_among
from quantext._containers import is_type
from quantext._containers.meanings import PLAIN, Container
from quantext._containers.wraparound import NUMPY_TIMES, TIMES

# Each fixed offset and the zone that it stands in for. Equal offsets are told apart by their id.
Zones: TypeAlias = dict[int, tuple[datetime.tzinfo, datetime.tzinfo]]


class TimeObjects(Container):
    def __init__(self, zones: Zones, missing: Scalar) -> None:
        self.zones = zones
        self.missing = missing

    def wrap(self, result: Result, difference: bool = False) -> Result:
        if result is np.ma.masked:
            return result
        if not isinstance(result, np.ndarray):
            return self._restored(result)
        objects = result.astype(object)
        objects_data = np.asarray(objects)
        for index, value in np.ndenumerate(objects_data):
            objects_data[index] = self._restored(value)
        return objects

    def write(self, result: Array, out: Array) -> Result:
        return super().write(self.wrap(result) if out.dtype.hasobject else result, out)

    def _restored(self, value: Scalar) -> Scalar:
        if isinstance(value, float) and value != value:
            return self.missing
        _, zone = self.zones.get(id(getattr(value, "tzinfo", None)), (None, None))
        return value if zone is None else value.astimezone(zone)


def is_time(value: Scalar) -> bool:
    return isinstance(value, TIMES) or is_type(type(value), "pandas", "Period")


def refuse_text_beside_time_objects(y: Array, objects: Array) -> None:
    """Only NumPy's times can be compared with text."""
    if not any(issubclass(kind, str | bytes) for kind in types_among(y)):
        return
    first = first_present(objects)
    if (is_time(first) or isinstance(first, datetime.time)) and not isinstance(first, NUMPY_TIMES):
        raise TypeError(
            "y is text, which cannot be ordered among the objects of a: pass a "
            f"{type(first).__name__}, such as {first!r}"
        )


def read_time_objects(objects: Array) -> tuple[Array, Container]:
    """An array of objects, made fit to compare if they are times."""
    kinds = types_among(objects)
    zones: Zones = {}
    if has_zoned_times_of_python(objects, kinds):
        objects, zones = _with_fixed_offsets(objects)
    missing = _missing_time(first_present(objects), kinds)
    return objects, PLAIN if missing is np.nan and not zones else TimeObjects(zones, missing)


def has_zoned_times_of_python(objects: Array, kinds: set[type] | None = None) -> bool:
    """Any column may have them. Those of pandas do not count, since they are instants already."""
    kinds = set(filter(_is_datetime_of_python, kinds or types_among(objects)))
    return bool(kinds) and any(type(x) in kinds and x.tzinfo for x in np.asarray(objects).flat)


def _is_datetime_of_python(kind: type) -> bool:
    return issubclass(kind, datetime.datetime) and not hasattr(kind, "to_datetime64")


def _with_fixed_offsets(objects: Array) -> tuple[Array, Zones]:
    """Python compares and subtracts times of one zone by the clock, which repeats and skips hours.

    With a fixed offset in the place of each zone, it treats them as instants.
    """
    stand_ins: dict[tuple[int, datetime.timedelta], datetime.tzinfo] = {}
    zones = {}
    fixed = objects.copy()
    for index, time in np.ndenumerate(np.asarray(objects)):
        if not isinstance(time, datetime.datetime) or time.tzinfo is None:
            continue
        if (offset := time.utcoffset()) is not None:
            key = (id(time.tzinfo), offset)
            if key not in stand_ins:
                # With a name, even an offset of 0 is an object of its own.
                stand_ins[key] = datetime.timezone(offset, str(time.tzinfo))
                zones[id(stand_ins[key])] = stand_ins[key], time.tzinfo
            np.asarray(fixed)[index] = time.replace(tzinfo=stand_ins[key])
    return fixed, zones


def _missing_time(first: Scalar, kinds: set[type]) -> Scalar:
    """What stands for a missing result: NaT if the `first` value is a time that has one."""
    if not (first is None or is_time(first)):
        return np.nan
    if isinstance(first, NUMPY_TIMES):
        return np.array("NaT", first.dtype)[()]
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return np.nan
    of_pandas = isinstance(first, pandas.Timestamp | pandas.Timedelta | pandas.Period)
    return pandas.NaT if of_pandas or type(pandas.NaT) in kinds else np.nan


_DECIMAL_UNITS = ["s", "ms", "us", "ns", "ps", "fs", "as"]
_SECONDS = {"W": Fraction(7 * 86400), "D": Fraction(86400), "h": Fraction(3600), "m": Fraction(60)}
_SECONDS |= {unit: Fraction(1, 1000**power) for power, unit in enumerate(_DECIMAL_UNITS)}
_NAT_SPELLINGS = ("nat", "", b"nat", b"")
# NumPy alone would take any digits for a year, even those of "20200131", "10.00" or "31-01-20".
_ISO_TIME = re.compile(
    r"""
    (?P<whole> [-+]? \d{3,7} -\d\d (-\d\d ([T ]\d\d (:\d\d (:\d\d)?)?)?)? | [-+]? \d{4} )
    ( (?<=:\d\d:\d\d) (?P<fraction> \.\d*) )?
    (?P<zone> Z | [-+]\d\d (:?\d\d)? )?
    """,
    re.VERBOSE | re.ASCII,
)
_MONTHS = {"Y": Fraction(12), "M": Fraction(1)}


def in_ticks(name: str, times: Array, dtype: DType, owner: str = "a") -> Array:
    """Integers, or Fractions and Python's integers. NumPy's own casts would wrap around."""
    if times.dtype.kind in "OUS":
        each = [_one_in_ticks(name, time, dtype, owner) for time in times.ravel().tolist()]
        return np.array(each, object).reshape(times.shape)
    if times.dtype.kind != dtype.kind:
        raise TypeError(f"{name} must be of the same kind as {owner}, {dtype}, not {times.dtype}")
    unit, multiple = np.datetime_data(times.dtype)
    wanted, wanted_multiple = np.datetime_data(dtype)
    if "generic" in (unit, wanted) or (unit, multiple) == (wanted, wanted_multiple):
        return times.astype(np.int64)
    if (unit in _MONTHS) != (wanted in _MONTHS):
        if dtype.kind == "m":
            raise TypeError(f"{name} has dtype {times.dtype}, but months have no fixed length")
        if unit in _MONTHS:
            return in_ticks(name, times.astype("M8[D]"), dtype)
        return _days_in_months(in_ticks(name, times, np.dtype("M8[D]")), dtype)
    lengths = _MONTHS if unit in _MONTHS else _SECONDS
    ratio = lengths[unit] * multiple / (lengths[wanted] * wanted_multiple)
    ticks = times.astype(np.int64)
    if ratio.denominator == 1 and (int(np.abs(ticks).max(initial=0)) + 1) * ratio < 2**63:
        return ticks * int(ratio)
    return np.asarray(ticks.astype(object) * ratio, object)


def without_spelt_nat(times: Array) -> Array:
    """`times` with None for any text that NumPy reads as NaT."""
    if times.dtype.kind not in "OUS":
        return times

    def none_if_nat(time: Scalar) -> Scalar:
        return None if isinstance(time, str | bytes) and time.lower() in _NAT_SPELLINGS else time

    return np.asanyarray(np.frompyfunc(none_if_nat, 1, 1)(times, out=times.astype(object)))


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
    if isinstance(time, NUMPY_TIMES):
        return ticks(time)
    if dtype.kind == "M" and isinstance(time, datetime.date):
        return ticks(np.datetime64(time))
    if dtype.kind == "m" and time == 0:  # no other number is the same duration in every unit
        return Fraction(0)
    text = time.decode("latin-1") if isinstance(time, bytes) else time
    match = isinstance(text, str) and dtype.kind == "M" and _ISO_TIME.fullmatch(text.strip())
    if not match:
        raise _wrong_kind(name, time, dtype, owner)
    if match["zone"]:
        raise TypeError(f"{name} has a time zone, but {owner} has none")
    try:
        whole = np.datetime64(match["whole"])
    except ValueError:  # such as a thirteenth month
        raise _wrong_kind(name, time, dtype, owner) from None
    if not match["fraction"]:
        return ticks(whole)
    # NumPy would read nine digits as nanoseconds, which reach only a few centuries.
    one_second = ticks(whole + np.timedelta64(1, "s")) - ticks(whole)
    return ticks(whole) + Fraction(f"0{match['fraction']}") * one_second


def _wrong_kind(name: str, time: Scalar, dtype: DType, owner: str) -> TypeError:
    message = f"{name} must be of the same kind as {owner}, {dtype}, but has {time!r}"
    if isinstance(time, str | bytes) and dtype.kind == "M":
        message += ", which is no ISO date such as '2020-01-31'"
    if dtype.kind == "m":
        message += ". Pass a duration, such as np.timedelta64(2, 's')"
    return TypeError(message)
