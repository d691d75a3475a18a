"""The arguments, each checked once and turned into arrays."""

from ._axes import Axes, find_axes, find_one_axis, keeps_dims
from ._containers import (
    PLAIN,
    Container,
    Nullable,
    Subclass,
    fits_float64,
    is_dask,
    is_foreign,
    unwrap,
)
from ._data import read_lanes, refuse_complex, refuse_foreign, refuse_length
from ._labels import Labels
from ._levels import Levels
from ._thresholds import Thresholds
from ._weights import attach_weights, check_weights
from ._windows import Windows

__all__ = [
    "PLAIN",
    "Axes",
    "Container",
    "Labels",
    "Levels",
    "Nullable",
    "Subclass",
    "Thresholds",
    "Windows",
    "attach_weights",
    "check_weights",
    "find_axes",
    "find_one_axis",
    "fits_float64",
    "is_dask",
    "is_foreign",
    "keeps_dims",
    "read_lanes",
    "refuse_complex",
    "refuse_foreign",
    "refuse_length",
    "unwrap",
]
