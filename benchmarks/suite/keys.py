"""p99 of the flights' arrival delay, by the keys that an analyst has. Their groups are unequal."""

from dataclasses import dataclass
from functools import cache

import numpy as np

import quantext

from .peers import optional
from .real import flight_log, whole_table


def _naive(flights):
    return flights.zoned.dt.tz_localize(None)


KEYS = {
    "carrier": lambda flights: flights.carrier,
    "destination": lambda flights: flights.dest,
    "destination as objects": lambda flights: flights.dest.astype(object),
    "destination as categories": lambda flights: flights.dest.astype("category"),
    "tail number": lambda flights: flights.tailnum,
    "flight number": lambda flights: flights.flight,
    "air time, a float": lambda flights: flights.air_time,
    "hour": _naive,
    "hour with a zone": lambda flights: flights.zoned,
    "day as a date": lambda flights: _naive(flights).dt.date,
    "day as a Period": lambda flights: _naive(flights).dt.to_period("D"),
    "origin and carrier": lambda flights: (flights.origin, flights.carrier),
    "destination and zoned hour": lambda flights: (flights.dest, flights.zoned),
}
OF_POLARS = ["destination", "destination as categories", "tail number"]
LENGTHS = {"10,000 flights": 10_000, "50,000 flights": 50_000, "all flights": None}


@cache
def complete_flights():
    hours = flight_log().time_hour
    return whole_table("flights").loc[hours.index].assign(zoned=hours).reset_index(drop=True)


@dataclass(frozen=True)
class ByKey:
    key: str
    n_rows: int | None
    of_polars: bool = False  # quantext is then given polars' columns, and pandas still its own

    def data(self, seed=0):
        """The delays and their key, in consecutive rows from a random start."""
        flights = complete_flights()
        n_rows = self.n_rows or len(flights)
        start = np.random.default_rng(seed).integers(len(flights) - n_rows + 1)
        flights = flights[start : start + n_rows].copy()
        return flights.arr_delay, KEYS[self.key](flights)


def with_quantext(case, a, by, library=quantext):
    if case.of_polars:
        a, by = map(optional("polars").from_pandas, (a, by))
    return lambda: library.grouped_quantile(a, 0.99, by).values


def with_pandas(case, a, by):
    keys = list(by) if isinstance(by, tuple) else by
    return lambda: a.groupby(keys, observed=True).quantile(0.99)


PEERS = {"quantext": with_quantext, "pandas": with_pandas}
BY_KEYS = {
    f"{length}: {key}{', from polars' * of_polars}": ByKey(key, n_rows, of_polars)
    for length, n_rows in LENGTHS.items()
    for of_polars in (False, True)
    for key in (OF_POLARS if of_polars else KEYS)
}
