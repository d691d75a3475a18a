"""Pictures of how the methods differ. These need Matplotlib, which the `plot` extra installs."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from quantext._base.arrays import Array
from quantext._core.arguments import CheckedQ, Request
from quantext._core.data import read_data, refuse_foreign
from quantext._core.methods import Method, MethodName, check_method
from quantext._core.route import run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["compare_methods"]

# Beyond this many values in view, the marks at the ends of steps would hide the steps.
_MAX_MARKED_VALUES = 60
# Beyond this many, a step is narrower than a pixel, and a curve through as many points will do.
_MAX_DRAWN_VALUES = 2000


def compare_methods(
    a: object,
    methods: Sequence[MethodName] | MethodName = (
        "empirical_min",
        "empirical_max",
        "midpoint_empirical",
        "linear",
    ),
    *,
    q_range: tuple[float, float] = (0, 1),
    ax: Axes | None = None,
) -> Axes:
    """Draw the quantiles of `a` against q, for each method.

    At a jump, a dot is the method's value and a ring is an open end. Later methods
    are drawn thinner, so that those which coincide all show.

    Parameters
    ----------
    a : array_like
        The data, taken as one sample. NaN and masked values are left out.
    methods : sequence of str, optional
        Any methods of `quantext.quantile`.
    q_range : (float, float), optional
        The part of [0, 1] to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from quantext.plot import compare_methods
    >>> compare_methods([1, 2, 4, 8]).get_xlabel()
    'q'
    """
    names = [methods] if isinstance(methods, str) else list(methods)
    found = [check_method(name) for name in names]
    if not names:
        raise ValueError("methods must name at least one method")
    if CheckedQ(q_range, name="q_range").shape != (2,) or not q_range[0] < q_range[1]:
        raise ValueError(f"q_range must be a start and a greater stop, not {q_range!r}")
    data, container = read_data(a, None)
    container.refuse_values_between("a plot", "pass their codes")
    refuse_foreign(data)
    data = np.ma.compressed(data)
    with np.errstate(invalid="ignore"):
        data = data[data == data]
    n = data.size
    if not n:
        raise ValueError("a has no values to draw")
    start, stop = (Fraction(str(end)) for end in q_range)
    in_view = n * (stop - start)
    ax = _new_axes() if ax is None else ax

    for order, (name, method) in enumerate(zip(names, found, strict=True)):
        thickness = 1 + 2.5 * (len(names) - 1 - order) / max(len(names) - 1, 3)
        style: dict[str, Any] = {"label": name, "lw": 1.3 * thickness, "solid_capstyle": "butt"}
        if in_view > _MAX_DRAWN_VALUES:
            q = np.linspace(float(start), float(stop), _MAX_DRAWN_VALUES)
            ax.plot(q, _values(data, q, name), **style)
        elif method.blend == "interpolate" and name not in ("averaged_inverted_cdf", "midpoint"):
            q = _corners(method, n, float(start), float(stop))
            ax.plot(q, _values(data, q, name), **style)
        else:
            mark = 1.3 * thickness if in_view <= _MAX_MARKED_VALUES else 0
            _draw_steps(ax, data, name, _possible_jumps(n, start, stop), mark, style)
    ax.set(xlabel="q", ylabel="quantile")
    ax.legend(loc="upper left")
    return ax


def _new_axes() -> Axes:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        message = "quantext.plot needs Matplotlib: pip install matplotlib, or use the extra 'plot'"
        raise ImportError(message) from error
    return pyplot.subplots(layout="constrained")[1]


def _values(data: Array, q: Array, name: MethodName) -> Array:
    values: Array = run(data, Request(q, name))
    return values if values.dtype.kind in "mM" else values.astype(np.float64)


def _corners(method: Method, n: int, start: float, stop: float) -> Array:
    """The q at which an interpolating method passes through a value."""
    first, last = (sum(method.locate(n, q)[::2]) for q in (start, stop))
    inner = np.interp(np.arange(np.floor(first) + 1, last), [first, last], [start, stop])
    return np.concatenate([[start], inner, [stop]])


def _possible_jumps(n: int, start: Fraction, stop: Fraction) -> list[Fraction]:
    """Every method jumps only at whole or half ranks, out of n - 1, n or n + 1."""
    jumps = {start, stop}
    for halves in {2 * n - 2, 2 * n, 2 * n + 2} - {0}:
        in_view = range(int(start * halves) + 1, int(stop * halves) + 1)
        jumps |= {Fraction(k, halves) for k in in_view}
    return sorted(jumps)


def _draw_steps(
    ax: Axes,
    data: Array,
    name: MethodName,
    edges: list[Fraction],
    mark: float,
    style: dict[str, Any],
) -> None:
    exact = np.array(edges)
    q = exact.astype(np.float64)
    at_edge = _values(data, exact, name)
    level = _values(data, (exact[:-1] + exact[1:]) / 2, name)
    left, right = np.append(at_edge[0], level), np.append(level, at_edge[-1])
    shown = (left != at_edge) | (right != at_edge)
    shown[[0, -1]] = True
    q = q[shown]
    at_edge = at_edge[shown]
    left = left[shown]
    right = right[shown]

    # Each step is its two ends and a masked point, which lifts the pen.
    xs = np.column_stack([q[:-1], q[1:], q[1:]]).ravel()
    ys = np.ma.MaskedArray(right[:-1].repeat(3), np.tile([False, False, True], len(q) - 1))
    (line,) = ax.plot(xs, ys, **style)
    if mark:
        # A method's dot lies on top of, and fits inside, the rings of the others.
        color = line.get_color()
        hollow = np.concatenate([left != at_edge, right != at_edge])
        ends = np.concatenate([left, right])[hollow]
        ax.plot(np.tile(q, 2)[hollow], ends, "o", c=color, ms=7 + 1.5 * mark, mfc="white", zorder=3)
        ax.plot(q, at_edge, "o", c=color, ms=3 + mark, zorder=4)
