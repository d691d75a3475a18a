"""The one seam through which benchmarks and tests overrule the choice of kernel."""

from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

from quantext._core import small
from quantext._distribution import counting
from quantext._rolling import ranges
from quantext._select import choice, tuning
from quantext._select.driver import KERNELS

WEIGHTED_KERNELS = ("weighted sort", "bracket")


@contextmanager
def forced(kernel=None, **changes):
    """Use `kernel` on every input that it is for, and change any other fields of the choice."""
    choose, choose_counting = choice.choose, counting.choose_counting
    choose_for_ranges = ranges.choose_for_ranges

    def changed(chosen):
        one_lane_at_a_time = {"lanes_per_tile": 1} if chosen.lanes_per_tile == 1 else {}
        return chosen._replace(**changes | one_lane_at_a_time)

    @cache
    def for_slices(job, processor):
        if kernel in (WEIGHTED_KERNELS if job.weighted else KERNELS.keys() - {"weighted sort"}):
            return changed(choice.arrange(kernel, job._replace(ordered=False), processor))
        return changed(choose(job, processor))

    def for_counting(job, neighbours):
        chosen = changed(choose_counting(job, neighbours))
        if kernel == "scan":
            return chosen._replace(kernels=("scan",), lanes_per_tile=1)
        return chosen._replace(kernels=("sort",)) if kernel == "sort" else chosen

    def for_ranges(*arguments):
        return kernel if kernel in ("rows", "wavelet matrix") else choose_for_ranges(*arguments)

    # These would answer before any kernel is chosen. Counting is a part of the short filter.
    shortcuts = {"count_ties": small.count_ties, "read_if_ordered": small.read_if_ordered}
    if kernel in KERNELS:
        own = {"short filter": "count_ties", "presorted": "read_if_ordered"}.get(kernel)
        shortcuts |= {name: lambda *arguments: None for name in shortcuts if name != own}

    with_nothing_remembered = cache(choice._choose_without_a_glance.__wrapped__)
    with (
        patch.multiple(choice, choose=for_slices, _choose_without_a_glance=with_nothing_remembered),
        patch.multiple(small, **shortcuts),
        patch.object(counting, "choose_counting", for_counting),
        patch.object(ranges, "choose_for_ranges", for_ranges),
        patch.object(tuning, "MAX_TINY_SIZE", 0),
    ):
        yield


def contenders(length, n_lanes, n_q, weighted):
    """The kernels that could be the best for a call. The others would take minutes to lose."""
    if weighted:
        return WEIGHTED_KERNELS if length >= 500 and n_q <= 12 else WEIGHTED_KERNELS[:1]
    suitable = {
        "presorted": True,  # on other data it gives up at once, and its fallback is timed
        "sort": True,
        "partition": True,
        "scalar partition": True,
        "network": length <= 64 and n_lanes >= 32,
        "short filter": 500 <= length <= 4 * tuning.TILE_SIZE and n_q <= 12,
        "bracket": length >= (500 if n_lanes < 30 else 5000) and n_q <= 12,
        "histogram": length >= 2000,
    }
    return [kernel for kernel, suits in suitable.items() if suits]
