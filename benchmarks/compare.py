"""Time quantext beside its peers: `python -m benchmarks.compare`.

Prints a Markdown table. Each peer's column is its time divided by quantext's, so above 1 we lead.
"""

import argparse
import sys
import time
from dataclasses import replace
from functools import partial

import numpy as np

import quantext

from .suite.cases import HEADLINE, PATTERNS
from .suite.peers import NUMPY_NAMES, PEERS

FLOOR = "a.max()"
ROUNDS = 5
SECONDS_PER_TURN = 0.05
SECONDS_PER_PEER = 3


def best_times(calls):
    """The best time of each list of calls. They take turns, so that a noisy spell hits them all."""
    best, spent = dict.fromkeys(calls, np.inf), dict.fromkeys(calls, 0.0)
    for _ in range(ROUNDS):
        for name, batch in calls.items():
            turn_ends = min(spent[name] + SECONDS_PER_TURN, SECONDS_PER_PEER)
            while spent[name] < turn_ends:
                start = time.perf_counter()
                for call in batch:
                    call()
                seconds = time.perf_counter() - start
                best[name] = min(best[name], seconds / len(batch))
                spent[name] += seconds
            time.sleep(0.02)  # thread pools spin for a while after their last job
    return best


def check_answer(name, case, a, answer, ours):
    """NumPy must agree bit for bit; the others to their own rounding."""
    if case.method in NUMPY_NAMES:
        # Peers can be a rank off, so take theirs as the first or the next of our neighbours.
        length = a.size if case.axis is None else np.prod(np.take(a.shape, case.axis))
        step = 1.5 / (length * (1 - 3 * case.nan_share))
        low, high = (
            PEERS["quantext"](replace(case, q=np.clip(np.add(case.q, shift), 0, 1)), a)()
            for shift in (-step, step)
        )
        agrees = np.all((low <= answer) & (answer <= high))
    elif name == "NumPy":
        agrees = np.array_equal(answer, ours)
    else:
        answer, ours = (np.ravel(x).astype(float) for x in (answer, ours))
        agrees = np.allclose(answer, ours, rtol=1e-6, atol=0)
    if not agrees:
        raise SystemExit(f"{name} disagrees on {case}: {answer} against {ours}")


def measure(case, peers):
    arrays = [a for _, a in case.calls()]
    calls = {}
    for name in ["quantext", *peers]:
        try:
            calls[name] = [PEERS[name](case, a) for a in arrays]
        except NotImplementedError:
            continue
        check_answer(name, case, arrays[0], calls[name][0](), calls["quantext"][0]())
    calls[FLOOR] = [partial(a.max, case.axis) for a in arrays]
    return best_times(calls)


def format_row(name, times, columns):
    ours = times["quantext"]
    duration = f"{ours * 1e6:.1f} µs" if ours < 1e-4 else f"{ours * 1e3:.2f} ms"
    ratios = [times[column] / ours if column in times else None for column in columns]
    cells = ["" if r is None else f"{r:.{0 if r >= 10 else 1 if r >= 1 else 2}f}" for r in ratios]
    return f"| {' | '.join([name, duration, *cells])} |"


def draw_chart(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 1.5 + 0.28 * len(results)), layout="constrained")
    ax = figure.subplots()
    for name, marker in zip([peer for peer in PEERS if peer != "NumPy"], "os^Dv<", strict=True):
        speeds = [times["NumPy"] / times.get(name, np.nan) for times in results.values()]
        size = 60 if name == "quantext" else 22
        if not np.isnan(speeds).all():
            ax.scatter(speeds, range(len(results)), size, marker=marker, label=name, zorder=2)
    ax.axvline(1, color="black", linewidth=1)
    ax.set_yticks(range(len(results)), list(results))
    ax.set(xscale="log", xlabel="speed, as a multiple of NumPy's", ylim=(len(results), -1))
    ax.xaxis.set_major_formatter("{x:g}×")
    ax.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)


def main(arguments=None):
    others = [peer for peer in PEERS if peer not in ("quantext", "NumPy")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="run the cases whose name contains this")
    parser.add_argument("--peers", nargs="*", choices=others, default=others, help="besides NumPy")
    parser.add_argument("--method", choices=NUMPY_NAMES, help="instead of linear")
    parser.add_argument("--pattern", choices=PATTERNS, help="instead of lognormal")
    parser.add_argument("--chart", help="draw the results into this file")
    options = parser.parse_args(arguments)
    cases = {name: case for name, case in HEADLINE.items() if options.only in name}
    if not cases:
        parser.error(f"--only matches none of: {'; '.join(HEADLINE)}")

    peers, results = ["NumPy", *options.peers], {}
    for name, case in cases.items():
        print(f"[{len(results) + 1}/{len(cases)}] {name}", file=sys.stderr)
        if options.method and not case.weights:
            case = replace(case, method=options.method)
        if options.pattern and case.pattern == "lognormal":
            case = replace(case, pattern=options.pattern)
        results[name] = measure(case, peers)

    columns = [*peers, FLOOR]
    print(f"NumPy {np.__version__}, threads: {quantext.get_num_threads()}\n")
    print(f"| case | quantext | {' | '.join(columns)} |\n|---|{'--:|' * (len(columns) + 1)}")
    for name, times in results.items():
        print(format_row(name, times, columns))
    if options.chart:
        draw_chart(results, options.chart)


if __name__ == "__main__":
    main()
