"""Getting the values out of a container, and putting results back into one.

Masks, nulls, units, category order and time zones are respected. No library is imported here: if
the caller has one of its objects, it is in `sys.modules` already.
"""

import sys
from typing import Any, TypeAlias

import numpy as np

# An object of a library that is no dependency, so that its type cannot be named.
Foreign: TypeAlias = Any


def is_type(kind: type, module: str, *names: str) -> bool:
    loaded = sys.modules.get(module)
    if loaded is not None:
        for name in names:  # `any` would take three times as long
            if issubclass(kind, getattr(loaded, name, ())):
                return True
    return False


def is_dask(a: object) -> bool:
    return is_type(type(a), "dask.array", "Array")


def is_foreign(a: object) -> bool:
    """Whether NumPy's functions would hand `a` to another library."""
    plain = np.ndarray.__array_function__
    return getattr(type(a), "__array_function__", plain) is not plain


def is_tensor(a: object) -> bool:
    """Whether `a` follows the array API standard, in whole or in part."""
    return hasattr(a, "__dlpack__") or hasattr(a, "__array_namespace__")
