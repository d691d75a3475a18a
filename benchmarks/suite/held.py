"""Tables and lists as people hold them. Every implementation has to convert them in its time."""

from collections import namedtuple
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from .peers import NUMPY_NAMES, optional
from .real import flight_log, numeric_table, whole_table

QUARTILES = [25, 50, 75]
CALLS = {
    "median": lambda library: library.median,
    "p95": lambda library: partial(library.percentile, q=95),
    "quartiles without NaN": lambda library: partial(library.nanpercentile, q=QUARTILES),
}
TABLES = ("flights", "weather", "planes", "airports")
MAX_LOOPED_ROWS = 2000  # NumPy's nan functions loop over slices in Python
PANDAS_NAMES = {  # its nearest definitions
    "empirical_min": "lower",
    "empirical_max": "higher",
    "midpoint_empirical": "midpoint",
    "linear": "linear",
}


@dataclass(frozen=True)
class Held:
    make: Callable[[], object]
    axis: int | None
    call: str

    def call_of(self, library, data):
        return partial(CALLS[self.call](library), data, axis=self.axis)


@dataclass(frozen=True)
class Log:
    """p50 and p99 of each column of a frame that cannot be one array. pandas is a peer here."""

    n_rows: int | None
    method: str

    def make(self):
        return flight_log()[: self.n_rows]

    def call_of(self, library, data):
        method = NUMPY_NAMES.get(self.method, self.method) if library is np else self.method
        return partial(library.percentile, data, [50, 99], axis=0, method=method)

    def call_of_pandas(self, data):
        return partial(data.quantile, [0.5, 0.99], interpolation=PANDAS_NAMES[self.method])


@dataclass(frozen=True)
class WithText:
    """The quartiles of each column of a table with text. Its one peer is given a pandas frame."""

    table: str
    library: str
    method: str  # `linear` is refused, so its time is that of the error

    def make(self, seed):
        if self.table == "all flights":
            return whole_table("flights")
        rng = np.random.default_rng(seed)
        frame = optional("pandas").DataFrame(
            rng.lognormal(size=(300_000, 8)), columns=[*"abcdefgh"]
        )
        return frame.assign(route=rng.choice(["/cart", "/home", "/search"], len(frame)))

    def call_of(self, library, frame):
        if self.library == "polars":
            frame = optional("polars").from_pandas(frame)
        elif self.library == "Arrow":
            frame = optional("pyarrow").table(frame)
        return partial(library.nanpercentile, frame, QUARTILES, axis=0, method=self.method)

    def peer(self, frame):
        """Its name and its call. NumPy cannot order the flights, whose text has gaps."""
        if self.method == "linear":
            return "NumPy", partial(np.nanpercentile, frame, QUARTILES, axis=0)
        if self.table == "all flights":
            return "pandas", partial(frame.describe, include="all")
        return "NumPy", partial(np.percentile, frame, QUARTILES, axis=0, method="inverted_cdf")

    def by_sorting(self, frame):
        """Each column's quartiles."""
        for _, column in frame.items():
            ordered = column.dropna().sort_values()
            qn = np.multiply(QUARTILES, len(ordered)) / 100
            ranks = np.ceil(qn) - 1 if self.method == "empirical_min" else np.floor(qn)
            yield ordered.iloc[ranks.astype(int)].tolist()


def shuffled_columns(table, seed):
    a = numeric_table(table).to_numpy(float)
    a = a[:, np.random.default_rng(seed).permutation(a.shape[1])]
    return a.copy("F" if seed % 2 else "C")


def sparse_beside_dense(kind, shape, dense_column):
    rng = np.random.default_rng(0)
    n_rows, n_columns = shape
    if kind == "one-hot":
        a = np.eye(n_columns)[rng.integers(n_columns, size=n_rows)]
    else:
        a = rng.lognormal(size=shape) * (rng.random(shape) < 0.1)
    a[:, dense_column] = rng.lognormal(size=n_rows)
    return a


