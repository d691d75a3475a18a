"""The argument `y`, turned into cuts in the data's own dtype so that comparisons are exact."""

import datetime
from typing import Any

import numpy as np

from .._basics import Array, native
from .._select import Cuts
from ._containers import Container


class Thresholds:
    """A checked `y`, as columns: the greatest value of the dtype up to each y, and what is left."""

    def __init__(self, y: Any, dtype: np.dtype[Any], container: Container) -> None:
        values = container.comparable(y)
        self.shape = values.shape
        masked = np.ma.getmaskarray(values).reshape(-1, 1)
        values, dtype = np.asarray(values).reshape(-1, 1), native(dtype)
        self.in_range = np.ones(values.shape, bool)  # not below every value of the dtype
        with np.errstate(all="ignore"):
            if dtype.kind in "mM":
                self._read_times(values, dtype)
            elif dtype.kind in "biuf":
                # As in `a <= y`, a Python float takes the precision of float data.
                weak = type(y) is float and dtype.kind == "f"
                self._read_numbers(values.astype(dtype) if weak else values, dtype)
            else:
                self.floor = self.position = values.astype(object)
                self.missing = self.floor != self.floor
                self.above_floor = ~self.in_range
        self.missing |= masked
        if self.missing.any():
            self.floor = np.where(self.missing, self.floor[self.missing.argmin()], self.floor)

    def up_to(self) -> Cuts:
        return Cuts(self.floor, self.in_range)

    def below(self) -> Cuts:
        return Cuts(self.floor, self.above_floor)

    def _read_numbers(self, y: Array, dtype: np.dtype[Any]) -> None:
        try:
            if y.dtype.kind == "O":  # astype would take None for NaN
                y = np.array([float(one) for one in y.flat]).reshape(y.shape)
        except (TypeError, ValueError) as error:
            raise TypeError(f"y must hold real numbers, as a does: {error}") from None
        if y.dtype.kind not in "biuf":
            raise TypeError(f"y must hold real numbers, as a does, not {y.dtype}")
        self.missing, self.position = y != y, y.astype(np.longdouble)
        if dtype.kind == "f":
            near = y.astype(dtype)
            self.floor = np.where(near > self.position, np.nextafter(near, -np.inf), near)
            self.above_floor = self.floor < self.position
            return
        info = np.iinfo(np.uint8 if dtype.kind == "b" else dtype)
        whole = y if y.dtype.kind in "iu" else np.floor(self.position)
        beyond, self.in_range = whole >= info.max + 1, whole >= info.min
        self.floor = whole.astype(info.dtype)
        self.floor[beyond], self.floor[~self.in_range] = info.max, info.min
        self.above_floor = self.in_range & (beyond | (whole != y))

    def _read_times(self, y: Array, dtype: np.dtype[Any]) -> None:
        if y.dtype.kind in "OU" or not y.size:
            times = [_as_time(time, dtype) for time in y.ravel().tolist()]
            y = np.array(times, None if times else dtype).reshape(y.shape)
        if y.dtype.kind != dtype.kind:
            raise TypeError(f"y must be of the same kind as a, {dtype}, not {y.dtype}")
        self.missing = np.isnat(y)
        try:
            floor = y.astype(dtype)
            back = floor.astype(y.dtype)
            self.above_floor = (back != y) & ~self.missing
            if self.above_floor.any() and np.can_cast(y.dtype, dtype):
                raise OverflowError
        except OverflowError:
            raise ValueError(f"y has a time beyond the range of the dtype of a, {dtype}") from None
        self.floor = floor.view(np.int64)
        self.position = self.floor.astype(np.longdouble)
        if self.above_floor.any():
            following = (self.floor + 1 - self.missing).view(dtype).astype(y.dtype)
            self.position += (y - back) / (following - back)


def _as_time(time: Any, dtype: np.dtype[Any]) -> Any:
    """A string, or a Python or pandas time, as NumPy's in the unit that it needs."""
    if isinstance(time, datetime.datetime) and time.tzinfo:
        raise TypeError("y has a time zone, but a has none")
    if time != time:
        return np.array("NaT", dtype)[()]
    if hasattr(time, "to_numpy"):
        return time.to_numpy()
    try:
        return dtype.type(time)
    except ValueError:
        raise TypeError(f"y must be of the same kind as a, {dtype}, but has {time!r}") from None
