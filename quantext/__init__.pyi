"""The result types of the quantile functions and the medians, for type checkers.

They are here since mypy would not check a module that had a stub of its own. The first overload
that fits a call decides. A function and its nan form share theirs, under a private name, and an
editor still shows each one's own docstring. `_quantiles` has those of `_percentiles`, and one more.
`tests/project/test_typing.py` compares them with each other and with what the calls return.
"""

# mypy: disable-error-code="overload-overlap, overload-cannot-match"

from collections.abc import Sequence
from typing import Any, Literal, NoReturn, Protocol, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import TypeVar

from . import array_api as array_api
from . import plot as plot
from ._base.arrays import Array, Axis, QLike
from ._confidence import confidence_interval, min_sample_size
from ._core.methods import MethodName
from ._distribution import cdf, rank_range
from ._grouped import grouped_quantile
from ._intervals import iqr, quantile_interval
from ._reducer import reducer
from ._rolling import rolling_quantile
from ._select._threads import get_num_threads, set_num_threads

__version__: str
__all__ = [
    "cdf",
    "confidence_interval",
    "get_num_threads",
    "grouped_quantile",
    "iqr",
    "median",
    "min_sample_size",
    "nanmedian",
    "nanpercentile",
    "nanquantile",
    "percentile",
    "plot",
    "quantile",
    "quantile_interval",
    "rank_range",
    "reducer",
    "rolling_quantile",
    "set_num_threads",
]

_Picking: TypeAlias = Literal[
    "empirical_min",
    "empirical_max",
    "inverted_cdf",
    "closest_observation",
    "lower",
    "higher",
    "nearest",
    "mendenhall_sincich",
]
_Between: TypeAlias = Literal[
    "linear",
    "midpoint_empirical",
    "averaged_inverted_cdf",
    "interpolated_inverted_cdf",
    "hazen",
    "weibull",
    "median_unbiased",
    "normal_unbiased",
    "midpoint",
    "casella_berger",
    "cunnane",
]

_Whole: TypeAlias = np.integer[Any] | np.bool
_Narrow: TypeAlias = np.float16 | np.float32
_Time: TypeAlias = np.datetime64 | np.timedelta64

# The dtype of the data. For lists of Python's numbers, which have none, the default holds.
_Picked = TypeVar("_Picked", bound=np.floating[Any] | _Whole | _Time, default=np.int_)
_Kept = TypeVar("_Kept", bound=np.floating[Any] | _Time, default=np.float64)
_Wide = TypeVar("_Wide", bound=np.float64 | _Time, default=np.float64)
_Widened = TypeVar("_Widened", bound=_Whole | _Narrow)

# Where an argument's type has an Any in it, as a plain `np.ndarray` has, mypy gives up unless all
# the overloads that fit declare the same type for it. Type variables see to that.
_Shape = TypeVar("_Shape", bound=tuple[int, ...])
_TableShape = TypeVar("_TableShape", bound=tuple[int, int, *tuple[int, ...]])
_Anything = TypeVar("_Anything")
_AnyQ = TypeVar("_AnyQ", bound=QLike)
_ManyQ = TypeVar("_ManyQ", bound=NDArray[np.float64 | np.integer[Any]] | _List[_OneQ])
_Out = TypeVar("_Out", bound=Array)

# A table has two dimensions or more, so that an axis leaves an array.
_Item = TypeVar("_Item")
_Scalar = TypeVar("_Scalar", bound=np.generic)
_Array: TypeAlias = np.ndarray[_Shape, np.dtype[_Scalar]]
_Rows: TypeAlias = Sequence[Sequence[_Item]] | Sequence[Sequence[Sequence[_Item]]]
_List: TypeAlias = Sequence[_Item] | _Rows[_Item]
_NumPyRows: TypeAlias = Sequence[NDArray[_Scalar]] | _Rows[_Scalar]
_NumPyList: TypeAlias = Sequence[NDArray[_Scalar]] | _List[_Scalar]
_Data: TypeAlias = NDArray[_Scalar] | _NumPyList[_Scalar]

