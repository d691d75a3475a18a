"""The warning for arguments that have the labels of `a` in another order."""

import numpy as np

from quantext._base.arrays import Axis
from quantext._base.axes import find_axes
from quantext._base.messages import warn
from quantext._containers import Foreign, is_type


def warn_if_misaligned(a: Foreign, axis: Axis, name: str, other: Foreign) -> None:
    """Arguments are paired by position, which such a caller is unlikely to want."""
    if isinstance(other, tuple):
        for number, key in enumerate(other):
            if not hasattr(key, "__len__"):  # a tuple of single labels
                return
            warn_if_misaligned(a, axis, f"{name}[{number}]", key)
        return
    theirs = _indexes(other)
    if theirs is None:
        return
    ours = _indexes(a)
    if ours is None:
        return
    axes = range(a.ndim) if other.shape == a.shape else find_axes(axis, a.ndim).reduced
    if other.shape != tuple(a.shape[i] for i in axes):
        return
    ours = [ours[i] for i in axes]
    is_xarray = hasattr(other, "dims")
    if is_xarray and hasattr(a, "dims"):
        dims = tuple(a.dims[i] for i in axes)
        transposed = dims != other.dims and {*dims} == {*other.dims}
        remedy = f"transpose{dims}"
    else:
        transposed = not _all_equal(ours, theirs) and _all_equal(ours, theirs[::-1])
        remedy = "T"
    if not transposed:
        if not any(map(_is_reordered, ours, theirs)):
            return
        remedy = "reindex_like(a)" if is_xarray else "loc[...] with the labels of a"
    advice = "use the index of a itself" if _is_index(other) else f"use {name}.{remedy}"
    warn(
        f"{name} has the labels of a in another order, but the two are paired by position. To "
        f"align them, {advice}. To keep this pairing, drop the labels with {name}.to_numpy()",
        UserWarning,
    )


def _indexes(value: Foreign) -> list[Foreign] | None:
    """The pandas index of each axis, or None for an axis without one. None if it has no labels."""
    if is_type(type(value), "xarray", "DataArray", "Variable"):
        return [getattr(value, "indexes", {}).get(dim) for dim in value.dims]
    if is_type(type(value), "pandas", "Series", "DataFrame"):
        return list(value.axes)
    # An index is its own labels. But integers are too often the row numbers by mere chance.
    return [value] if _is_index(value) and value.dtype.kind not in "iu" else None


def _is_index(value: Foreign) -> bool:
    return is_type(type(value), "pandas", "Index")


def _all_equal(ours: list[Foreign], theirs: list[Foreign]) -> bool:
    return all(x is not None and x.equals(y) for x, y in zip(ours, theirs, strict=True))


def _is_reordered(ours: Foreign, theirs: Foreign) -> bool:
    if ours is None or theirs is None or ours.nlevels != theirs.nlevels or ours.equals(theirs):
        return False
    codes = ours.append(theirs).factorize()[0]
    first, second = codes[: len(ours)], codes[len(ours) :]
    return not np.array_equal(first, second) and np.array_equal(np.sort(first), np.sort(second))
