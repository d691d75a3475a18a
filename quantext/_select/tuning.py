"""The measured numbers by which whole slices are reduced. None of them affects a result.

In brackets is the benchmark that sets each: a class of the asv suite, a table of `python run.py
compare`, or words for its `--only`. [random] is with `--kernels`, on seeds other than the default.
The numbers that name a Zen 4 were measured on one. The others, the short filter's among them, were
measured on a Zen 3 or a Zen 5, with and without the SIMD sort.
"""

# The probe of the processor, which compares with a partition at three ranks. [--kinds]
PROBED_LENGTH = 1536
FAST_SORT = 0.6  # a sort is fast if it takes less than this share of that time
FAST_PARTITION = 0.3

# Small calls. [everyday]
MAX_TINY_SIZE = 160  # sorted in less time than it takes to choose
MAX_SMALL_SIZE = 2**17  # beyond this, setting up lanes is a small part of a call
MAX_LISTED_Q = 8  # up to here Python's arithmetic beats NumPy's
MAX_TAKEN_SIZE = 1024  # `take` beats indexing

# The glance at the data. It takes 3 µs, which a call of this size repays. [held]
MIN_GLANCED_SIZE = 2000
MAX_SHORT_LANE = 512
MIN_GLANCED_SHORT_LANES = 2**14  # sorting them costs little more than a partition [columns]
MIN_PEEKED_SIZE = 1024  # from here a few values are looked at, for one q of one lane
N_PEEKED = 8
MIN_DISTINCT_PEEKED = 7  # with fewer, the lane is taken to be tied
MIN_GLANCED_LENGTH = 17
GLANCE = (8, 16)  # about so many lanes, and so many values of each
CLOSER_GLANCE = (24, 48)
GLANCE_AT_ONE_VALUE = 512  # so many values tell a constant lane from a dry spell
MIN_CLOSER_GLANCE = 2**15  # the size of a call from which it looks that closely
MIN_SHARE_OF_TIES = 0.25
MIN_LANES_TO_OUTWEIGH_ONE = 16  # a stalled partition costs a lane 12 times as much, and a sort 3

# Tiles, blocks and threads. [Axis; 1e7]
TILE_SIZE = 2**17  # so many float64 and their scratch arrays stay in a core's cache
BLOCK_SIZE = 2**18
MAX_SORTED_BLOCK = 2**22  # NumPy cannot be interrupted within a sort, and this takes about 0.1 s
MAX_LENGTH_PER_THREAD = 2**23
MIN_THREADED_SIZE = 2**19  # a thread costs about 0.1 ms, a tenth of the quickest job of this size
BYTES_FILTERED_PER_SORTED_VALUE = 16  # with 8, threads lose on a million float64 or fewer
TILES_PER_THREAD = 16
MIN_THREADED_LONE_LENGTH = 2**16  # of lanes that a kernel takes one at a time

# Copying lanes that run across the memory, a band of positions at a time. [Axis]
MIN_BANDED_SIZE = 2**16  # less fits the cache as it is
MIN_BANDED_SIDE = 256  # so many values in a lane need bands, and so many lanes a copy of each band
BAND_WIDTH = 512
MIN_BAND_SIZE = 2**15  # few lanes get a wider band, or the calls would cost more than the copying

# The network: the longest lane, and how many lanes each of its positions needs. [random]
NETWORK_BESIDE_SIMD = (20, 230)
NETWORK_BESIDE_SCALAR = (64, 64)
MIN_NETWORK_LANES = 900

# Sorting against partitioning, for one q. [random]
MIN_PARTITIONED_SIZE = 1500  # with SIMD for both
MIN_PARTITIONED_LENGTH = 64
MAX_SCALAR_SORTED_SIZE = 330  # with SIMD for neither
MAX_SCALAR_SORTED_LENGTH = 6
PARTITIONING_GROWTH = 2  # the first two sizes grow as this power of the number of q
MAX_COSTLY_KTH = 3  # a scalar partition costs little more for further q

# Lanes whose gaps give each its own ranks, without SIMD. [weather]
MAX_SORTED_INSTEAD_OF_LOOPED = 128
MIN_LOOPED_LENGTH = 512  # from here a Python call for each lane beats two partitions of all

# The shortest lane that is filtered for one q, by what would be done with it otherwise. [random]
MIN_FILTERED_FLOATS = 130_000  # a SIMD partition, which is quicker for integers
MIN_FILTERED_INTEGERS = 1_000_000
MIN_FILTERED_BESIDE_SORT = 70_000  # a SIMD sort of tied values
MIN_FILTERED_BESIDE_SCALAR = 14_000
MIN_WEIGHTED_FILTERED = 7000  # an argsort [weighted]
MIN_UNCOPIED_LENGTH = 2**22  # from here, whatever the speed [Memory]
FILTERING_GROWTH = 1.5  # these lengths grow as this power of the number of q
TILE_ADVANTAGE = 2.3  # and by this factor, if the rival could take many lanes at once
MAX_LENGTH_THAT_GAINS_FROM_TILES = 2**15  # a tile holds at least four of these
BRACKETS_AT_ANY_LENGTH = 9  # so many q may always be filtered, and more of a long lane
CUBE_ROOTS_PER_BRACKET = 16

# The shortest lane for the short filter, which takes one q, or all the q of one tail. [one-array]
MIN_SHORT_FILTERED = 4096  # beside a scalar partition
MIN_SHORT_FILTERED_TIES = 16_384  # beside a SIMD sort
MIN_SHORT_FILTERED_TAIL = 8192  # of floats, beside a SIMD partition
MAX_TAIL = 0.02

# The sample of a lane that is counted, or filtered in that way. [columns]
SAMPLE_STRIDE = 47  # a prime, so that it sees every phase of a day, a week or a pixel
WIDE_STRIDE = 97
MIN_WIDE_STRIDE_SIZE = 16_384
SAMPLED_PER_TIE = 100  # a value is common if it is more than one in so many of the sample

# Bracket and filter. [100,000 values; 1e7]
FIRST_DEVIATIONS = 2.7  # a bracket of this width misses about once in 100 calls
BRACKET_DEVIATIONS = (FIRST_DEVIATIONS, 4.0, 8.0)  # for each attempt
MIN_SAMPLE_SIZE = 256
MAX_SAMPLE_SIZE = 2**22
MAX_REMEMBERED_SAMPLE = 2**15
BYTES_COMPARED_PER_KEPT_VALUE = 800  # these two take equally long

# A Zen 4, whose SIMD sort is fast only while a row fits its registers. [Axis; random]
ZEN_4_SORTED_ROW = 24_576  # the length of a lane, times the square of its itemsize
MAX_NARROW_SIMD_Q = 2  # up to here its SIMD partition of 32 bits beats the scalar one

# 16-bit integers, where NumPy has SIMD for them. Measured on a Zen 5. [image]
MAX_SHARE_OF_LEVELS = 0.5  # data has few levels if no more of a glance than this is distinct

# The histogram. [1,001 q, without a SIMD sort]
MIN_HISTOGRAM_LENGTH = 14_000
VALUES_PER_BIN = 8
MAX_BINS = 2**16  # so many counts stay in a core's cache

# Searching the sorted rows of a tile. [Weights]
MAX_COMPARED_SIZE = 2**14  # comparing with every value beats searching
SEARCHES_PER_BISECTION_STEP = 4  # one step of bisecting all rows takes as long as these
