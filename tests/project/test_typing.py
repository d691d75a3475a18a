import ast
import inspect
import os
import re
from itertools import product
from typing import Literal, get_args

import numpy as np
import pytest

import quantext
from tests.helpers import INTERPOLATING, PICKING, ROOT, need, run_python

# The types of these libraries appear in none of the calls, and would take long to read.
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
from typing import Any, Literal, assert_type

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
assert_type(quantext.percentile([1, 2, 3], 50, method="empirical_min"), np.int_)
assert_type(quantext.median(a, out=out), NDArray[np.float32])
assert_type(quantext.median(np.array([Fraction(1)], np.object_)), Any)
assert_type(quantext.percentile({1, 2}, 50), Any)


def either(counts: NDArray[np.int32], axis: int | None, method: Literal["lower", "linear"]) -> None:
    assert_type(quantext.percentile(counts, 5, method=method), np.int32 | np.float64)
    assert_type(quantext.median(counts, axis), np.float64 | NDArray[np.float64])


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
COLUMNS_AND_FRAMES = """
from typing import Any, assert_type

import numpy as np
import pandas as pd
import pint
import polars as pl
import xarray as xr
from numpy.typing import NDArray

from quantext import median, nanmedian, nanpercentile, nanquantile, percentile, quantile


def report(log: pd.DataFrame) -> NDArray[np.float64]:
    return percentile(log["ms"], [50, 99])


def of_columns(ms: "pd.Series[float]", sizes: pl.Series, shares: NDArray[np.float64]) -> None:
    assert_type(nanpercentile(ms, (50, 99), method="empirical_min"), NDArray[Any])
    assert_type(quantile(sizes, shares), NDArray[Any])
    assert_type(nanquantile(sizes, [0.5], weights=ms, method="empirical_max"), NDArray[Any])
    assert_type(percentile(ms, 50, axis=0), Any)
    assert_type(median(sizes, 0), Any)


def of_frames(log: pd.DataFrame, other: pl.DataFrame, out: NDArray[np.float32]) -> None:
    assert_type(percentile(log, 50, axis=0), NDArray[Any])
    assert_type(nanquantile(other, 0.5, 1), NDArray[Any])
    assert_type(quantile(log, [0.5, 0.99]), NDArray[Any])
    assert_type(median(log, axis=0), NDArray[Any])
    assert_type(nanmedian(other, axis=1), NDArray[Any])
    assert_type(percentile(log, 50, axis=0, out=out), NDArray[np.float32])
    assert_type(percentile(log, 50, axis=(0, 1)), Any)
    assert_type(median(other), Any)


def of_what_may_give_no_ndarray(field: xr.DataArray, speed: pint.Quantity[Any]) -> None:
    assert_type(percentile(field, [50, 99]), Any)
    assert_type(percentile(speed, [50, 99]), Any)
    assert_type(median(field, axis=0), Any)
    assert_type(median(speed, axis=0), Any)
"""


# Each input as a user declares it. Those of one dimension are left untyped along an axis.
DATA = """
table: NDArray[np.float64] = np.ones((2, 3))
narrow: NDArray[np.float32] = np.ones((2, 3), np.float32)
counts: NDArray[np.int64] = np.ones((2, 3), np.int64)
pixels: NDArray[np.uint8] = np.ones((2, 3), np.uint8)
flags: NDArray[np.bool] = np.ones((2, 3), np.bool)
dates: NDArray[np.datetime64] = np.ones((2, 3), 'M8[s]')
durations: NDArray[np.timedelta64] = np.ones((2, 3), 'm8[s]')
rows: list[list[float]] = [[1.0, 2.0]]
whole_rows: list[tuple[int, int]] = [(1, 2)]
images: list[NDArray[np.float32]] = [narrow, narrow]
flat_floats: list[float] = [1.0, 2.0]
flat_range: range = range(3)
flat_dates = [np.datetime64(1, 's')]
flat_bools: list[bool] = [True, False]
"""
Q = ["0.5", "1", "np.float64(0.5)", "[0.1, 0.9]", "(0, 1)", "shares"]
FORMS = ["", ", axis=0", ", keepdims=True"]


