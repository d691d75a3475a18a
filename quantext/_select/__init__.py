"""Order statistics of lanes. The other stages use only what is named here.

A kernel is told which ranks a lane of a given count needs. It never sees a method, and every kernel
finds the same values.
"""

from . import _spread as spread
from ._choice import select
from ._counting import Cuts, Tally, count
from ._groups import Groups
from ._lanes import Lanes, make_lanes
from ._load import absent_and_missing, count_present, union
from ._small import select_few, select_small
from ._threads import get_num_threads, serial, set_num_threads
from ._tiles import TILE_SIZE
from ._windows import for_each_stretch

__all__ = [
    "TILE_SIZE",
    "Cuts",
    "Groups",
    "Lanes",
    "Tally",
    "absent_and_missing",
    "count",
    "count_present",
    "for_each_stretch",
    "get_num_threads",
    "make_lanes",
    "select",
    "select_few",
    "select_small",
    "serial",
    "set_num_threads",
    "spread",
    "union",
]
