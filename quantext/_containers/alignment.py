"""Arguments are paired with `a` by position. So where both have labels, those must agree."""

import numpy as np

from quantext._base.arrays import Array, Axis
from quantext._base.axes import find_axes
from quantext._containers import Foreign, is_type


def refuse_misaligned(
    a: Foreign, axis: Axis, name: str, other: Foreign, only_if_reordered: bool = False
) -> None:
    """Refuse weights, labels or times, called `name`, whose own labels say another pairing."""
    if isinstance(other, tuple):
        for number, key in enumerate(other):
            if not hasattr(key, "__len__"):  # a tuple of single labels
                return
            refuse_misaligned(a, axis, f"{name}[{number}]", key, only_if_reordered)
        return
    if (theirs := _indexes(other)) is None or (ours := _indexes(a)) is None:
        return
    axes = range(a.ndim) if other.shape == a.shape else find_axes(axis, a.ndim).reduced
    if other.shape != tuple(a.shape[i] for i in axes):
        return  # which has an error of its own
    if _is_of_xarray(a) and _is_of_xarray(other):
        dims = tuple(a.dims[i] for i in axes)
        if any(x != y and y in a.dims for x, y in zip(dims, other.dims, strict=True)):
            remedy = f"transpose it, or choose another axis, so that it has {dims}"
            raise _misaligned(name, f"the dimensions {other.dims}, which a has elsewhere", remedy)
    elif len(axes) == 2 and _is_transposed([ours[i] for i in axes], theirs):
        raise _misaligned(name, "the labels of a on the other axes", f"pass {name}.T")

    # A bare index is as often a column of values as it is labels.
    only_if_reordered = only_if_reordered or _is_index(a) or _is_index(other)
    for their_axis, our_axis in enumerate(axes):
        if (codes := _codes_if_unequal(ours[our_axis], theirs[their_axis])) is None:
            continue
        if np.array_equal(*np.sort(codes)):
            raise _misaligned(name, "the labels of a in another order", _how_to_align(name, other))
        are_names = _has_columns_at(a, our_axis) or _has_columns_at(other, their_axis)
        if not (only_if_reordered or are_names):
            raise _misaligned(name, "other labels than a", _how_to_align(name, other))


def _indexes(value: Foreign) -> list[Foreign] | None:
    """The pandas index of each axis, or None for an axis without one. None if it has no labels."""
    if is_type(type(value), "pandas", "Series", "DataFrame"):
        return list(value.axes)
    if _is_of_xarray(value):
        return [getattr(value, "indexes", {}).get(dim) for dim in value.dims]
    # An index is its own labels. But integers are too often the row numbers by mere chance.
    return [value] if _is_index(value) and value.dtype.kind not in "iu" else None


def _codes_if_unequal(ours: Foreign, theirs: Foreign) -> Array | None:
    """A row of codes for each index, in which equal labels have equal codes. None if they agree."""
    if ours is None or theirs is None or ours.equals(theirs) or not len(ours):
        return None
    if getattr(ours, "tz", None) and getattr(theirs, "tz", None):  # or they would become objects
        theirs = theirs.tz_convert(ours.tz)
        if ours.equals(theirs):
            return None
    both = ours.to_flat_index().append(theirs.to_flat_index())
    codes: Array = both.factorize()[0].reshape(2, -1)
    return None if np.array_equal(*codes) else codes


def _is_transposed(ours: list[Foreign], theirs: list[Foreign]) -> bool:
    if any(index is None for index in ours) or ours[0].equals(theirs[0]):
        return False
    return bool(ours[0].equals(theirs[1]) and ours[1].equals(theirs[0]))


def _how_to_align(name: str, other: Foreign) -> str:
    if _is_index(other):
        return "pass the index of a itself"
    if _is_of_xarray(other):
        return f"pass {name}.reindex_like(a)"
    return f"take both from one frame, or pass {name}.loc[...] with the labels of a"


def _misaligned(name: str, problem: str, remedy: str) -> ValueError:
    return ValueError(
        f"{name} has {problem}, but the two are paired by position. To align them, {remedy}. "
        f"To pair them as they stand, drop the labels with {name}.to_numpy()"
    )


def _is_index(value: Foreign) -> bool:
    return is_type(type(value), "pandas", "Index")


def _is_of_xarray(value: Foreign) -> bool:
    return is_type(type(value), "xarray", "DataArray", "Variable")


def _has_columns_at(value: Foreign, axis: int) -> bool:
    return axis == 1 and is_type(type(value), "pandas", "DataFrame")