def may_be_untyped(name, a, q, options):
    """The exceptions, for which Any is the truth, as far as a type checker can know."""
    picks = "method" in options
    has_one_q = q in ["", *Q[:3]]
    is_narrow = a in ("narrow", "images")
    is_whole = a in ("counts", "pixels", "flags", "whole_rows", "flat_range", "flat_bools")
    return (
        (a.startswith("flat") and "axis" in options and has_one_q)
        or (a == "flat_bools" and picks)
        or (is_narrow and q.startswith("np.") and not picks)
        or ((is_whole or is_narrow) and name == "quantile" and q in ("1", "(0, 1)") and not picks)
    )


def calls():
    for a, form in product(re.findall(r"^\w+", DATA, re.MULTILINE), FORMS):
        yield "median", a, "", form
        for name, q in product(["quantile", "percentile"], Q):
            yield name, a, q, form
            if name == "percentile":
                yield name, a, q, f"{form}, method='empirical_min'"


def code_that_expects_what_each_call_returns():
    lines = ["import numpy as np", "from numpy.typing import NDArray", "import quantext"]
    lines += DATA.splitlines()
    lines += ["shares: NDArray[np.float64] = np.array([0.1, 0.9])"]
    names = {}
    exec("\n".join(lines), names)
    for number, (name, a, q, options) in enumerate(calls()):
        call = f"quantext.{name}({a}{q and ', '}{q}{options})"
        result = eval(call, names)
        true_type = f"np.{result.dtype.type.__name__}"
        if isinstance(result, np.ndarray):
            true_type = f"NDArray[{true_type}]"
        # In two steps, or the type that is expected would guide the inference.
        lines += [f"def call_{number}() -> {true_type}:", f"    result = {call}"]
        if may_be_untyped(name, a, q, options):
            lines += [f"    result_as_typed: {true_type} = result", "    return result_as_typed"]
        else:
            lines += ["    return result"]  # strict mode refuses to return Any
    return "\n".join(lines)


def check_types(folder):
    (folder / "mypy.ini").write_text(CONFIGURATION)
    options = [f"--config-file={folder / 'mypy.ini'}", f"--cache-dir={os.devnull}", "--pretty"]
    return run_python("-m", "mypy", *options, *folder.glob("*.py"))


def test_the_types_are_true_and_ordinary_calls_are_accepted(tmp_path):
    need("mypy")
    (tmp_path / "user.py").write_text(USER_CODE)
    (tmp_path / "crossed.py").write_text(code_that_expects_what_each_call_returns())
    assert "Success" in check_types(tmp_path)


def test_columns_with_several_q_and_frames_along_an_axis_give_arrays(tmp_path):
    need("mypy", "pandas", "pandas-stubs", "pint", "polars", "xarray")
    (tmp_path / "user.py").write_text(COLUMNS_AND_FRAMES)
    assert "Success" in check_types(tmp_path)


STUB = ast.parse((ROOT / "quantext/__init__.pyi").read_text("utf-8"))


def overloads(name):
    return [node for node in STUB.body if getattr(node, "name", None) == f"_{name}s"]


def declared(name):
    (node,) = [x for x in STUB.body if ast.unparse(x).startswith((f"{name}:", f"{name} ="))]
    return eval(ast.unparse(node.value), {"Literal": Literal})


def test_the_functions_share_their_overloads():
    def spelt(name):
        return [ast.unparse(node).replace(f"def _{name}s", "") for node in overloads(name)]

    lines = [ast.unparse(node) for node in STUB.body]
    for name, prefix in product(["quantile", "percentile", "median"], ["", "nan"]):
        assert f"{prefix}{name} = _{name}s" in lines
    assert spelt("percentile") == [text for text in spelt("quantile") if "_WholeQ" not in text]


@pytest.mark.parametrize("name", ["quantile", "median"])
def test_the_last_overload_takes_all_that_the_function_does(name):
    (definition,) = ast.parse(inspect.getsource(getattr(quantext, name))).body
    in_stub = ast.unparse(overloads(name)[-1].args).replace("_Weights", "ArrayLike | None")
    in_stub = in_stub.replace("_Anything", "object").replace("_AnyQ", "QLike")
    assert in_stub == ast.unparse(definition.args)


def test_the_stub_has_every_name_and_knows_which_methods_pick():
    assert declared("__all__") == quantext.__all__
    assert set(get_args(declared("_Picking"))) == set(PICKING)
    assert set(get_args(declared("_Between"))) == set(INTERPOLATING)
