"""Markdown tables. Every figure is a multiple of one reference's speed."""

import platform
from itertools import product
from pathlib import Path

import numpy as np

from .timing import EARLIER, FORCED


def processor():
    info = Path("/proc/cpuinfo")
    if not info.exists():
        return platform.processor()
    lines = [line.partition(":") for line in info.read_text().splitlines()]
    facts = {key.strip(): value.strip() for key, _, value in lines}
    family, model = facts.get("cpu family", "?"), facts.get("model", "?")
    return f"{facts.get('model name', platform.machine())} (family {family}, model {model})"


def ratio(value):
    return "" if np.isnan(value) else f"{value:.{0 if value >= 9.95 else 1 if value >= 1 else 2}f}"


def spread(ratios):
    """Their median, and their range if there is one for each of several arrays."""
    middle = ratio(np.median(ratios))
    return f"{middle} ({ratio(min(ratios))}-{ratio(max(ratios))})" if np.ndim(ratios) else middle


def duration(seconds):
    return (
        f"{seconds * 1e6:.1f} us"
        if seconds < 1e-4
        else f"{seconds * 1e3:.{2 if seconds < 0.01 else 0}f} ms"
    )


def table(header, rows):
    lines = [f"| {' | '.join(cells)} |" for cells in [header, *rows]]
    return "\n".join([lines[0], f"|---|{'--:|' * (len(header) - 1)}", *lines[1:]])


def reference(names):
    return next(name for name in ("NumPy", "SciPy", "pandas") if name in names)


def speed(times, name="quantext"):
    return np.divide(times[reference(times)], times.get(name, np.nan))


def side_by_side(kinds):
    """From the results on each kind of processor. The peers are shown for the first."""
    first = next(iter(kinds.values()))
    names = dict.fromkeys(name for times in first.values() for name in times)
    peers = [name for name in names if name not in ("quantext", reference(names))]
    ours = list(kinds) if len(kinds) > 1 else ["quantext"]
    rows = [
        [case, duration(np.median(times["quantext"]))]
        + [spread(speed(results[case])) for results in kinds.values()]
        + [ratio(np.median(speed(times, peer))) for peer in peers]
        for case, times in first.items()
    ]
    return table(["case", "time", *ours, *peers], rows)


def by_method(kinds):
    """A table for each kind of processor and each peer, with a row for each layout."""
    tables = []
    for kind, peer in product(kinds, ["NumPy", "mquantiles"]):
        header = [f"{kind}, against {peer}"]
        rows = {}
        for case, times in kinds[kind].items():
            layout, _, method = case.partition(": ")
            if method not in header:
                header.append(method)
            gains = np.divide(times[peer], times["quantext"])
            rows.setdefault(layout, [layout]).append(spread(gains))
        tables.append(table(header, list(rows.values())))
    return "\n\n".join(tables)


def geometric_mean(values):
    return np.exp(np.log(list(values)).mean())


def by_key(kinds):
    """A table for each kind of processor, with a row for each key and a column for each length."""
    tables = []
    for kind, results in kinds.items():
        rows, of_pandas = {}, {}
        for case, times in results.items():
            length, _, key = case.partition(": ")
            rows.setdefault(key, [key]).append(spread(speed(times)))
            if "polars" not in key:
                of_pandas.setdefault(length, []).append(np.median(speed(times)))
        means = [f"{geometric_mean(ratios):.2f}" for ratios in of_pandas.values()]
        tables.append(table([kind, *of_pandas], [*rows.values(), ["mean, from pandas", *means]]))
    return "\n\n".join(tables)


def as_held(kinds):
    """A row for each kind of input, with which the name of a case opens. Then each table's row."""
    by_input, texts, logs = {}, [], []
    for kind, results in kinds.items():
        for case, times in results.items():
            held_as, _, name = case.partition(": ")
            if held_as == "log":
                gains = [ratio(times[peer] / times["quantext"]) for peer in ("NumPy", "pandas")]
                logs.append([f"{kind}, {name}", duration(times["quantext"]), *gains])
            elif held_as == "text":
                peer = "pandas" if "pandas" in times else "NumPy"
                gain = ratio(times[peer] / times["quantext"])
                texts.append([f"{kind}, {name}", duration(times["quantext"]), peer, gain])
            else:
                by_input.setdefault(f"{kind}, {held_as}", {})[name] = times
    tables = [
        by_input and summary(by_input),
        texts and table(["with text", "time", "peer", "times its speed"], texts),
        logs and table(["log", "time", "times NumPy's speed", "times pandas'"], logs),
    ]
    return "\n\n".join(filter(None, tables))


def by_call(kinds):
    """A row for each call and kind of processor, which sums up all the inputs."""
    rows = {}
    for call, kind in product(next(iter(kinds.values())), kinds):
        times = kinds[kind][call]
        peer = reference(next(iter(times.values())))
        rows[f"{kind}, {call}, {len(times)} inputs beside {peer}"] = times
    return summary(rows)


def summary(kinds):
    """Many calls in one row for each kind of processor."""
    rows = []
    for kind, results in kinds.items():
        speeds = {case: speed(times) for case, times in results.items()}
        worst = min(speeds, key=speeds.get)
        row = {
            "processor": kind,
            "geometric mean": f"{geometric_mean(speeds.values()):.2f}",
            "below 0.95": f"{np.mean([value < 0.95 for value in speeds.values()]):.1%}",
            "worst call": f"{ratio(speeds[worst])} ({worst})",
        }
        if EARLIER in results[worst]:
            gains = [times[EARLIER] / times["quantext"] for times in results.values()]
            row["times the earlier commit"] = f"{geometric_mean(gains):.2f}"
        if any(name.startswith(FORCED) for name in results[worst]):
            near_best = [_is_near_the_best_kernel(times) for times in results.values()]
            row["choice within 1.5x of best"] = f"{np.mean(near_best):.1%}"
        rows.append(row)
    return table(list(rows[0]), [list(row.values()) for row in rows])


def _is_near_the_best_kernel(times):
    best = min(seconds for name, seconds in times.items() if name.startswith(FORCED))
    return times["quantext"] <= 1.5 * best
