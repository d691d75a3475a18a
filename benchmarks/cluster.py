"""Quantiles of an array that does not fit in its workers: `python -m benchmarks.cluster`.

Each contender gets a fresh local cluster, with spilling off. Prints a Markdown table.
"""

import argparse
import logging
import sys
import tempfile
import time
from pathlib import Path

import dask
import dask.array as da
import numpy as np
import psutil
from distributed import Client, KilledWorker, LocalCluster

import quantext

PERCENTS = [50, 99.9]
NO_SPILLING = {
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
    "distributed.scheduler.allowed-failures": 0,
}
CONTENDERS = {
    "quantext.percentile": lambda a: quantext.percentile(a, PERCENTS),
    "da.percentile": lambda a: da.percentile(a, PERCENTS),
    "da.quantile": lambda a: da.quantile(a, np.divide(PERCENTS, 100), axis=0),
}


def peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would include the parent's peak
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource  # which Windows lacks

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def timed(lazy):
    start = time.perf_counter()
    return lazy().compute(), time.perf_counter() - start


def measure(contender, a, truth, memory, repeats):
    """The cells of one row: time, its ratio to `a.max()`, peak memory and relative error."""
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with (
        dask.config.set(NO_SPILLING),
        LocalCluster(n_workers=2, threads_per_worker=1, memory_limit=memory, **options) as cluster,
        Client(cluster) as client,
    ):
        seconds = floor = np.inf
        try:
            for _ in range(repeats):
                floor = min(floor, timed(a.max)[1])
                answer, taken = timed(lambda: contender(a))
                seconds = min(seconds, taken)
        except (KilledWorker, MemoryError):
            return ["out of memory", "", "", ""]
        peak = max(client.run(peak_megabytes).values())
    error = np.abs(answer / truth - 1)
    errors = ", ".join("0" if one == 0 else f"{one:.2g}" for one in error)
    return [f"{seconds:.1f} s", f"{seconds / floor:.1f}", f"{peak:.0f} MB", errors]


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=4e8)
    parser.add_argument("--chunks", type=int, default=200)
    parser.add_argument("--memory", default="600MB", help="for each of the two workers")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--distribution", choices=["lognormal", "uniform"], default="lognormal")
    options = parser.parse_args(arguments)
    draw = getattr(da.random.default_rng(0), options.distribution)
    generated = draw(size=int(options.size), chunks=int(options.size) // options.chunks)
    print("finding the true values with NumPy, in memory", file=sys.stderr)
    truth = np.percentile(generated.compute(), PERCENTS, overwrite_input=True)

    print(
        "| source | function | time | over that of a.max() | worker's peak | error of p50, p99.9 |"
    )
    print("|---|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        generated.to_zarr(f"{folder}/a.zarr")
        for source, a in [("da.random", generated), ("Zarr", da.from_zarr(f"{folder}/a.zarr"))]:
            for name, contender in CONTENDERS.items():
                cells = measure(contender, a, truth, options.memory, options.repeats)
                print(f"| {' | '.join([source, f'`{name}`', *cells])} |", flush=True)


if __name__ == "__main__":
    main()
