"""The argument `out`: NumPy's checks, and writing to it."""

from typing import Any

import numpy as np

from ._containers import Container
from ._lanes import Lanes
from ._plan import Plan
from ._types import Array


def prepare_out(out: Any, shape: tuple[int, ...], plan: Plan, lanes: Lanes) -> None:
    """Refuse an `out` that NumPy would refuse. What NumPy takes depends on how it would write."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    method = plan.method
    assigns = method.in_numpy and lanes.nan_policy == "omit"
    picks = plan.blend == "pick"
    broadcasts = assigns or plan.blend == "interpolate"
    sizes = zip(reversed(shape), reversed(out.shape), strict=False)
    fits = len(shape) <= out.ndim and all(size in (1, room) for size, room in sizes)
    if out.shape != shape and not (broadcasts and fits):
        raise ValueError(f"out has shape {out.shape}, but the result has shape {shape}")
    narrows = picks and (lanes.weights is not None or np.can_cast(out.dtype, plan.dtype))
    lenient = (assigns or (method.in_numpy and narrows)) and out.dtype.kind in "biuf"
    if not (np.can_cast(plan.dtype, out.dtype, "same_kind") or lenient or plan.dtype.kind == "O"):
        raise TypeError(f"out has dtype {out.dtype}, which cannot hold a result of {plan.dtype}")
    if plan.blend == "interpolate" and not assigns and out.dtype.kind == plan.dtype.kind == "f":
        plan.out_dtype = np.dtype(out.dtype.type)


def write_out(result: Any, out: Array, container: Container) -> Any:
    if out.dtype.kind in "biu":
        if np.ma.is_masked(result) and not np.ma.isMaskedArray(out):
            raise ValueError("out must be a masked or float array: a slice of a is wholly masked")
        if result.dtype.kind == "f" and not np.isfinite(np.ma.filled(result, 0)).all():
            raise TypeError(f"out has dtype {out.dtype}, but the result has NaN or infinity")
    if np.ma.is_masked(result) and result.dtype.kind in "biu" and out.dtype.kind == "f":
        result = np.ma.MaskedArray(np.ma.filled(result.astype(out.dtype), np.nan), result.mask)
    return container.write(result, out)
