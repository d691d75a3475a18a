"""The mathematics: the methods, the rule for q, and the value between two others."""

from ._combine import Step, interpolate, interpolate_objects, line, mean, step_for
from ._methods import METHODS, Blend, Method, MethodName, find_method
from ._ranks import MAX_LENGTH, TOLERANCE, floor_and_ceil, means

__all__ = [
    "MAX_LENGTH",
    "METHODS",
    "TOLERANCE",
    "Blend",
    "Method",
    "MethodName",
    "Step",
    "find_method",
    "floor_and_ceil",
    "interpolate",
    "interpolate_objects",
    "line",
    "mean",
    "means",
    "step_for",
]
