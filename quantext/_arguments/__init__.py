"""The arguments, each checked once and turned into arrays."""

from ._axes import Axes, find_axes, keeps_dims
from ._containers import PLAIN, Container, is_dask, is_foreign, unwrap
from ._data import read_lanes, refuse_complex, refuse_foreign, refuse_length
from ._levels import Levels
from ._thresholds import Thresholds
from ._weights import attach_weights, check_weights

__all__ = [
    "PLAIN",
    "Axes",
    "Container",
    "Levels",
    "Thresholds",
    "attach_weights",
    "check_weights",
    "find_axes",
    "is_dask",
    "is_foreign",
    "keeps_dims",
    "read_lanes",
    "refuse_complex",
    "refuse_foreign",
    "refuse_length",
    "unwrap",
]