def wide_table(column, n_rows):
    """The flights' `column` in turns of `n_rows`, every other one as integers."""
    values = numeric_table("flights")[column].dropna().to_numpy()
    turns = values[: n_rows * 600].reshape(600, n_rows)
    columns = {f"c{i}": turn.astype(int if i % 2 else float) for i, turn in enumerate(turns)}
    return optional("pandas").DataFrame(columns)


def frame(library, table, axis):
    found = numeric_table(table) if table in TABLES else wide_table(*WIDE_TABLES[table])
    found = found.head(MAX_LOOPED_ROWS) if axis == 1 else found
    if library == "pandas":
        return found.copy()
    columns = {name: column.to_numpy() for name, column in found.items()}
    return optional("polars").DataFrame(columns, nan_to_null=True)


def images(dtype, fill):
    stack = np.random.default_rng(0).normal(1000, 30, (25, 60, 80)).astype(dtype)
    stack[3, 10, 10] = fill
    return list(stack)


def rows(kind, table, n_rows):
    found = numeric_table(table).head(n_rows)
    make = namedtuple("Row", found.columns)._make if kind == "named tuples" else tuple
    return [make(row) for row in found.itertuples(index=False)]


def numbers(mixture, size):
    delays = numeric_table("flights").arr_delay.dropna().head(size)
    return MIXTURES[mixture](delays.tolist(), delays.astype(int).tolist())


WIDE_TABLES = {"30 x 600 delays": ("arr_delay", 30), "365 x 600 distances": ("distance", 365)}
MIXTURES = {
    "floats and one integer": lambda floats, whole: floats[1:] + whole[:1],
    "integers and one NaN": lambda floats, whole: [*whole[1:], np.nan],
    "integers and one infinity": lambda floats, whole: [np.inf, *whole[1:]],
    "floats, with 0 if early": lambda floats, whole: [max(0, delay) for delay in floats],
    "NumPy's floats and Python's": lambda floats, whole: [*np.array(floats[::2]), *floats[1::2]],
}


def _inputs():
    """The kind of each input, its name, what makes it, and the axis."""
    for table, seed in product(TABLES, range(4)):
        yield "arrays", f"{table}, order {seed}", partial(shuffled_columns, table, seed), 0
    for kind, shape in product(["one-hot", "mostly zero"], [(1500, 9), (5000, 41), (30_000, 21)]):
        for dense in (0, shape[1] // 2):
            make = partial(sparse_beside_dense, kind, shape, dense)
            yield "arrays", f"{shape} {kind}, column {dense} dense", make, 0
    for library, table, axis in product(
        ["pandas", "polars"], [*TABLES, *WIDE_TABLES], [0, 1, None]
    ):
        make = partial(frame, library, table, axis)
        yield f"{library} frames", f"{table}, axis {axis}", make, axis
    for dtype, fill in product(["float32", "float64"], [np.inf, 1e20]):
        yield "lists of images", f"25 of {dtype} with {fill}", partial(images, dtype, fill), 0
    for kind, table, n_rows in product(["tuples", "named tuples"], TABLES, [300, 20_000]):
        name = f"{kind}, up to {n_rows:,} {table}"
        yield "lists of tuples", name, partial(rows, kind, table, n_rows), 0
    for mixture, size in product(MIXTURES, [1000, 20_000, 300_000]):
        yield "lists of numbers", f"{size:,} {mixture}", partial(numbers, mixture, size), None


HELD = {
    f"{kind}: {name}, {call}": Held(make, axis, call)
    for kind, name, make, axis in _inputs()
    for call in CALLS
}
HELD |= {f"log: all flights, {method}": Log(None, method) for method in PANDAS_NAMES}
HELD |= {f"log: {n_rows:,} flights, linear": Log(n_rows, "linear") for n_rows in (10, 100, 10_000)}
HELD |= {
    f"text: {table}, {library}, {method}": WithText(table, library, method)
    for table, library, method in product(
        ["eight floats and a text", "all flights"],
        ["pandas", "polars", "Arrow"],
        ["empirical_min", "empirical_max", "linear"],
    )
    if method != "linear" or table == "all flights"
}
