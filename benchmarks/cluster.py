"""Quantiles of an array that does not fit in its workers: `python -m benchmarks.cluster`.

Each run gets a fresh local cluster, with spilling off. Prints a Markdown table of medians.
"""

import argparse
import logging
import statistics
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

from . import report

PERCENTS = [50, 99.9]
NO_SPILLING = {
    "distributed.worker.memory.target": False,
    "distributed.worker.memory.spill": False,
    "distributed.worker.memory.pause": False,
    "distributed.scheduler.allowed-failures": 0,
}
REFERENCE = "a.max"  # one pass over the data
CONTENDERS = {
    REFERENCE: lambda a: a.max(),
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


def run_once(contender, a, memory):
    """The answer, its time and a worker's peak memory. None if a worker runs out of memory."""
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with (
        dask.config.set(NO_SPILLING),
        LocalCluster(n_workers=2, threads_per_worker=1, memory_limit=memory, **options) as cluster,
        Client(cluster) as client,
    ):
        start = time.perf_counter()
        try:
            answer = contender(a).compute()
        except (KilledWorker, MemoryError):
            return None
        seconds = time.perf_counter() - start
        return answer, seconds, max(client.run(peak_megabytes).values())


def measure(a, memory, repeats):
    """The runs of each contender. They take turns, so a noisy spell hits them all."""
    runs = {name: [] for name in CONTENDERS}
    for _ in range(repeats):
        for name, contender in CONTENDERS.items():
            if None not in runs[name]:
                runs[name].append(run_once(contender, a, memory))
    return runs


def cells(name, runs, truth):
    """Of one row: time, its ratio to that of the reference, peak memory and relative error."""
    if None in runs[name] or None in runs[REFERENCE]:
        return ["out of memory", "", "", ""]
    answers, seconds, peaks = zip(*runs[name], strict=True)
    reference = statistics.median(taken for _, taken, _ in runs[REFERENCE])
    middle = statistics.median(seconds)
    errors = ", ".join(f"{error:.2g}" for error in np.abs(answers[0] / truth - 1))
    return [
        f"{middle:.1f} s ({min(seconds):.1f}-{max(seconds):.1f})",
        f"{middle / reference:.1f}",
        f"{max(peaks):.0f} MB",
        "" if name == REFERENCE else errors,
    ]


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=4e8)
    parser.add_argument("--chunks", type=int, default=200)
    parser.add_argument("--memory", default="600MB", help="for each of the two workers")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--distribution", choices=["lognormal", "uniform"], default="lognormal")
    options = parser.parse_args(arguments)
    draw = getattr(da.random.default_rng(0), options.distribution)
    generated = draw(size=int(options.size), chunks=int(options.size) // options.chunks)
    print("finding the true values with NumPy, in memory", file=sys.stderr)
    truth = np.percentile(generated.compute(), PERCENTS, overwrite_input=True)

    rows = []
    with tempfile.TemporaryDirectory() as folder:
        generated.to_zarr(f"{folder}/a.zarr")
        for source, a in [("da.random", generated), ("Zarr", da.from_zarr(f"{folder}/a.zarr"))]:
            print(f"timing the calls on {source}", file=sys.stderr)
            runs = measure(a, options.memory, options.repeats)
            rows += [[source, f"`{name}`", *cells(name, runs, truth)] for name in runs]
    print(f"{report.processor()}. The median of {options.repeats} runs, and their range\n")
    header = ["source", "function", "time", "over a.max's", "worker's peak", "error of p50, p99.9"]
    print(report.table(header, rows))


if __name__ == "__main__":
    main()
