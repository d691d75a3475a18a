"""Draw the manual's figures: `python -m examples.figures docs`."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure

import quantext
from quantext.plot import compare_methods

from .flights import as_minutes, read_columns

EMPIRICAL = ["empirical_min", "empirical_max", "midpoint_empirical"]


def moving_p95(limit=90):
    hours, delays = read_columns("time_hour", "arr_delay")
    times, delays = np.strings.rstrip(hours, "Z").astype("M8[s]"), as_minutes(delays)
    order = times.argsort(kind="stable")
    arrived = order[~np.isnan(delays[order])]
    times, delays, week = times[arrived], delays[arrived], np.timedelta64(7, "D")
    p95 = quantext.rolling_quantile(delays, 0.95, week, times=times, method="empirical_min")

    # The last flight of each hour stands for it, from the first whole week on.
    shown = np.flatnonzero(np.diff(times).astype(bool) & (times[:-1] >= times[0] + week))
    starts = times.searchsorted(times[shown] - week, "right")
    met = np.array(
        [quantext.cdf(delays[i : j + 1], limit) for i, j in zip(starts, shown, strict=True)]
    )
    times, p95 = times[shown], p95[shown]

    figure = Figure(figsize=(7.5, 5), layout="constrained")
    panels = [(p95, limit, "p95 of delay, minutes"), (100 * met, 95, f"within {limit} minutes, %")]
    for ax, (values, line, label) in zip(figure.subplots(2, sharex=True), panels, strict=True):
        ax.plot(times, values, linewidth=1.2)
        ax.axhline(line, color="black", linewidth=0.8, linestyle="--")
        ax.fill_between(times, values, line, p95 > limit, color="tab:red", alpha=0.35, linewidth=0)
        ax.set_ylabel(label)
    ax.xaxis.set_major_formatter(DateFormatter("%b"))
    ax.xaxis.set_major_locator(MonthLocator())
    ax.margins(x=0)
    figure.suptitle("Flights from New York in 2013: arrivals over the last seven days")
    return figure


def main(folder):
    rng = np.random.default_rng(3)
    latencies = np.append(10 * (1 + rng.pareto(1.8, 197)), [420, 650, 1500])
    figures = {
        "four-values": ("The values 1, 2, 4 and 8", [1, 2, 4, 8], [*EMPIRICAL, "linear"], (0, 1)),
        "pareto-tail": (
            "The top 5% of 200 Pareto draws, three of them outliers",
            latencies,
            ["empirical_min", "linear"],
            (0.95, 1),
        ),
    }
    for name, (title, a, methods, q_range) in figures.items():
        figure = Figure(figsize=(7, 4.2), layout="constrained")
        ax = compare_methods(a, methods, q_range=q_range, ax=figure.subplots())
        ax.set_title(title)
        figure.savefig(Path(folder) / f"{name}.png", dpi=110)
    moving_p95().savefig(Path(folder) / "moving-p95.png", dpi=110)


if __name__ == "__main__":
    main(sys.argv[1])
