"""The choice of kernel, tile size and threads for whole slices, from the job and the processor.

The numbers are in `tuning.py`. `python run.py compare --tables random --kernels` shows how often
the choice is within 1.5 times the best kernel's time.
"""

import math
import random
import time
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from quantext._base.arrays import Array, DType
from quantext._select import Query, tuning
from quantext._select._threads import available_threads
from quantext._select.glance import Glance, glance_at
from quantext._select.lanes import sorting_dtype


class Choice(NamedTuple):
    kernels: tuple[str, ...]  # to try in turn on each tile, until one succeeds
    lanes_per_tile: int
    block_size: int  # how many values of one lane to handle at once
    threads: int = 1  # that share the tiles
    threads_per_lane: int = 1  # that share the blocks of a lane
    widen: bool = True  # sort or partition a dtype below 32 bits as one of 32


# The dtypes that NumPy may sort with SIMD, once those below 32 bits are widened.
SIMD_CODES = "?bBhHiIlLqQefd"


class Job(NamedTuple):
    """What the choice knows about a call: its sizes, and a glance at its data."""

    length: int
    n_lanes: int
    n_q: int
    dtype: DType  # as the lanes store it
    weighted: bool = False
    in_tail: bool = False  # all q are near 0, or all near 1
    max_threads: int = 1
    contiguous: bool = False  # so its blocks can be read without a copy
    # The fields of a `Glance`:
    ordered: bool = False
    tied: bool = False
    few_levels: bool = False
    has_gaps: bool = False


class Processor(NamedTuple):
    """Whether each beats a partition with several `kth`, which is scalar code everywhere."""

    fast_short_sort: bool
    fast_long_sort: bool
    fast_partition: bool
    fast_16_bit_partition: bool = False  # and then the sort of 16 bits is fast too


NO_SIMD = Processor(False, False, False)


def choice_for(
    data: Array,
    n_kept: int,
    query: Query,
    omits_nan: bool = False,
    masked: bool = False,
    weighted: bool = False,
    tied: bool | None = None,
) -> Choice:
    """`data` has its kept axes first, as in `Lanes`. Knowing if it is `tied` saves the glance."""
    size = data.size
    # A tiny call is sorted on any processor, so it does not wait for the probe.
    processor = NO_SIMD if size <= tuning.MAX_TINY_SIZE else probe_processor()
    n_q = len(query.q)
    if size <= tuning.MAX_SMALL_SIZE:
        length = math.prod(data.shape[n_kept:]) if n_kept else size
        length_bits = length.bit_length()
        size_bits = size.bit_length()
        if tied is None and not _repays_a_glance(length, size, omits_nan or masked):
            # A SIMD partition stalls on ties, so it is given no values unseen.
            tied = processor.fast_partition and not (n_q == 1 and _looks_smooth(data))
        choice = _choose_without_a_glance(
            length_bits, size_bits, n_q, data.dtype, weighted, query.in_tail, processor, tied
        )
        if choice is not None:
            return choice
    job = describe_job(data, n_kept, n_q, weighted, query.in_tail, omits_nan, masked)
    return choose(job, processor)


def _repays_a_glance(length: int, size: int, has_gaps: bool) -> bool:
    has_short_lanes = length < tuning.MAX_SHORT_LANE and not has_gaps
    return size >= (tuning.MIN_GLANCED_SHORT_LANES if has_short_lanes else tuning.MIN_GLANCED_SIZE)


