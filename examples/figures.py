"""Draw the two figures of docs/methods.md: `python examples/figures.py docs`."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from quantext.plot import compare_methods

EMPIRICAL = ["empirical_min", "empirical_max", "midpoint_empirical"]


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


if __name__ == "__main__":
    main(sys.argv[1])
