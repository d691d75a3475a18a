"""The arguments `weights` and `fweights`: NumPy's shapes and checks."""

import numpy as np

from quantext._arguments._axes import Axes
from quantext._arguments._containers._unwrap import as_numbers, refuse_set
from quantext._basics._nulls import is_null
from quantext._basics._types import Array
from quantext._definitions._ranks import MAX_LENGTH
from quantext._select._lanes._lanes import Lanes
from quantext._select._lanes._load import find_gaps, union


def with_weights(
    lanes: Lanes, shape: tuple[int, ...], axes: Axes | None, weights: object, fweights: object
) -> Lanes:
    """`lanes` with the one of the two that is not None. `axes` is None if no axis was named."""
    if weights is not None and fweights is not None:
        raise ValueError("weights and fweights cannot be combined: pass one of them")
    are_counts = fweights is not None
    name, given = ("fweights", fweights) if are_counts else ("weights", weights)
    array = as_numbers(name, refuse_set(name, given), "" if are_counts else None)
    if type(array) is not np.ndarray:
        array = np.asarray(np.ma.filled(array, 0))
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if array.shape != shape:
        array = _broadcast(name, array, shape, axes)
    array = (array if axes is None else array.transpose(axes.order)).reshape(lanes.data.shape)
    if array.size:
        array = _checked(name, array, lanes)
    return lanes._replace(weights=array, weights_are_counts=are_counts)


def _broadcast(name: str, array: Array, shape: tuple[int, ...], axes: Axes | None) -> Array:
    if axes is None:
        raise TypeError(
            f"Axis must be specified when shapes of a and {name} differ: "
            f"they are {shape} and {array.shape}"
        )
    along = tuple([shape[axis] for axis in axes.reduced])
    if array.shape != along:
        raise ValueError(
            f"Shape of {name} must be consistent with shape of a along specified axis: "
            f"expected {along} or {shape}, got {array.shape}"
        )
    transposed = array.transpose(sorted(range(len(along)), key=axes.reduced.__getitem__))
    index = [slice(None) if axis in axes.reduced else None for axis in range(len(shape))]
    return np.broadcast_to(transposed[(*index, ...)], shape)


def _checked(name: str, weights: Array, lanes: Lanes) -> Array:
    """The weights, if they are good. Those of values left out need not be finite, and become 0."""
    try:
        floats = weights
        if weights.dtype.hasobject:
            floats = np.where(is_null(weights), np.nan, weights).astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from None
    least, most = float(np.minimum.reduce(floats, None)), float(np.maximum.reduce(floats, None))
    if not least >= 0 and (negative := floats[floats < 0]).size:
        subject = "Weights" if name == "weights" else name  # NumPy's tests look for this
        raise ValueError(f"{subject} must be non-negative, but {name} has {negative.min()}")

    counts = name == "fweights"
    if counts:
        in_doubt = not most < np.inf
    else:
        in_doubt = (
            not (least > 0 and most * lanes.length < 1e308) and not _usable(floats, lanes).all()
        )
    if in_doubt:
        masked, nan = find_gaps(lanes, lanes.data)
        left_out = union(masked, nan if lanes.omits_nan else None)
        left_out = np.zeros(weights.shape, bool) if left_out is None else left_out
        weights = np.where(left_out, np.zeros((), weights.dtype), weights)
        floats = np.where(left_out, 0, floats)
        if not counts and not (_usable(floats, lanes) | left_out.all(_reduced(lanes))).all():
            raise ValueError(
                "Weights included NaN, inf or were all zero: "
                "the weights of each slice must have a positive, finite sum"
            )
    if counts:
        _check_counts(weights, floats, lanes, most)
    return weights


def _check_counts(counts: Array, floats: Array, lanes: Lanes, most: float) -> None:
    if counts.dtype.kind in "fO":
        whole = np.floor(floats) == (counts if most == most else floats)
        if np.count_nonzero(whole) < whole.size:
            raise ValueError(
                f"fweights must hold whole numbers, but has {counts[~whole][0]}. "
                "For shares of a total, pass weights and a method such as 'empirical_min'"
            )
    if (
        not most * lanes.length <= MAX_LENGTH
        and (total := _totals(floats, lanes).max()) > MAX_LENGTH
    ):
        raise ValueError(f"fweights may add up to at most 2**46 in a slice, but reach {total:g}")


def _usable(weights: Array, lanes: Lanes) -> Array:
    totals = _totals(weights, lanes)
    return (totals > 0) & (totals < np.inf)


@np.errstate(all="ignore")
def _totals(weights: Array, lanes: Lanes) -> Array:
    return np.asarray(weights.sum(_reduced(lanes), np.float64))


def _reduced(lanes: Lanes) -> tuple[int, ...]:
    return tuple(range(lanes.n_kept, lanes.data.ndim))
