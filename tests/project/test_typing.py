import os

from tests.helpers import run_python

# Only NumPy's types appear in these calls, and the other libraries would take long to read.
CONFIGURATION = """
[mypy]
strict = true
follow_imports = silent
[mypy-array_api_compat.*,dask.*,matplotlib.*,pyarrow.*,scipy.*]
follow_imports = skip
follow_imports_for_stubs = true
"""
USER_CODE = """
from fractions import Fraction
from typing import Any, assert_type

import numpy as np
from numpy.typing import NDArray

import quantext

a: NDArray[np.float64] = np.zeros((3, 4))
out: NDArray[np.float32] = np.zeros(4, np.float32)
assert_type(quantext.percentile(a, 99, method="empirical_min"), np.float64)
assert_type(quantext.nanquantile([1.0, 2.0], 0.5), np.float64)
assert_type(quantext.quantile(a, 0.5, axis=0, out=out), NDArray[np.float32])
assert_type(quantext.median(a), np.float64)
assert_type(quantext.median([1, 2]), np.float64)
assert_type(quantext.percentile([1, 2, 3], 50, method="empirical_min"), Any)  # int64
version: str = quantext.__version__
quantext.nanpercentile(a, [5, 95], (0, 1), keepdims=True)[0]
quantext.quantile(range(9), [Fraction(1, 3)], weights=[1] * 9, method="empirical_max")
quantext.reducer(percentile=50, nan_policy="omit")(a, axis=0)
low, high, coverage = quantext.confidence_interval(a, 0.5, alternative="less")
quantext.cdf(a, 1.0, axis=0) + quantext.iqr(a, scale="normal")
# Strict mode reports an ignore that is not needed, so these two must be errors.
quantext.quantile(a, 0.5, method="empirical")  # type: ignore[call-overload]
quantext.reducer(percentile=5, nan_policy="skip")  # type: ignore[arg-type]
"""


def test_a_users_mypy_accepts_ordinary_calls(tmp_path):
    (tmp_path / "user.py").write_text(USER_CODE)
    (tmp_path / "mypy.ini").write_text(CONFIGURATION)
    options = [f"--config-file={tmp_path / 'mypy.ini'}", f"--cache-dir={os.devnull}"]
    assert "Success" in run_python("-m", "mypy", *options, tmp_path / "user.py")
