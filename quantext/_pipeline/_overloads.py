"""The result types that a type checker infers, written once for the four quantile functions."""

from collections.abc import Callable, Sequence
from typing import Literal, Protocol, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quantext._basics._types import Array, Axis, QLike, Result
from quantext._definitions._methods import MethodName

Out = TypeVar("Out", bound=Array)


# fmt: off
class _QuantileFunction(Protocol):
    __name__: str

    @overload  # first, since integers pass for floats, yet a method that picks keeps their dtype
    def __call__(
        self, a: Sequence[int], q: float, axis: None = ..., out: None = ...,
        overwrite_input: bool = ..., method: MethodName = ..., keepdims: Literal[False] = ..., *,
        weights: ArrayLike | None = ..., fweights: ArrayLike | None = ...,
    ) -> Result: ...
    @overload
    def __call__(
        self, a: NDArray[np.float64] | Sequence[float], q: float, axis: None = ..., out: None = ...,
        overwrite_input: bool = ..., method: MethodName = ..., keepdims: Literal[False] = ..., *,
        weights: ArrayLike | None = ..., fweights: ArrayLike | None = ...,
    ) -> np.float64: ...
    @overload
    def __call__(
        self, a: object, q: QLike, axis: Axis = ..., *, out: Out, overwrite_input: bool = ...,
        method: MethodName = ..., keepdims: bool = ..., weights: ArrayLike | None = ...,
        fweights: ArrayLike | None = ...,
    ) -> Out: ...
    @overload
    def __call__(
        self, a: object, q: QLike, axis: Axis = ..., out: Array | None = ...,
        overwrite_input: bool = ..., method: MethodName = ..., keepdims: bool = ..., *,
        weights: ArrayLike | None = ..., fweights: ArrayLike | None = ...,
        interpolation: MethodName | None = ...,
    ) -> Result: ...
# fmt: on


def overloaded(function: Callable[..., Result]) -> _QuantileFunction:
    return cast(_QuantileFunction, function)
