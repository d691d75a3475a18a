"""The one path: request → plan → run, in memory or on Dask → result."""

from ._ends import finish_ends, select_ends
from ._reduction import Reduction
from ._request import Request
from ._results import mask_empty
from ._route import run

__all__ = ["Reduction", "Request", "finish_ends", "mask_empty", "run", "select_ends"]