# Those of pandas and polars, which may not be installed and so cannot be named. The methods of
# `_Series` keep out xarray's arrays, which have a truth value, and pint's, which take no `dtype`.
class _Series(Protocol):
    def __bool__(self) -> NoReturn: ...
    def __array__(self, *, dtype: None) -> object: ...
    def to_numpy(self) -> object: ...

class _Frame(Protocol):
    @property
    def shape(self) -> tuple[int, int]: ...
    def to_numpy(self) -> object: ...

_AnyFrame = TypeVar("_AnyFrame", bound=_Frame)
_SeriesOrFrame = TypeVar("_SeriesOrFrame", bound=_Series | _Frame)

_Axes: TypeAlias = SupportsIndex | Sequence[SupportsIndex]
_OneQ: TypeAlias = float | np.float64 | np.integer[Any]
_WholeQ: TypeAlias = int | np.integer[Any] | _Data[np.integer[Any]] | _List[int]
_Weights: TypeAlias = ArrayLike | None

# fmt: off
@overload  # unlike Python's numbers, NumPy's widen the result
def _percentiles(
    a: _Data[_Narrow], q: np.float64 | np.integer[Any], axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> Any: ...
@overload  # bools would pass for integers
def _percentiles(
    a: _List[bool], q: QLike, axis: Axis = ..., out: None = ..., overwrite_input: bool = ..., *,
    method: _Picking, keepdims: bool = ..., weights: _Weights = ..., fweights: _Weights = ...,
) -> Any: ...
@overload  # one value
def _percentiles(
    a: _Array[_Shape, _Kept], q: _OneQ, axis: None = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: Literal[False] = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> _Kept: ...
@overload
def _percentiles(
    a: _Array[_Shape, _Widened], q: _OneQ, axis: None = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: Literal[False] = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> np.float64: ...
@overload
def _percentiles(
    a: _NumPyList[_Kept] | _NumPyList[_Whole] | _List[float], q: _OneQ, axis: None = ...,
    out: None = ..., overwrite_input: bool = ..., method: _Between = "linear",
    keepdims: Literal[False] = ..., *, weights: _Weights = ..., fweights: _Weights = ...,
) -> _Kept: ...
@overload
def _percentiles(
    a: _Array[_Shape, _Picked], q: _OneQ, axis: None = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: Literal[False] = ...,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> _Picked: ...
@overload
def _percentiles(
    a: _NumPyList[_Picked] | _List[int], q: _OneQ, axis: None = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: Literal[False] = ...,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> _Picked: ...
@overload
def _percentiles(
    a: _List[float], q: _OneQ, axis: None = ..., out: None = ..., overwrite_input: bool = ..., *,
    method: _Picking, keepdims: Literal[False] = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> np.float64: ...
@overload  # several q
def _percentiles(
    a: _Array[_Shape, _Wide], q: _ManyQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Wide]: ...
@overload
def _percentiles(
    a: _Array[_Shape, _Widened], q: _ManyQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload
def _percentiles(
    a: _NumPyList[_Wide] | _NumPyList[_Whole | _Narrow] | _List[float], q: _ManyQ, axis: Axis = ...,
    out: None = ..., overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ...,
    *, weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Wide]: ...
@overload
def _percentiles(
    a: _Array[_Shape, _Picked], q: _ManyQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: bool = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _percentiles(
    a: _NumPyList[_Picked] | _List[int], q: _ManyQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: bool = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _percentiles(
    a: _List[float], q: _ManyQ, axis: Axis = ..., out: None = ..., overwrite_input: bool = ..., *,
    method: _Picking, keepdims: bool = ..., weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload  # an axis
def _percentiles(
    a: _Array[_TableShape, _Kept], q: _OneQ, axis: _Axes, out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Kept]: ...
@overload
def _percentiles(
    a: _Array[_TableShape, _Widened], q: _OneQ, axis: _Axes, out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload
def _percentiles(
    a: _NumPyRows[_Kept] | _NumPyRows[_Whole] | _Rows[float], q: _OneQ, axis: _Axes,
    out: None = ..., overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ...,
    *, weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Kept]: ...
@overload
def _percentiles(
    a: _Array[_TableShape, _Picked], q: _OneQ, axis: _Axes, out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: bool = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _percentiles(
    a: _NumPyRows[_Picked] | _Rows[int], q: _OneQ, axis: _Axes, out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: bool = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _percentiles(
    a: _Rows[float], q: _OneQ, axis: _Axes, out: None = ..., overwrite_input: bool = ..., *,
    method: _Picking, keepdims: bool = ..., weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload  # keepdims
def _percentiles(
    a: _Array[_Shape, _Kept], q: _OneQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", *, keepdims: Literal[True],
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Kept]: ...
@overload
def _percentiles(
    a: _Array[_Shape, _Widened], q: _OneQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", *, keepdims: Literal[True],
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload
def _percentiles(
    a: _NumPyList[_Kept] | _NumPyList[_Whole] | _List[float], q: _OneQ, axis: Axis = ...,
    out: None = ..., overwrite_input: bool = ..., method: _Between = "linear", *,
    keepdims: Literal[True], weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Kept]: ...
@overload
def _percentiles(
    a: _Array[_Shape, _Picked], q: _OneQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: Literal[True],
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _percentiles(
    a: _NumPyList[_Picked] | _List[int], q: _OneQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: Literal[True],
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _percentiles(
    a: _List[float], q: _OneQ, axis: Axis = ..., out: None = ..., overwrite_input: bool = ..., *,
    method: _Picking, keepdims: Literal[True], weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload  # pandas and polars
def _percentiles(
    a: _SeriesOrFrame, q: _ManyQ, axis: Axis = ..., out: None = ..., overwrite_input: bool = ...,
    method: MethodName = "linear", keepdims: bool = ..., *, weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[Any]: ...
@overload
def _percentiles(
    a: _AnyFrame, q: _OneQ, axis: SupportsIndex, out: None = ..., overwrite_input: bool = ...,
    method: MethodName = "linear", keepdims: bool = ..., *, weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[Any]: ...
@overload  # all other calls
def _percentiles(
    a: _Anything, q: _AnyQ, axis: Axis = ..., *, out: _Out, overwrite_input: bool = ...,
    method: MethodName = "linear", keepdims: bool = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> _Out: ...
@overload
def _percentiles(
    a: _Anything, q: _AnyQ, axis: Axis = None, out: Array | None = None,
    overwrite_input: bool = False, method: MethodName = "linear", keepdims: bool = False, *,
    weights: _Weights = None, fweights: _Weights = None, interpolation: MethodName | None = None,
) -> Any: ...

@overload  # unlike Python's numbers, NumPy's widen the result
def _quantiles(
    a: _Data[_Narrow], q: np.float64 | np.integer[Any], axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> Any: ...
@overload  # at a whole q, some methods keep the dtype
def _quantiles(
    a: _Data[_Whole | _Narrow] | _List[int], q: _WholeQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> Any: ...
@overload  # bools would pass for integers
def _quantiles(
    a: _List[bool], q: QLike, axis: Axis = ..., out: None = ..., overwrite_input: bool = ..., *,
    method: _Picking, keepdims: bool = ..., weights: _Weights = ..., fweights: _Weights = ...,
) -> Any: ...
@overload  # one value
def _quantiles(
    a: _Array[_Shape, _Kept], q: _OneQ, axis: None = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: Literal[False] = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> _Kept: ...
@overload
def _quantiles(
    a: _Array[_Shape, _Widened], q: _OneQ, axis: None = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: Literal[False] = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> np.float64: ...
@overload
def _quantiles(
    a: _NumPyList[_Kept] | _NumPyList[_Whole] | _List[float], q: _OneQ, axis: None = ...,
    out: None = ..., overwrite_input: bool = ..., method: _Between = "linear",
    keepdims: Literal[False] = ..., *, weights: _Weights = ..., fweights: _Weights = ...,
) -> _Kept: ...
@overload
def _quantiles(
    a: _Array[_Shape, _Picked], q: _OneQ, axis: None = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: Literal[False] = ...,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> _Picked: ...
@overload
def _quantiles(
    a: _NumPyList[_Picked] | _List[int], q: _OneQ, axis: None = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: Literal[False] = ...,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> _Picked: ...
@overload
def _quantiles(
    a: _List[float], q: _OneQ, axis: None = ..., out: None = ..., overwrite_input: bool = ..., *,
    method: _Picking, keepdims: Literal[False] = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> np.float64: ...
@overload  # several q
def _quantiles(
    a: _Array[_Shape, _Wide], q: _ManyQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Wide]: ...
@overload
def _quantiles(
    a: _Array[_Shape, _Widened], q: _ManyQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload
def _quantiles(
    a: _NumPyList[_Wide] | _NumPyList[_Whole | _Narrow] | _List[float], q: _ManyQ, axis: Axis = ...,
    out: None = ..., overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ...,
    *, weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Wide]: ...
@overload
def _quantiles(
    a: _Array[_Shape, _Picked], q: _ManyQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: bool = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _quantiles(
    a: _NumPyList[_Picked] | _List[int], q: _ManyQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: bool = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _quantiles(
    a: _List[float], q: _ManyQ, axis: Axis = ..., out: None = ..., overwrite_input: bool = ..., *,
    method: _Picking, keepdims: bool = ..., weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload  # an axis
def _quantiles(
    a: _Array[_TableShape, _Kept], q: _OneQ, axis: _Axes, out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Kept]: ...
@overload
def _quantiles(
    a: _Array[_TableShape, _Widened], q: _OneQ, axis: _Axes, out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ..., *,
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload
def _quantiles(
    a: _NumPyRows[_Kept] | _NumPyRows[_Whole] | _Rows[float], q: _OneQ, axis: _Axes,
    out: None = ..., overwrite_input: bool = ..., method: _Between = "linear", keepdims: bool = ...,
    *, weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Kept]: ...
@overload
def _quantiles(
    a: _Array[_TableShape, _Picked], q: _OneQ, axis: _Axes, out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: bool = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _quantiles(
    a: _NumPyRows[_Picked] | _Rows[int], q: _OneQ, axis: _Axes, out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: bool = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _quantiles(
    a: _Rows[float], q: _OneQ, axis: _Axes, out: None = ..., overwrite_input: bool = ..., *,
    method: _Picking, keepdims: bool = ..., weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload  # keepdims
def _quantiles(
    a: _Array[_Shape, _Kept], q: _OneQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", *, keepdims: Literal[True],
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Kept]: ...
@overload
def _quantiles(
    a: _Array[_Shape, _Widened], q: _OneQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., method: _Between = "linear", *, keepdims: Literal[True],
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload
def _quantiles(
    a: _NumPyList[_Kept] | _NumPyList[_Whole] | _List[float], q: _OneQ, axis: Axis = ...,
    out: None = ..., overwrite_input: bool = ..., method: _Between = "linear", *,
    keepdims: Literal[True], weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Kept]: ...
@overload
def _quantiles(
    a: _Array[_Shape, _Picked], q: _OneQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: Literal[True],
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _quantiles(
    a: _NumPyList[_Picked] | _List[int], q: _OneQ, axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., *, method: _Picking, keepdims: Literal[True],
    weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[_Picked]: ...
@overload
def _quantiles(
    a: _List[float], q: _OneQ, axis: Axis = ..., out: None = ..., overwrite_input: bool = ..., *,
    method: _Picking, keepdims: Literal[True], weights: _Weights = ..., fweights: _Weights = ...,
) -> NDArray[np.float64]: ...
@overload  # pandas and polars
def _quantiles(
    a: _SeriesOrFrame, q: _ManyQ, axis: Axis = ..., out: None = ..., overwrite_input: bool = ...,
    method: MethodName = "linear", keepdims: bool = ..., *, weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[Any]: ...
@overload
def _quantiles(
    a: _AnyFrame, q: _OneQ, axis: SupportsIndex, out: None = ..., overwrite_input: bool = ...,
    method: MethodName = "linear", keepdims: bool = ..., *, weights: _Weights = ...,
    fweights: _Weights = ...,
) -> NDArray[Any]: ...
@overload  # all other calls
def _quantiles(
    a: _Anything, q: _AnyQ, axis: Axis = ..., *, out: _Out, overwrite_input: bool = ...,
    method: MethodName = "linear", keepdims: bool = ..., weights: _Weights = ...,
    fweights: _Weights = ...,
) -> _Out: ...
@overload
def _quantiles(
    a: _Anything, q: _AnyQ, axis: Axis = None, out: Array | None = None,
    overwrite_input: bool = False, method: MethodName = "linear", keepdims: bool = False, *,
    weights: _Weights = None, fweights: _Weights = None, interpolation: MethodName | None = None,
) -> Any: ...

@overload  # one value
def _medians(
    a: _Array[_Shape, _Kept], axis: None = ..., out: None = ..., overwrite_input: bool = ...,
    keepdims: Literal[False] = ...,
) -> _Kept: ...
@overload
def _medians(
    a: _Array[_Shape, _Widened], axis: None = ..., out: None = ..., overwrite_input: bool = ...,
    keepdims: Literal[False] = ...,
) -> np.float64: ...
@overload
def _medians(
    a: _NumPyList[_Kept] | _NumPyList[_Whole] | _List[float], axis: None = ..., out: None = ...,
    overwrite_input: bool = ..., keepdims: Literal[False] = ...,
) -> _Kept: ...
@overload  # an axis
def _medians(
    a: _Array[_TableShape, _Kept], axis: _Axes, out: None = ..., overwrite_input: bool = ...,
    keepdims: bool = ...,
) -> NDArray[_Kept]: ...
@overload
def _medians(
    a: _Array[_TableShape, _Widened], axis: _Axes, out: None = ..., overwrite_input: bool = ...,
    keepdims: bool = ...,
) -> NDArray[np.float64]: ...
@overload
def _medians(
    a: _NumPyRows[_Kept] | _NumPyRows[_Whole] | _Rows[float], axis: _Axes, out: None = ...,
    overwrite_input: bool = ..., keepdims: bool = ...,
) -> NDArray[_Kept]: ...
@overload  # keepdims
def _medians(
    a: _Array[_Shape, _Kept], axis: Axis = ..., out: None = ..., overwrite_input: bool = ..., *,
    keepdims: Literal[True],
) -> NDArray[_Kept]: ...
@overload
def _medians(
    a: _Array[_Shape, _Widened], axis: Axis = ..., out: None = ..., overwrite_input: bool = ..., *,
    keepdims: Literal[True],
) -> NDArray[np.float64]: ...
@overload
def _medians(
    a: _NumPyList[_Kept] | _NumPyList[_Whole] | _List[float], axis: Axis = ..., out: None = ...,
    overwrite_input: bool = ..., *, keepdims: Literal[True],
) -> NDArray[_Kept]: ...
@overload  # pandas and polars
def _medians(
    a: _AnyFrame, axis: SupportsIndex, out: None = ..., overwrite_input: bool = ...,
    keepdims: bool = ...,
) -> NDArray[Any]: ...
@overload  # all other calls
def _medians(
    a: _Anything, axis: Axis = ..., *, out: _Out, overwrite_input: bool = ..., keepdims: bool = ...,
) -> _Out: ...
@overload
def _medians(
    a: _Anything, axis: Axis = None, out: Array | None = None, overwrite_input: bool = False,
    keepdims: bool = False,
) -> Any: ...
# fmt: on

percentile = _percentiles
nanpercentile = _percentiles
quantile = _quantiles
nanquantile = _quantiles
median = _medians
nanmedian = _medians
