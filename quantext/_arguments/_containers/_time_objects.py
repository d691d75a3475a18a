"""Times among Python objects: those with a zone are instants, and a missing result is NaT."""

import datetime
import sys
from typing import TypeAlias

import numpy as np

from quantext._arguments._containers._libraries import is_type
from quantext._arguments._containers._meanings import PLAIN, Container
from quantext._basics._nulls import is_null_object
from quantext._basics._types import Array, Result, Scalar

# Each fixed offset and the zone that it stands in for. Equal offsets are told apart by their id.
Zones: TypeAlias = dict[int, tuple[datetime.tzinfo, datetime.tzinfo]]
_TIMES = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)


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


def read_time_objects(objects: Array) -> tuple[Array, Container]:
    """An array of objects, made fit to compare if they are times."""
    first = next((value for value in objects.flat if not is_null_object(value)), None)
    if not (first is None or isinstance(first, _TIMES) or is_type(type(first), "pandas", "Period")):
        return objects, PLAIN
    zones: Zones = {}
    if getattr(first, "tzinfo", None):
        objects, zones = _with_fixed_offsets(objects)
    missing = _missing_time(first, objects)
    return objects, PLAIN if missing is np.nan and not zones else TimeObjects(zones, missing)


def _with_fixed_offsets(objects: Array) -> tuple[Array, Zones]:
    """Python compares and subtracts times of one zone by the clock, which repeats and skips hours.

    With a fixed offset in the place of each zone, it treats them as instants.
    """
    stand_ins: dict[tuple[int, datetime.timedelta], datetime.tzinfo] = {}
    zones, fixed = {}, objects.copy()
    for index, time in np.ndenumerate(np.asarray(objects)):
        is_pandas = hasattr(time, "to_datetime64")  # those are instants already
        if is_pandas or not isinstance(time, datetime.datetime) or time.tzinfo is None:
            continue
        if (offset := time.utcoffset()) is not None:
            if (key := (id(time.tzinfo), offset)) not in stand_ins:
                # With a name, even an offset of 0 is an object of its own.
                stand_ins[key] = datetime.timezone(offset, str(time.tzinfo))
                zones[id(stand_ins[key])] = stand_ins[key], time.tzinfo
            np.asarray(fixed)[index] = time.replace(tzinfo=stand_ins[key])
    return fixed, zones


def _missing_time(first: Scalar, objects: Array) -> Scalar:
    if isinstance(first, np.datetime64 | np.timedelta64):
        return np.array("NaT", first.dtype)[()]
    if (pandas := sys.modules.get("pandas")) is None:
        return np.nan
    of_pandas = isinstance(first, pandas.Timestamp | pandas.Timedelta | pandas.Period)
    return pandas.NaT if of_pandas or any(x is pandas.NaT for x in objects.flat) else np.nan
