"""What a Dask array must be, and what its chunks must keep of its promises."""

from typing import Any

import numpy as np

from ..._arguments import Nullable, refuse_complex, refuse_foreign, unwrap
from ..._basics import Array, DType, is_null
from .._request import Request


def check_lazy(a: Any, request: Request) -> None:
    refuse_foreign(a._meta)
    if not request.median:
        refuse_complex(a.dtype)


def is_planned(a: Any) -> bool:
    return hasattr(a, "expr")


def refuse_planned(what: str) -> None:
    raise TypeError(
        f"a is a Dask array under the setting array.query-planning, whose public interface cannot "
        f"serve {what}. Set it to False before dask.array is imported, or pass a.compute()"
    )


def as_declared(a: Any) -> Any:
    """`a` with its chunks checked. Dask would cast them, unchecked, when it joins them."""
    return a.map_blocks(in_dtype, a.dtype, meta=a._meta)


def in_dtype(chunk: object, dtype: DType) -> Array:
    values, container = unwrap(chunk, "a chunk of a")
    if container.meaning:
        raise TypeError(
            f"a chunk of a has {container.meaning}, which its Dask array does not declare"
        )
    if type(values) is Nullable:
        values = np.where(values.mask, np.nan, np.asarray(values, object))
    if values.dtype == dtype:
        return values
    present = np.ma.compressed(values)
    try:
        with np.errstate(all="ignore"):
            null = is_null(present) if present.dtype.hasobject else present != present
            if present.dtype.hasobject and dtype.kind == "f":
                values = np.where(is_null(values), np.nan, values) if null.any() else values
            cast = values.astype(dtype)
            new, old = np.ma.compressed(cast), present[~null]
            kept = (new[null] != new[null]).all() and (new[~null] == old).all()
            if kept and (new[~null].astype(old.dtype) == old).all():  # == may round integers
                return cast
    except (TypeError, ValueError, OverflowError):
        pass
    raise TypeError(
        f"a is declared as {dtype}, but has a chunk of {values.dtype} with values that {dtype} "
        "cannot hold. Declare the true dtype, as with a.map_blocks(np.asarray, dtype=...)"
    )
