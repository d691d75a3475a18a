"""Arguments are paired with `a` by position. So where both have labels, those must agree."""

import sys
from contextlib import suppress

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
        is_reordered = np.array_equal(*np.sort(codes))
        are_names = _has_columns_at(a, our_axis) or _has_columns_at(other, their_axis)
        if is_reordered or not (only_if_reordered or are_names):
            problem = "the labels of a in another order" if is_reordered else "other labels than a"
            remedy = "take both from one frame, and change its rows there"
            if _has_each_once(theirs[their_axis], ours[our_axis]):
                remedy = _how_to_align(a, our_axis, name, other, their_axis) or remedy
            raise _misaligned(name, problem, remedy)


def _indexes(value: Foreign) -> list[Foreign] | None:
    """The pandas index of each axis, or None for an axis without one. None if it has no labels."""
    if is_type(type(value), "pandas", "Series", "DataFrame"):
        return list(value.axes)
    if _is_of_xarray(value):  # its `indexes` raises if any of them is not of pandas
        indexed = getattr(value, "xindexes", ())
        return [value.coords.variables[x].to_index() if x in indexed else None for x in value.dims]
    # An index is its own labels. But integers are too often the row numbers by mere chance.
    return [value] if _is_index(value) and value.dtype.kind not in "iu" else None


def _codes_if_unequal(ours: Foreign, theirs: Foreign) -> Array | None:
    """A row of codes for each index, in which equal labels have equal codes. None if they agree."""
    if ours is None or theirs is None or ours.is_(theirs) or not len(ours):
        return None
    ours, theirs = _in_one_form(ours), _in_one_form(theirs)
    if ours.equals(theirs):
        return None
    # `append` fails in pandas 3 for a range of times beside objects.
    both = sys.modules["pandas"].concat([ours.to_series(), theirs.to_series()], ignore_index=True)
    codes: Array = both.factorize()[0].reshape(2, -1)
    return None if np.array_equal(*codes) else codes


def _in_one_form(index: Foreign) -> Foreign:
    """pandas tells a date from its Timestamp, and a label from a tuple of only that label."""
    pandas = sys.modules["pandas"]
    if isinstance(index, pandas.MultiIndex):
        index = index.set_levels([*map(_in_one_form, index.levels)], verify_integrity=False)
        return index if index.nlevels > 1 else index.get_level_values(0)
    if isinstance(index, pandas.CategoricalIndex):
        return index.rename_categories(_in_one_form(index.categories).to_flat_index())
    may_be_levels = index.inferred_type == "mixed" and type(index[0]) is tuple and index[0]
    if may_be_levels and all(type(x) is tuple and len(x) == len(index[0]) for x in index):
        return _in_one_form(pandas.MultiIndex.from_tuples(index))
    if index.inferred_type in ("date", "datetime", "datetime64"):
        with suppress(ValueError):  # times in several zones are compared as objects
            index = pandas.DatetimeIndex(index)
    return index.tz_convert("UTC") if getattr(index, "tz", None) else index


def _is_transposed(ours: list[Foreign], theirs: list[Foreign]) -> bool:
    if any(index is None for index in ours + theirs) or len(ours[0]) != len(ours[1]):
        return False
    is_crossed = all(codes is None for codes in map(_codes_if_unequal, ours, theirs[::-1]))
    return is_crossed and _codes_if_unequal(ours[0], theirs[0]) is not None


def _has_each_once(index: Foreign, labels: Foreign) -> bool:
    """Whether `reindex` would find them all. It looks them up in this way."""
    with suppress(Exception):  # pandas has several errors for labels that repeat or overlap
        return bool((index.get_indexer(labels) >= 0).all())
    return False


def _how_to_align(a: Foreign, our_axis: int, name: str, other: Foreign, their_axis: int) -> str:
    """Empty where no one call does it."""
    if _is_index(other):
        return "pass the index of a itself"
    if _is_of_xarray(other):
        shares_dim = _is_of_xarray(a) and a.dims[our_axis] == other.dims[their_axis]
        return f"align them with {name}.reindex_like(a)" if shares_dim else ""
    if _is_of_xarray(a):
        labels = f"a.get_index({a.dims[our_axis]!r})"
    else:
        labels = "a" if _is_index(a) else ("a.index", "a.columns")[our_axis]
    return f"align them with {name}.reindex({'columns=' if their_axis else ''}{labels})"


def _misaligned(name: str, problem: str, remedy: str) -> ValueError:
    return ValueError(
        f"{name} has {problem}, but the two are paired by position. If their rows correspond as "
        "they stand, and only got new labels, as from a merge, a lookup or pd.Series(array), pass "
        f"{name}.to_numpy(). If one was sorted, filtered or transposed alone, {remedy}"
    )


def _is_index(value: Foreign) -> bool:
    return is_type(type(value), "pandas", "Index")


def _is_of_xarray(value: Foreign) -> bool:
    return is_type(type(value), "xarray", "DataArray", "Variable")


def _has_columns_at(value: Foreign, axis: int) -> bool:
    return axis == 1 and is_type(type(value), "pandas", "DataFrame")
