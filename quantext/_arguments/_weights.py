"""The arguments `weights` and `fweights`: NumPy's shapes and checks."""

import numpy as np

from .._basics import Array, is_null
from .._definitions import MAX_LENGTH
from .._select import Lanes, absent_and_missing, union
from ._axes import Axes
from ._containers import as_numbers, in_order


def attach_weights(
    lanes: Lanes, shape: tuple[int, ...], axes: Axes | None, weights: object, fweights: object
) -> None:
    """Give `lanes` the one of the two that is not None. `axes` is None if no axis was named."""
    if weights is not None and fweights is not None:
        raise ValueError("weights and fweights cannot be combined: pass one of them")
    lanes.repeats = fweights is not None
    name = "fweights" if lanes.repeats else "weights"
    given = in_order(name, fweights if lanes.repeats else weights)
    array = as_numbers(name, given, "" if lanes.repeats else None)
    if type(array) is not np.ndarray:
        array = np.asarray(np.ma.filled(array, 0))
    if array.dtype.kind not in "biufO":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if array.shape != shape:
        array = _broadcast(name, array, shape, axes)
    array = array if axes is None else array.transpose(axes.order)
    lanes.weights = array.reshape(lanes.data.shape)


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
    in_order = array.transpose(sorted(range(len(along)), key=axes.reduced.__getitem__))
    index = [slice(None) if axis in axes.reduced else None for axis in range(len(shape))]
    return np.broadcast_to(in_order[(*index, ...)], shape)


def check_weights(lanes: Lanes) -> None:
    """Refuse bad weights. Those of masked or omitted values need not be finite: they become 0."""
    weights, name = lanes.weights, "fweights" if lanes.repeats else "weights"
    if weights is None or not weights.size:
        return
    try:
        floats = weights
        if weights.dtype.hasobject:
            floats = np.where(is_null(weights), np.nan, weights).astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from None
    least, most = float(np.minimum.reduce(floats, None)), float(np.maximum.reduce(floats, None))
    if least != least:
        least = float(np.min(floats, initial=0, where=floats == floats))
    if least < 0:
        first = "Weights" if name == "weights" else name
        raise ValueError(f"{first} must be non-negative, but {name} has {floats[floats < 0].min()}")
    if lanes.repeats:
        _check_counts(weights if most == most else floats, lanes, most)
    elif not ((least > 0 and most * lanes.length < 1e308) or _usable(floats, lanes).all()):
        absent = _forgive_the_absent(lanes)
        if not (_usable(np.where(absent, 0, floats), lanes) | absent.all(_reduced(lanes))).all():
            raise ValueError(
                "Weights included NaN, inf or were all zero: "
                "the weights of each slice must have a positive, finite sum"
            )


def _check_counts(counts: Array, lanes: Lanes, most: float) -> None:
    if not most < np.inf:
        counts = np.where(_forgive_the_absent(lanes), 0, counts)
    if counts.dtype.kind in "fO":
        floats = counts.astype(np.float64, copy=False)
        whole = np.floor(floats) == counts
        if np.count_nonzero(whole) < whole.size:
            raise ValueError(
                f"fweights must hold whole numbers, but has {counts[~whole][0]}. "
                "For shares of a total, use weights"
            )
    if (
        not most * lanes.length <= MAX_LENGTH
        and (total := _totals(counts, lanes).max()) > MAX_LENGTH
    ):
        raise ValueError(f"fweights may add up to at most 2**46 in a slice, but reach {total:g}")


def _forgive_the_absent(lanes: Lanes) -> Array:
    """Where values are masked or omitted. Their weights are set to 0."""
    weights, lanes.weights = lanes.weights, None
    assert weights is not None
    masked, missing = absent_and_missing(lanes, lanes.data)
    absent = union(masked, missing if lanes.omits else None)
    absent = np.zeros(weights.shape, bool) if absent is None else absent
    lanes.weights = np.where(absent, np.zeros((), weights.dtype), weights)
    return absent


def _usable(weights: Array, lanes: Lanes) -> Array:
    totals = _totals(weights, lanes)
    return (totals > 0) & (totals < np.inf)


@np.errstate(all="ignore")
def _totals(weights: Array, lanes: Lanes) -> Array:
    return np.asarray(weights.sum(_reduced(lanes), np.float64))


def _reduced(lanes: Lanes) -> tuple[int, ...]:
    return tuple(range(lanes.n_kept, lanes.data.ndim))
