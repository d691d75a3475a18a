"""Time quantext beside its peers, in turns: `python -m benchmarks.compare`.

Prints Markdown tables in multiples of NumPy's speed, or of pandas' for groups and windows.
"""

import argparse
import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

import quantext

from . import earlier, own_array, report, timing
from .suite.cases import HEADLINE, METHODS
from .suite.columns import COLUMNS
from .suite.draws import N_CALLS, PUBLISHED_SEED, drawn_tables
from .suite.grids import GRIDS
from .suite.held import HELD
from .suite.keys import BY_KEYS
from .suite.peers import PEERS
from .suite.slices import GROUPS, WINDOWS
from .timing import measure, measure_held, measure_on_each, measure_slices, on_each_array

FIXED_TABLES = {
    "methods": METHODS,
    "columns": COLUMNS,
    **GRIDS,
    "held": HELD,
    "headline": HEADLINE,
    "groups": GROUPS,
    "keys": BY_KEYS,
    "windows": WINDOWS,
}
DRAWN_TABLES = list(drawn_tables(count=0))
TABLES = [*DRAWN_TABLES, *FIXED_TABLES]
SUMMARISED = [*DRAWN_TABLES, *GRIDS, "held", "columns"]
OTHER_PEERS = [peer for peer in PEERS if peer not in ("quantext", "NumPy")]
# The features that NumPy must not use, to stand in for other x86 processors and for ARM.
KINDS = {
    "AVX2": "X86_V4 AVX512_ICL AVX512_SPR",
    "no SIMD sort": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
}


def share(text):
    q = float(text)
    if not 0 <= q <= 1:
        hint = f"; for {text}%, pass {q / 100:.12g}" if 1 < q <= 100 else ""
        raise argparse.ArgumentTypeError(f"{text} is not a share from 0 to 1{hint}")
    return q


def parse(arguments):
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--full", action="store_true", help="also 1e8 values and every peer, for longer")
    add("--tables", nargs="+", choices=TABLES, help="only these")
    add("--only", default="", help="only the cases whose name contains this")
    add(
        "--peers",
        nargs="*",
        choices=OTHER_PEERS,
        help="besides NumPy; by default mquantiles and polars",
    )
    add("--kinds", action="store_true", help="also as if with AVX2 only, and with no SIMD sort")
    add("--kernels", action="store_true", help="for the drawn calls, also force each kernel")
    add("--against", metavar="COMMIT", help="also time this commit of quantext")
    add("--seed", type=int, default=PUBLISHED_SEED, help="of the drawn calls")
    add("--calls", type=int, default=N_CALLS, help="how many random calls")
    add("--json", action="store_true", help="print the times in seconds, not tables")
    add("--file", type=Path, help="time the array in this .npy file, and nothing else")
    add("--q", nargs="+", type=share, default=[0.5], help="for --file: shares from 0 to 1")
    add("--axis", nargs="+", type=int, help="for --file: the axes to reduce; by default all")
    add("--method", default="linear", help="for --file: any method of quantext.quantile")
    options = parser.parse_args(arguments)
    if options.peers is None:
        options.peers = OTHER_PEERS if options.full else ["mquantiles", "polars"]
    try:
        options.earlier = options.against and earlier.load(options.against)
    except subprocess.CalledProcessError:
        parser.error(f"--against {options.against}: git knows no such commit")
    return parser, options


def chosen(options):
    tables = drawn_tables(options.seed, options.calls) | FIXED_TABLES
    for table in options.tables or TABLES:
        for name, case in tables[table].items():
            is_too_slow = "1e8" in name and not (options.full or options.only)
            if options.only in name and not is_too_slow:
                yield table, name, case


def time_own_array(parser, options, arguments):
    try:
        case, a = own_array.load(options.file, options.q, options.axis, options.method)
    except (OSError, TypeError, ValueError) as error:
        parser.error(f"--file {options.file}: {error}")
    times, notes = own_array.measure(case, a, options.peers, options.earlier)
    if options.json:
        return print(json.dumps({"headline": {options.file.name: times}}))
    print(f"{setting()}\n{own_array.describe(case, times, notes)}")
    for kind, features in KINDS.items() if options.kinds else ():
        (times,) = on_another_kind(features, arguments)["headline"].values()
        print(f"\nAs if with {kind}:\n{own_array.describe(case, times, notes=[])}")


def setting():
    threads = quantext.get_num_threads()
    return f"{report.processor()}, NumPy {np.__version__}, threads for quantext: {threads}"


def time_one(table, case, options):
    """The time of each implementation: on each array, unless the table sums up many calls."""
    if table not in SUMMARISED:
        return on_each_array(partial(time_one_draw, table, case, options))
    if table == "columns":
        return measure_on_each(case, options.earlier)
    budget = 1.5 if options.full else 0.25
    if table == "held":
        return measure_held(case, 0.004, budget, options.earlier)
    each_kernel = options.kernels and table in DRAWN_TABLES
    return measure(case.calls(), ["NumPy"], 0.004, budget, options.earlier, each_kernel)


def time_one_draw(table, case, options, draw):
    budget = 1.5 if options.full else 0.25
    if table in ("groups", "keys", "windows"):
        return measure_slices(case, 0.005, budget, options.earlier, seed=draw)
    peers = ["mquantiles"] if table == "methods" else options.peers
    return measure(case.calls(draw), ["NumPy", *peers], 0.005, budget, options.earlier)


def on_another_kind(features, arguments):
    command = [sys.executable, "-m", "benchmarks.compare", *arguments, "--json", "--peers"]
    environment = {**os.environ, "NPY_DISABLE_CPU_FEATURES": features}
    return json.loads(subprocess.check_output(command, env=environment))


def main(arguments=None):
    arguments = sys.argv[1:] if arguments is None else arguments
    parser, options = parse(arguments)
    if options.file:
        return time_own_array(parser, options, arguments)
    results = {}
    for table, name, case in chosen(options):
        if table not in SUMMARISED or table not in results:
            print(f"{table}: {name}", file=sys.stderr)
        results.setdefault(table, {})[name] = time_one(table, case, options)
    if not results:
        parser.error(f"no case has {options.only!r} in its name")
    if options.json:
        return print(json.dumps(results))

    kinds = {"as it is": results}
    if options.kinds:
        kinds |= {kind: on_another_kind(features, arguments) for kind, features in KINDS.items()}
    for table in results:
        of_table = {kind: found[table] for kind, found in kinds.items()}
        if table == "columns":
            text = report.by_call(of_table)
        elif table == "methods" and not options.only:
            text = report.by_method(of_table)
        elif table == "keys" and not options.only:
            text = report.by_key(of_table)
        elif options.only or table not in SUMMARISED:
            text = report.side_by_side(of_table)
        elif table == "held":
            text = report.as_held(of_table)
        else:
            text = report.summary(of_table)
        print(f"\n{table}: {setting()}")
        if table not in SUMMARISED:
            print(f"The median over {timing.ARRAYS} arrays, and in brackets the least and greatest")
        print(f"\n{text}")


if __name__ == "__main__":
    main()
