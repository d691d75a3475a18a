"""polars' threads do not survive a fork, so reading its columns must never wait for them."""

from tests.helpers import need, run_python

# In a process of its own, since JAX forbids a fork once another test has started it.
PROGRAM = """
import datetime, decimal, multiprocessing, numpy as np, polars as pl, pyarrow as pa, quantext

def frames():
    sizes = pl.Enum(["small", "large"])
    for values, dtype in [
        ([1.5, 2.5], pl.Float64),
        ([1, 2], pl.Int64),
        ([1, None], pl.Int8),
        ([2**60 + 1, None], pl.Int64),
        ([True, None], pl.Boolean),
        ([1, None], pl.Int128),
        ([decimal.Decimal("1.5"), None], pl.Decimal(9, 2)),
        (["large", None], sizes),
        (["b", None], pl.String),
        (["b", None], pl.Categorical),
        ([datetime.datetime(2020, 1, 1), None], pl.Datetime("us", "UTC")),
    ]:
        column = pl.Series(values * 2000, dtype=dtype)
        frame = pl.DataFrame({"x": column, "y": column})
        yield frame
        yield pl.concat([frame, frame], rechunk=False)

FRAMES = list(frames())
DATA = [*FRAMES, *[frame["x"] for frame in FRAMES], *[frame.to_struct() for frame in FRAMES]]
DATA += [frame.to_arrow() for frame in FRAMES if frame["x"].dtype != pl.Int128]
DATA += [frame.with_columns(y=0.5).to_struct() for frame in FRAMES]
DATA += [frame["x"].reshape((-1, 2, 2)).gather([*range(999), None]) for frame in FRAMES]
DATA += [pl.concat([frame] * 5).with_columns(y=0.5) for frame in FRAMES]
DATA += [frame["x"].reshape((-1, 2)) for frame in FRAMES]

def results():
    found = [quantext.nanquantile(a, 0.5, axis=0, method="empirical_min") for a in DATA]
    found += [quantext.grouped_quantile(np.ones(len(x)), 0.5, x["x"]) for x in FRAMES]
    return repr(found)

for frame in FRAMES[:10]:
    frame.to_numpy(), frame.sort("x"), frame.select(pl.col("x").fill_null(pl.col("y")))
before = results()
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(results).get(60) == before)
"""


def test_columns_and_frames_are_read_after_a_fork():
    need("polars", "pyarrow")
    assert run_python("-c", PROGRAM).split() == ["True"]
