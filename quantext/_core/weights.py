"""The arguments `weights` and `fweights`: NumPy's shapes and checks."""

import math
from datetime import timedelta

import numpy as np

from quantext._base.arrays import Array, DType, Shape, first_present, greatest, is_null, least
from quantext._base.axes import Axes
from quantext._base.ranks import MAX_LENGTH
from quantext._containers.unwrap import as_numbers
from quantext._select.lanes import Lanes, find_gaps, union


def with_weights(
    lanes: Lanes,
    shape: Shape,
    axes: Axes | None,
    weights: object,
    fweights: object,
    in_no_group: Array | None = None,
) -> Lanes:
    """`lanes` with the one of the two that is not None. `axes` is None if no axis was named.

    For groups, `in_no_group` flags the positions without a label, and a lane may have no weight.
    """
    name, given = given_weights(weights, fweights)
    array = read_weights(name, given, shape, axes)
    array = (array if axes is None else array.transpose(axes.order)).reshape(lanes.data.shape)
    if array.size:
        array = _checked(name, array, lanes, in_no_group)
    return lanes._replace(weights=array, weights_are_counts=name == "fweights")


def given_weights(weights: object, fweights: object) -> tuple[str, object]:
    """The name and the value of the one that is not None."""
    if weights is not None and fweights is not None:
        raise ValueError("weights and fweights cannot be combined: pass one of them")
    return ("weights", weights) if fweights is None else ("fweights", fweights)


def read_weights(name: str, given: object, shape: Shape, axes: Axes | None) -> Array:
    """Numbers in the `shape` of the data. Their values are not checked yet."""
    array = as_numbers(name, given, "" if name == "fweights" else None)
    if type(array) is not np.ndarray:
        array = np.asarray(np.ma.filled(array, 0))
    refuse_other_dtypes(name, array.dtype, first_present(array) if array.dtype.hasobject else None)
    if array.shape == shape:
        return array
    return np.broadcast_to(along_the_axes(name, array, shape, axes), shape)


def refuse_other_dtypes(name: str, dtype: DType, first: object = None) -> None:
    if dtype.kind == "m" or isinstance(first, timedelta):
        raise TypeError(
            f"{name} must hold real numbers, not durations. Convert them first, as to seconds "
            f"with {name} / np.timedelta64(1, 's')"
        )
    if dtype.kind not in "biufO":
        raise TypeError(f"{name} must hold real numbers, not {dtype}")


def along_the_axes(name: str, array: Array, shape: Shape, axes: Axes | None) -> Array:
    """Weights in the `shape` of the data, or with length 1 on the axes that are not reduced."""
    if array.shape == shape:
        return array
    if axes is None or array.shape != tuple([shape[axis] for axis in axes.reduced]):
        raise _shape_error(name, array.shape, shape, axes)
    transposed = array.transpose(sorted(range(array.ndim), key=axes.reduced.__getitem__))
    index = [slice(None) if axis in axes.reduced else None for axis in range(len(shape))]
    return transposed[(*index, ...)]


def _shape_error(name: str, given: Shape, shape: Shape, axes: Axes | None) -> Exception:
    """The types of these errors, and their opening words where those are true, are NumPy's."""
    along = shape if axes is None else tuple([shape[axis] for axis in axes.reduced])
    if axes is not None:
        expected = shape if along == shape else f"{along} or {shape}"
        problem = (
            f"Shape of {name} must be consistent with shape of a along specified axis: "
            f"expected {expected}, got {given}"
        )
    elif len(given) < len(shape) and given:
        problem = f"Axis must be specified when shapes of a and {name} differ"
        problem += f": they are {shape} and {given}"
    else:
        problem = f"{name} must have one entry for each value of a"
        problem += f": a has shape {shape} and {name} {given}"
    if len(given) == 1 and along == (given[0] + 1,):
        problem += (
            ". If a holds the edges of a histogram, there is one edge more than there are counts: "
            "pass the upper edges, edges[1:], or the centres of the bins"
        )
    elif len(given) > len(shape) and given[len(given) - len(shape) :] == shape:
        problem += (
            f". For several histograms of the same values, pass np.broadcast_to(a, {given}) "
            "and axis=-1"
        )
    elif len(given) == len(shape) and all(n in (1, shape[i]) for i, n in enumerate(given)):
        problem += f". To repeat them, pass np.broadcast_to({name}, {shape})"
    return TypeError(problem) if axes is None else ValueError(problem)


