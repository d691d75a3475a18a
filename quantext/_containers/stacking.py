"""One array from several parts that were each read alone: the items of a list, or columns."""

from collections.abc import Sequence

import numpy as np

from quantext._base.arrays import Array, DType, is_null
from quantext._base.messages import UnreadableError
from quantext._containers.meanings import (
    PLAIN,
    Unwrapped,
    have_same_foreign_unit,
    with_foreign_unit,
)
from quantext._containers.nulls import Nullable, all_fit_float64, floats_if_exact, with_nulls
from quantext._containers.units import Astropy, Remasked, Unyt
from quantext._containers.wraparound import clash_of_times


@np.errstate(invalid="ignore")  # widening a signalling NaN would warn
def stack(items: Sequence[object], parts: list[Unwrapped], what: str) -> Unwrapped:
    """Join `items`, read as `parts`, in the unit of the first. A null or masked one fits any."""
    blank = list(map(_is_blank, items, parts))
    real = [part for part, is_blank in zip(parts, blank, strict=True) if not is_blank]
    if not _are_alike(real):
        found = {f"{part.dtype} {c.meaning and 'with ' + c.meaning}".strip() for part, c in real}
        raise UnreadableError(f"has {what} that cannot be compared: {sorted(found)}")
    first = real[0][1] if real else PLAIN
    if not all(have_same_foreign_unit(first, container) for _, container in real):
        raise UnreadableError(
            f"has {what} in different units of a library that cannot be read here. Convert them "
            "to one unit first"
        )
    first = first if first.meaning else with_foreign_unit(PLAIN, first.foreign_unit)
    arrays = [np.asanyarray(values) for values, _ in real]
    if clash := clash_of_times(arrays):
        raise UnreadableError(f"has times that cannot be compared: {clash}")
    if first.meaning == "units":
        arrays = [first.express(f"each of the {what}", *part) for part in real]
    dtype = _common_dtype(arrays)
    shape = (len(items), *(arrays[0].shape if arrays else ()))
    values = np.zeros(shape, dtype)
    masked = np.zeros(shape, bool)
    null = np.zeros(shape, bool)
    remaining = iter(arrays)
    for index, (item, is_blank) in enumerate(zip(items, blank, strict=True)):
        if is_blank:
            (masked if item is np.ma.masked else null)[index] = True
            continue
        part = next(remaining)
        if part.shape != shape[1:]:
            raise ValueError(f"the {what} have different shapes: {shape[1:]} and {part.shape}")
        values[index, ...] = np.asarray(part)
        (null if type(part) is Nullable else masked)[index] = np.ma.getmaskarray(part)
    numbers = dtype.hasobject and all(part.dtype.kind in "biuf" for part in arrays)
    values = Nullable(values, null | is_null(values)) if numbers else with_nulls(values, null)
    if not masked.any():
        return values, first
    values = floats_if_exact(values)
    if type(values) is Nullable:  # it has only one mask, so objects have to hold the nulls
        values = np.where(np.ma.getmaskarray(values), np.nan, np.asarray(values, object))
    if type(first) in (Astropy, Unyt):  # their quantities would drop the mask of a result
        first = Remasked(first, np.ma.MaskedArray)
    return np.ma.MaskedArray(values, masked), first


def _are_alike(parts: list[Unwrapped]) -> bool:
    """Whether they can stand in one array, as far as their dtypes and meanings tell."""
    if len({values.dtype.kind if values.dtype.kind in "mM" else "" for values, _ in parts}) > 1:
        return False
    return all(parts[0][1].matches(container) for _, container in parts)


def _common_dtype(arrays: list[Array]) -> DType:
    """NumPy's promotion; but objects where that would spell numbers out or round integers."""
    if len({part.dtype.kind in "US" for part in arrays}) > 1:
        return np.dtype(object)
    dtype = np.result_type(*{part.dtype for part in arrays} or [np.float64])
    whole = (np.asarray(part) for part in arrays if part.dtype.kind in "iu")
    rounds = dtype.kind == "f" and not all(map(all_fit_float64, whole))
    return np.dtype(object) if rounds else dtype


def _is_blank(item: object, part: Unwrapped) -> bool:
    """Whether `item` is masked, or a single null that has no unit or zone."""
    values, container = part
    bare = type(values) is np.ndarray and not values.ndim and not container.meaning
    return item is np.ma.masked or (bare and bool(is_null(values.astype(object))))
