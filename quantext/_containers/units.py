"""The units of pint, astropy and unyt: results keep them, and other arguments are converted."""

import sys
from collections.abc import Callable

import numpy as np

from quantext._base.arrays import Array, Result
from quantext._containers import Foreign
from quantext._containers.meanings import Container
from quantext._containers.nulls import all_fit_float64


class Units(Container):
    """pint's units, and the base class for others. Results resemble the quantity `like`."""

    meaning = "units"
    library = "pint"

    def __init__(self, like: Foreign) -> None:
        self.like = like

    @property
    def unit(self) -> Foreign:
        return self.like.units

    def attach(self, values: Result, unit: Foreign = None) -> Foreign:
        return type(self.like)(values, self.unit if unit is None else unit)

    def magnitude(self, quantity: Foreign, unit: Foreign) -> Result:
        return quantity.m_as(unit)

    def wrap(self, result: Result, difference: bool = False) -> Result:
        if not difference:
            return self.attach(result)
        zero = self.attach(np.float64(0))  # degrees Celsius, say, differ by another unit
        # In pint, levels such as dBm differ by a ratio, so two equal ones differ by 1 and not 0.
        no_difference = zero - zero
        if getattr(no_difference, "magnitude", 0):
            return self.attach(result) - zero
        return type(self)(no_difference).attach(result)

    def write(self, result: Array, out: Array) -> Result:
        return self.wrap(super().write(result, out))

    def express(self, name: str, values: Array, source: Container, owner: str = "a") -> Array:
        values, source = source.decoded(values)
        problem = f"{name} must have units that convert to those of {owner}, {self.unit}"
        if isinstance(source, Units) and source.library == self.library:
            return source.convert(values, self.unit, problem)
        if source.meaning or values.dtype.kind not in "biufO":
            raise TypeError(f"{problem}, and come from {self.library}")
        return self.convert(values, self.unit, problem, given="")

    def convert(self, values: Array, unit: Foreign, problem: str, given: Foreign = None) -> Array:
        """Bare `values` in our unit, or in the one `given`, as bare values in `unit`."""
        try:
            converted = np.asarray(self.magnitude(self.attach(np.asarray(values), given), unit))
        except Exception as error:  # the libraries' errors have no closer base class in common
            raise TypeError(f"{problem}: {error}") from None
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.MaskedArray(converted, values.mask)
        return converted

    def as_objects(self, values: Array) -> Array:
        objects = np.empty(values.shape, object)
        for index, value in np.ndenumerate(values):
            objects[index] = self.attach(value)
        return objects


class PintColumn(Units):
    """NumPy sees a pandas column of pint's as objects, so an array of results holds quantities."""

    def wrap(self, result: Result, difference: bool = False) -> Result:
        quantity = Units(self.like).wrap(result, difference)
        return Units(quantity).as_objects(quantity.magnitude) if np.ndim(result) else quantity

    def write(self, result: Array, out: Array) -> Result:
        return Container().write(self.as_objects(result) if out.dtype.hasobject else result, out)


class ArrayUnits(Units):
    """For the libraries whose quantities are subclasses of ndarray, and so can be an `out`."""

    def write(self, result: Array, out: Array) -> Result:
        if type(out) is np.ndarray:
            return super().write(result, out)
        np.positive(self.attach(result), out=out, casting="unsafe")  # a ufunc sets the unit of out
        return out


class Unyt(ArrayUnits):
    library = "unyt"

    def attach(self, values: Result, unit: Foreign = None) -> Foreign:
        unyt = sys.modules["unyt"]
        kind = unyt.unyt_array if np.ndim(values) else unyt.unyt_quantity
        return kind(np.asarray(values), self.unit if unit is None else unit)

    def magnitude(self, quantity: Foreign, unit: Foreign) -> Result:
        same = quantity.units == unit  # a conversion would turn integers into floats
        return np.asarray(quantity) if same else quantity.to_value(unit)


class Astropy(ArrayUnits):
    library = "astropy"

    @property
    def unit(self) -> Foreign:
        return self.like.unit

    def attach(self, values: Result, unit: Foreign = None) -> Foreign:
        if unit is not None:
            return sys.modules["astropy.units"].Quantity(values, unit)
        values = np.asarray(values)
        if values.dtype.kind in "iu" and all_fit_float64(values):  # as astropy's own results
            values = values.astype(np.float64)
        quantity = values.view(type(self.like))
        quantity.__array_finalize__(self.like)  # the unit, and such things as an angle's wrap
        return quantity

    def magnitude(self, quantity: Foreign, unit: Foreign) -> Result:
        return quantity.to_value(unit)


class AstropyColumn(Astropy):
    """A column's items are bare numbers in its unit. So are a single result and a bare `y`."""

    def __init__(self, column: Foreign) -> None:
        super().__init__(sys.modules["astropy.units"].Quantity(0, column.unit, subok=True))
        self.column = column

    def wrap(self, result: Result, difference: bool = False) -> Result:
        if not np.ndim(result):
            return result
        unit = (self.like - self.like).unit if difference else self.unit
        masked = np.ma.isMaskedArray(result)
        kind = sys.modules["astropy.table"].MaskedColumn if masked else type(self.column)
        return kind(result, name=self.column.name, unit=unit)

    def write(self, result: Array, out: Array) -> Result:
        return Container().write(result, out)

    def express(self, name: str, values: Array, source: Container, owner: str = "a") -> Array:
        return super().express(name, values, source, owner) if source.meaning else values


class Remasked(Container):
    """A mask around another container. `remask` puts it around what that returns."""

    def __init__(self, inner: Container, remask: Callable[[Foreign, Array], Foreign]) -> None:
        self.inner = inner
        self.remask = remask
        self.meaning = inner.meaning

    def wrap(self, result: Result, difference: bool = False) -> Result:
        bare = self.inner.wrap(np.array(np.ma.getdata(result)), difference)
        return self.remask(bare, np.ma.getmaskarray(result).copy())

    def write(self, result: Array, out: Array) -> Result:
        if type(out) is np.ndarray:
            return super().write(result, out)
        np.positive(self.wrap(result), out=out, casting="unsafe")
        return out

    def express(self, name: str, values: Array, source: Container, owner: str = "a") -> Array:
        return self.inner.express(name, values, source, owner)

    def decoded(self, values: Array) -> tuple[Array, Container]:
        return values, self.inner
