"""The one path: request → plan → run, in memory or on Dask → result."""

from ._ends import finish_ends, select_ends
from ._grouping import run_grouped
from ._reduction import Reduction
from ._request import Request
from ._results import mask_empty
from ._route import run
from ._windowing import run_rolling

__all__ = [
    "Reduction",
    "Request",
    "finish_ends",
    "mask_empty",
    "run",
    "run_grouped",
    "run_rolling",
    "select_ends",
]
