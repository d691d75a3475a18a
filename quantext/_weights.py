"""The argument `weights`: NumPy's shapes and checks."""

from typing import Any

import numpy as np

from ._containers import as_numpy
from ._lanes import Lanes
from ._types import Array


def aligned_weights(
    weights: Any, shape: tuple[int, ...], axis: Any, axes: tuple[int, ...]
) -> Array:
    """`weights` as a view of the data's `shape`. A masked weight is 0."""
    array: Array = np.ma.filled(as_numpy("weights", weights), 0)
    if array.dtype.kind not in "biufO":
        raise TypeError(f"weights must hold real numbers, not {array.dtype}")
    if array.shape == shape:
        return np.asarray(array)
    if axis is None:
        raise TypeError(
            "Axis must be specified when shapes of a and weights differ: "
            f"they are {shape} and {array.shape}"
        )
    along = tuple(shape[axis] for axis in axes)
    if array.shape != along:
        raise ValueError(
            "Shape of weights must be consistent with shape of a along specified axis: "
            f"expected {along} or {shape}, got {array.shape}"
        )
    kept = tuple(axis for axis in range(len(shape)) if axis not in axes)
    return np.broadcast_to(np.expand_dims(array.transpose(np.argsort(axes)), kept), shape)


def check_weights(lanes: Lanes) -> None:
    """Refuse bad weights. Those of masked or omitted values need not be finite: they become 0."""
    weights = lanes.weights
    assert weights is not None
    if not weights.size:
        return
    try:
        floats = weights.astype(np.float64) if weights.dtype.kind == "O" else weights
    except (TypeError, ValueError) as error:
        raise TypeError(f"weights must hold real numbers: {error}") from None
    if (least := np.fmin.reduce(floats, None)) < 0:
        raise ValueError(f"Weights must be non-negative, but weights has {least}")
    reduced = tuple(range(lanes.n_kept, weights.ndim))
    if _usable(floats, reduced).all():
        return
    absent = np.zeros(weights.shape, bool) if lanes.mask is None else lanes.mask
    if lanes.nan_policy == "omit" and (missing := lanes.find_missing(lanes.data)) is not None:
        absent = absent | missing
    if not (_usable(np.where(absent, 0, floats), reduced) | absent.all(reduced)).all():
        raise ValueError(
            "Weights included NaN, inf or were all zero: "
            "the weights of each slice must have a positive, finite sum"
        )
    lanes.weights = np.where(absent, np.zeros((), weights.dtype), weights)


def _usable(weights: Array, reduced: tuple[int, ...]) -> Any:
    with np.errstate(all="ignore"):
        totals = weights.sum(reduced, np.float64)
    return (totals > 0) & (totals < np.inf)