def _looks_smooth(data: Array) -> bool:
    """Whether it is one lane that could be partitioned, with few ties among some of its values."""
    if data.ndim > 1 or data.size < tuning.MIN_PEEKED_SIZE or data.dtype.kind not in "iuf":
        return False
    peeked = data[:: data.size // tuning.N_PEEKED].tolist()
    return len(set(peeked)) >= tuning.MIN_DISTINCT_PEEKED


@lru_cache(maxsize=256)
def _choose_without_a_glance(
    length_bits: int,
    size_bits: int,
    n_q: int,
    dtype: DType,
    weighted: bool,
    in_tail: bool,
    processor: Processor,
    tied: bool | None,
) -> Choice | None:
    """The choice for a small call, or None if it cannot be made without a glance at the data.

    The first six arguments are a `Job`'s, with the sizes as bit lengths. Choosing would be much of
    a small call, and in this way all sizes within a factor of 2 share one remembered choice.
    """
    length = round(0.75 * 2**length_bits)
    n_lanes = 2 ** (size_bits - length_bits)
    job = Job(length, n_lanes, n_q, dtype, weighted, in_tail, tied=bool(tied))
    # Nothing that a glance could find speaks against the short filter.
    if tied is None and not _suits_the_short_filter(job, processor):
        return None
    return choose(job, processor)


@lru_cache(maxsize=256)
def choose(job: Job, processor: Processor) -> Choice:
    if job.dtype.char not in SIMD_CODES:
        processor = NO_SIMD
    return arrange(_choose_kernel(job, processor), job, processor)


def _choose_kernel(job: Job, processor: Processor) -> str:
    """The first rule that holds decides."""
    if job.weighted:
        return "bracket" if _filtering_beats_argsort(job) else "weighted sort"
    if job.dtype.kind in "biuf" and job.length * job.n_lanes >= tuning.MIN_GLANCED_SIZE:
        if _has_many_short_lanes(job, processor):
            return "network"
        if _is_too_long_to_copy(job):
            return "bracket"
        if _suits_the_short_filter(job, processor):
            return "short filter"
        if _lane_is_worth_filtering(job, processor):
            return "bracket"
        if _has_many_q_and_no_fast_sort(job, processor):
            return "histogram"
    return _choose_in_place_kernel(job, processor)


def repays_counting_several_q(length: int) -> bool:
    """Each takes counts of its own, while one SIMD sort serves them all."""
    return length >= tuning.MIN_SHORT_FILTERED_TIES or not probe_processor().fast_long_sort


def in_place_kernel_for(job: Job) -> str:
    """For values that another kernel has copied and narrowed down."""
    return _choose_in_place_kernel(job, probe_processor())


def _choose_in_place_kernel(job: Job, processor: Processor) -> str:
    if _sorting_beats_partitioning(job, processor):
        return "sort"
    return "partition" if _suits_one_kth_at_a_time(job, processor) else "scalar partition"


def _filtering_beats_argsort(job: Job) -> bool:
    if job.dtype.kind not in "biuf" or job.n_q > _most_brackets(job):
        return False
    least = tuning.MIN_WEIGHTED_FILTERED * job.n_q**tuning.FILTERING_GROWTH
    return _is_long_enough_alone(job, least)


def _has_many_short_lanes(job: Job, processor: Processor) -> bool:
    """A network makes about n log² n NumPy calls, which only many lanes repay."""
    longest, lanes_per_wire = tuning.NETWORK_BESIDE_SIMD
    if not processor.fast_short_sort:
        longest, lanes_per_wire = tuning.NETWORK_BESIDE_SCALAR
    many = job.n_lanes >= max(lanes_per_wire * job.length, tuning.MIN_NETWORK_LANES)
    return many and job.length <= longest and job.n_q <= longest // 2


def _is_too_long_to_copy(job: Job) -> bool:
    """Here memory decides, since filtering holds only a few percent of a lane."""
    return job.length >= tuning.MIN_UNCOPIED_LENGTH and job.n_q <= _most_brackets(job)


def _suits_the_short_filter(job: Job, processor: Processor) -> bool:
    """It has one bracket for all q. Beside a SIMD partition, that pays only if it keeps little."""
    # Large calls are shared among threads, which would wait for the GIL between its short steps.
    may_be_threaded = job.length * job.n_lanes >= tuning.MIN_THREADED_SIZE
    if may_be_threaded or job.length > tuning.TILE_SIZE or not (job.n_q == 1 or job.in_tail):
        return False
    if not processor.fast_partition:
        return _is_long_enough_alone(job, tuning.MIN_SHORT_FILTERED)
    if job.in_tail and job.dtype.kind == "f":
        return _is_long_enough_alone(job, tuning.MIN_SHORT_FILTERED_TAIL)
    return job.tied and _is_long_enough_alone(job, tuning.MIN_SHORT_FILTERED_TIES)


def _lane_is_worth_filtering(job: Job, processor: Processor) -> bool:
    """Each q costs a pass and its setting up, which a lane repays sooner if its rival is slow."""
    if _takes_16_bits(job.dtype, processor) and job.n_q == 1 and not job.tied:
        return False  # one partition of 16 bits is quicker, as long as the lane may be copied
    if not processor.fast_partition:
        least = tuning.MIN_FILTERED_BESIDE_SCALAR
    elif job.tied:
        least = tuning.MIN_FILTERED_BESIDE_SORT
    elif job.dtype.kind == "f":
        least = tuning.MIN_FILTERED_FLOATS
    else:
        least = tuning.MIN_FILTERED_INTEGERS
    # Where values are tied, many q fall on the same one and share a bracket.
    cost = job.n_q if job.tied else job.n_q**tuning.FILTERING_GROWTH
    return _is_long_enough_alone(job, least * cost) and job.n_q <= _most_brackets(job)


def _takes_16_bits(dtype: DType, processor: Processor) -> bool:
    """Whether these are 16-bit integers, on a processor that reorders them fast as they are."""
    return dtype.char in "hH" and processor.fast_16_bit_partition


def _has_many_q_and_no_fast_sort(job: Job, processor: Processor) -> bool:
    """Ties would crowd one bin, which would then be sorted."""
    long = _is_long_enough_alone(job, tuning.MIN_HISTOGRAM_LENGTH)
    return long and job.n_q > 1 and not (processor.fast_long_sort or job.tied)


def _sorting_beats_partitioning(job: Job, processor: Processor) -> bool:
    length = job.length
    size = job.length * job.n_lanes
    n_q = job.n_q
    if job.few_levels:
        return True  # a dark image is quick to sort, and any of its levels can stall a partition
    if processor.fast_partition:
        # NumPy's SIMD partition makes no progress on a run of ties, and its SIMD sort does.
        few = size < tuning.MIN_PARTITIONED_SIZE * n_q**tuning.PARTITIONING_GROWTH
        short = length < tuning.MIN_PARTITIONED_LENGTH * n_q**tuning.PARTITIONING_GROWTH
        return job.tied or few or short or (job.has_gaps and job.n_lanes > 1 and n_q > 1)
    if processor.fast_long_sort:
        return True
    if processor.fast_short_sort:
        return length * sorting_dtype(job.dtype).itemsize ** 2 <= tuning.ZEN_4_SORTED_ROW * n_q
    few = size <= tuning.MAX_SCALAR_SORTED_SIZE * min(n_q, tuning.MAX_COSTLY_KTH)
    return few or length <= tuning.MAX_SCALAR_SORTED_LENGTH * n_q


def _suits_one_kth_at_a_time(job: Job, processor: Processor) -> bool:
    if job.tied:  # NumPy's SIMD partition stalls on ties
        return False
    if processor.fast_partition:
        return True
    has_own_ranks = job.has_gaps and job.n_lanes > 1  # so the other kernel would loop over lanes
    if has_own_ranks and job.n_q == 1 and job.length < tuning.MIN_LOOPED_LENGTH:
        return True
    # A Zen 4's SIMD partition is slow for 64 bits, but still pays for 32.
    narrow_simd = processor.fast_short_sort and job.dtype.itemsize <= 4
    return narrow_simd and job.n_q <= tuning.MAX_NARROW_SIMD_Q


def _is_long_enough_alone(job: Job, least: float) -> bool:
    """For kernels that take one lane at a time. Their rivals gain if they have a tile of lanes."""
    in_tiles = job.n_lanes > 1 and least < tuning.MAX_LENGTH_THAT_GAINS_FROM_TILES
    return job.length >= least * (tuning.TILE_ADVANTAGE if in_tiles else 1)


def _most_brackets(job: Job) -> float:
    """Brackets narrow with the cube root of the length. More than these would keep too much."""
    return max(tuning.BRACKETS_AT_ANY_LENGTH, math.cbrt(job.length) / tuning.CUBE_ROOTS_PER_BRACKET)


def arrange(kernel: str, job: Job, processor: Processor) -> Choice:
    """The fallbacks, the tile size and the threads that go with `kernel`."""
    kernels = [kernel]
    if kernel in ("short filter", "bracket", "histogram", "presorted"):
        # A long lane is cut into blocks by SIMD partitions before it is sorted.
        would_cut_ties = job.tied and job.length > tuning.TILE_SIZE
        fallback = "sort" if processor.fast_long_sort and not would_cut_ties else "scalar partition"
        kernels.append("weighted sort" if job.weighted else fallback)
    if job.ordered and not job.weighted:
        kernels.insert(0, "presorted")

    # Each result passes through several temporary arrays, so many q make a tile smaller too.
    lanes_per_tile = max(tuning.TILE_SIZE // max(job.length, 2 * job.n_q), 1)
    if kernel in ("bracket", "histogram"):
        lanes_per_tile = 1

    work = job.length * job.n_lanes
    if kernel == "bracket" and not job.weighted:
        work = work * job.dtype.itemsize * job.n_q // tuning.BYTES_FILTERED_PER_SORTED_VALUE
    # Short NumPy calls are not worth handing over the GIL for.
    has_short_calls = lanes_per_tile == 1 and job.length < tuning.MIN_THREADED_LONE_LENGTH
    threads = 1 if has_short_calls or kernel == "network" else threads_for(work, job.max_threads)

    # A very long lane is shared among the threads, so that Ctrl-C never waits for a whole one.
    if job.n_lanes > lanes_per_tile and job.length < tuning.MAX_LENGTH_PER_THREAD:
        # Each thread holds a copy of a tile, and those should stay a small share of the input.
        threads = min(threads, max(2, job.n_lanes // lanes_per_tile // tuning.TILES_PER_THREAD))
        per_lane = 1
    else:
        per_lane = threads
        threads = 1
    block_size = _block_size(kernel, job, per_lane)
    widen = not _takes_16_bits(job.dtype, processor)
    return Choice(tuple(kernels), lanes_per_tile, block_size, threads, per_lane, widen)


def _block_size(kernel: str, job: Job, threads: int) -> int:
    if kernel == "sort":  # blocks are split off by partitions, which ties would slow down
        per_thread = min(-(-job.length // threads), tuning.MAX_SORTED_BLOCK)
        return max(job.length if job.tied or job.few_levels else per_thread, tuning.TILE_SIZE)
    if job.weighted:  # each value brings a weight, and several temporary arrays
        return tuning.BLOCK_SIZE // 4
    if threads == 1 or (job.has_gaps and not job.contiguous):  # masked blocks are copied twice
        return tuning.BLOCK_SIZE // 2
    # Threads wait for the GIL between NumPy calls, so make those as long as memory allows.
    roomy = job.contiguous and job.length >= tuning.MAX_LENGTH_PER_THREAD
    return tuning.BLOCK_SIZE * (2 if roomy else 1)


def threads_for(size: int, max_threads: int) -> int:
    if size < tuning.MIN_THREADED_SIZE:
        return 1
    # Each thread has its own scratch memory, which has to stay a small share of the input.
    return min(max_threads, max(2, math.isqrt(size // tuning.MIN_THREADED_SIZE)))


def describe_job(
    data: Array,
    n_kept: int,
    n_q: int,
    weighted: bool = False,
    in_tail: bool = False,
    omits_nan: bool = False,
    masked: bool = False,
) -> Job:
    """`data` has its kept axes first, as in `Lanes`."""
    size = data.size
    dtype = data.dtype
    length = math.prod(data.shape[n_kept:]) if n_kept else size
    n_lanes = size // length
    if size < tuning.MIN_GLANCED_SIZE or dtype.char not in SIMD_CODES:
        return Job(length, n_lanes, n_q, dtype, weighted, in_tail)
    if length < tuning.MIN_GLANCED_LENGTH:
        seen = Glance(has_gaps=masked)
    else:
        counts_levels = dtype.itemsize == 2 and _takes_16_bits(dtype, probe_processor())
        seen = glance_at(data, n_kept, omits_nan, masked, counts_levels)
    max_threads = available_threads() if size >= tuning.MIN_THREADED_SIZE else 1
    contiguous = data.flags.forc and dtype.isnative and not masked
    # By position, since keywords would take a noticeable share of a small call.
    return Job(length, n_lanes, n_q, dtype, weighted, in_tail, max_threads, contiguous, *seen)


def processor_for(dtype: DType) -> Processor:
    return probe_processor() if dtype.char in SIMD_CODES else NO_SIMD


@cache
def probe_processor() -> Processor:
    """Timing stays right when NumPy or the hardware changes, as a list of processors would not."""
    length = tuning.PROBED_LENGTH
    data = random_shares(3 * length, 0).reshape(3, length)

    def seconds(reorder: Callable[[Array], None], rows: Array = data) -> float:
        times = []
        for row in rows.copy():  # fresh values each time, or the branches would be learnt
            start = time.perf_counter()
            reorder(row)
            times.append(time.perf_counter() - start)
        return min(times)

    scalar = seconds(lambda row: row.partition([length // 4, length // 2, 3 * length // 4]))
    short_sort = seconds(lambda row: row.reshape(12, -1).sort())
    long_sort = seconds(lambda row: row.sort())
    partition = seconds(lambda row: row.partition(length // 2))
    narrow = seconds(lambda row: row.partition(length // 2), (data * 2**16).astype(np.uint16))
    return Processor(
        short_sort < tuning.FAST_SORT * scalar,
        long_sort < tuning.FAST_SORT * scalar,
        partition < tuning.FAST_PARTITION * scalar,
        max(partition, narrow) < tuning.FAST_PARTITION * scalar,
    )


def random_shares(size: int, seed: int) -> Array:
    """Uniform in [0, 1). Importing `np.random` would take longer than most calls."""
    return np.frombuffer(random.Random(seed).randbytes(4 * size), np.uint32) / 2**32
