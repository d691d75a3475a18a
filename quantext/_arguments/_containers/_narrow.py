"""Dtypes that NumPy does not define, such as bfloat16, are reduced in one that it does."""

import numpy as np

from quantext._arguments._containers._libraries import is_dask
from quantext._arguments._containers._meanings import Container
from quantext._basics._types import DType, Result

_USER_DEFINED = 2  # as `dtype.isbuiltin` reports it


def standard_dtype(dtype: DType) -> DType:
    """A dtype of NumPy's own that holds every value of `dtype`, if there is one."""
    if dtype.isbuiltin == _USER_DEFINED:
        for candidate in (np.int8, np.float32, np.float64):
            if np.can_cast(dtype, candidate):
                return np.dtype(candidate)
    return dtype


class Narrow(Container):
    """Results that have the standard dtype go back to the caller's."""

    def __init__(self, dtype: DType) -> None:
        self.dtype = dtype

    @np.errstate(all="ignore")
    def wrap(self, result: Result, difference: bool = False) -> Result:
        if difference or result is np.ma.masked or result.dtype != standard_dtype(self.dtype):
            return result
        # Some of these dtypes lack NaN or infinity. A lazy result may turn out to need NaN.
        values = np.array([np.nan]) if is_dask(result) else np.asarray(result).reshape(-1)
        special = values[~np.isfinite(values)]
        survives = np.array_equal(special.astype(self.dtype).astype(float), special, equal_nan=True)
        return result.astype(self.dtype) if survives else result
