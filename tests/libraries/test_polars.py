"""The frames of polars, its nested columns, and what reading them costs."""

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

import quantext
from tests.helpers import assert_same, run_python

# tracemalloc does not see polars' copies. A forked process starts with a peak of its own.
PEAKS = """
import multiprocessing, resource, numpy as np, polars as pl, quantext

SIZE = 8_000_000
values = np.random.default_rng(1).random(SIZE)
with_nulls = pl.Series(np.where(values < 0.1, np.nan, values), nan_to_null=True)
in_chunks = pl.concat([pl.Series(values[: SIZE // 8])] * 8, rechunk=False)
FRAMES = [pl.Series(values).to_frame()]
for column in (with_nulls, in_chunks):
    for width in (1, 2, 16):
        FRAMES.append(pl.DataFrame({str(i): column[: SIZE // width] for i in range(width)}))

def growth(index):
    quantext.median(FRAMES[0][:100_000], axis=0)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    values.copy() if index is None else quantext.median(FRAMES[index], axis=0)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before

with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
    one_copy, *peaks = pool.map_async(growth, [None, *range(len(FRAMES))], 1).get(120)
print(*[peak / one_copy for peak in peaks])
"""


def test_a_frame_is_copied_once_and_a_plain_column_not_at_all():
    one_column, *others = map(float, run_python("-c", PEAKS).split())
    assert one_column < 0.5
    assert max(others) < 1.5


@pytest.mark.parametrize("dtype", [pl.Int16, pl.Int64, pl.Float32])
def test_long_columns_in_uneven_chunks_with_a_late_null(dtype, rng):
    values = rng.integers(1000, size=(300_001, 2)).astype(float)
    values[-1, 1] = np.nan
    frame = pl.DataFrame(values, nan_to_null=True).fill_nan(None).cast(dtype)
    frame = pl.concat([frame[:7], frame[7:200_000], frame[200_000:]], rechunk=False)
    expected = np.nanmax(values, axis=1).astype("f4" if dtype == pl.Float32 else "f8")
    for table in (frame, pa.table(frame.to_arrow())):
        assert_same(quantext.nanquantile(table, 1, axis=1, method="lower"), expected)