def _checked(name: str, weights: Array, lanes: Lanes, in_no_group: Array | None) -> Array:
    """The weights, if they are good. Those of values left out need not be finite, and become 0."""
    try:
        floats = weights
        if weights.dtype.hasobject:
            floats = np.where(is_null(weights), np.nan, weights).astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from None
    lowest, highest = float(least(floats)), float(greatest(floats))
    if not lowest >= 0 and (negative := floats[floats < 0]).size:
        subject = "Weights" if name == "weights" else name  # NumPy's tests look for this
        raise ValueError(f"{subject} must be non-negative, but {name} has {negative.min()}")

    # Finding the values that are left out takes a pass over the data, which is seldom needed.
    if name == "fweights":
        plainly_good = highest < np.inf and in_no_group is None
    else:
        sums_fit = lowest > 0 and highest * lanes.length < 1e308
        plainly_good = sums_fit or _has_usable_totals(floats, lanes, may_be_zero=False)
    left_out = None if plainly_good else _left_out(lanes, in_no_group)
    if left_out is not None:
        weights = np.where(left_out, np.zeros((), weights.dtype), weights)
        floats = np.where(left_out, 0, floats)
    if name == "fweights":
        _check_counts(weights, floats, lanes, highest)
    elif not plainly_good:
        all_left_out = left_out is not None and left_out.all(_reduced_axes(lanes))
        if not _has_usable_totals(floats, lanes, in_no_group is not None or all_left_out):
            raise ValueError(
                "Weights included NaN, inf or were all zero: "
                "the weights of each slice must have a positive, finite sum"
            )
    return weights


def _left_out(lanes: Lanes, in_no_group: Array | None) -> Array | None:
    masked, nan = find_gaps(lanes, lanes.data)
    left_out = union(masked, nan if lanes.omits_nan else None)
    if in_no_group is not None and in_no_group.any():
        return union(left_out, np.broadcast_to(in_no_group, lanes.data.shape))
    return left_out


def _check_counts(counts: Array, floats: Array, lanes: Lanes, highest: float) -> None:
    if counts.dtype.kind in "fO":
        # `highest` is from before the counts of values left out became 0, so look again.
        if math.isnan(highest) and np.isnan(floats).any():
            raise ValueError("fweights has a missing count: give 0 to leave its value out")
        whole = np.floor(floats) == counts  # not `floats`, where a Fraction may have become whole
        if np.count_nonzero(whole) < whole.size:
            raise ValueError(
                f"fweights must hold whole numbers, but has {counts[~whole][0]}. "
                "For shares of a total, pass weights and a method such as 'empirical_min'"
            )
    surely_fits = highest * lanes.length <= MAX_LENGTH
    if not surely_fits and (total := _totals(floats, lanes).max()) > MAX_LENGTH:
        raise ValueError(f"fweights may add up to at most 2**46 in a slice, but reach {total:g}")


def _has_usable_totals(weights: Array, lanes: Lanes, may_be_zero: Array | bool | np.bool_) -> bool:
    totals = _totals(weights, lanes)
    return bool((((totals > 0) | may_be_zero) & (totals < np.inf)).all())


@np.errstate(all="ignore")
def _totals(weights: Array, lanes: Lanes) -> Array:
    return np.asarray(weights.sum(_reduced_axes(lanes), np.float64))


def _reduced_axes(lanes: Lanes) -> tuple[int, ...]:
    return tuple(range(lanes.n_kept, lanes.data.ndim))
