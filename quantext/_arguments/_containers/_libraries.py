"""Recognising the objects of other libraries without importing them."""

import sys
from typing import Any, TypeAlias

import numpy as np

# An object of a library that is no dependency, so that its type cannot be named.
Foreign: TypeAlias = Any


def is_type(kind: type, module: str, *names: str) -> bool:
    loaded = sys.modules.get(module)
    return loaded is not None and any(issubclass(kind, getattr(loaded, n, ())) for n in names)


def is_dask(a: object) -> bool:
    return is_type(type(a), "dask.array", "Array")


def is_foreign(a: object) -> bool:
    """Whether NumPy's functions would hand `a` to another library."""
    plain = np.ndarray.__array_function__
    return getattr(type(a), "__array_function__", plain) is not plain
