"""The dtypes that kernels work in, and their limits."""

from functools import lru_cache

import numpy as np

from quantext._basics._types import DType, Scalar


class _Last:
    """Sorts after every other object."""

    def __lt__(self, other: object) -> bool:
        return False

    def __le__(self, other: object) -> bool:
        return other is self

    def __gt__(self, other: object) -> bool:
        return other is not self

    def __ge__(self, other: object) -> bool:
        return True


@lru_cache(maxsize=64, typed=True)
def sorting_dtype(dtype: DType) -> DType:
    """Below 32 bits NumPy has SIMD sorting for few dtypes and processors, so widen those."""
    if dtype.itemsize < 4:
        return np.dtype(np.float32 if dtype.kind == "f" else np.int32)
    return np.dtype(dtype.char)


@lru_cache(maxsize=64, typed=True)
def comparing_dtype(dtype: DType) -> DType:
    """Narrow integers stay narrow, since they compare faster. float16 is slow, and is widened."""
    if dtype.kind in "iu":
        return np.dtype(dtype.char)
    return np.dtype(np.uint8) if dtype.kind == "b" else sorting_dtype(dtype)


@lru_cache(maxsize=64, typed=True)
def limits(dtype: DType) -> tuple[Scalar, Scalar]:
    """Two values that no value of `dtype` is below, or above."""
    if dtype.kind in "iu":
        return dtype.type(np.iinfo(dtype).min), dtype.type(np.iinfo(dtype).max)
    if dtype.kind == "f":
        return dtype.type(-np.inf), dtype.type(np.inf)
    return -np.inf, (complex(np.inf, np.inf) if dtype.kind == "c" else _Last())
