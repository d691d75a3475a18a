"""Set up a virtual environment and run one job in it. Needs only Python 3.11 or later.

    python run.py test      the tests
    python run.py torch     the tests on torch, which can be a download of several gigabytes
    python run.py flights   the example on New York's 2013 flights
    python run.py compare   the side-by-side benchmark; --help has its options
    python run.py cluster   the Dask benchmark
    python run.py asv       the asv suite on the working tree; `--bench NAME` runs a part of it
    python run.py asv CMD   another command of asv's, such as `continuous` or `publish`

Further arguments go to the job. The environment is .venv, or the folder in QUANTEXT_VENV.
"""

import json
import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYTEST = ["-m", "pytest", "--all-libraries"]
JOBS = {  # the extras that each needs, and Python's arguments
    "test": (
        "test",
        [*PYTEST, "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"],
    ),
    "torch": ("test-torch", [*PYTEST, "tests/torch"]),
    "flights": ("flights", ["examples/flights.py"]),
    "compare": ("peers", ["-m", "benchmarks.compare"]),
    "cluster": ("cluster", ["-m", "benchmarks.cluster"]),
    "asv": ("bench", ["-m", "asv"]),
}


def call(*command, folder=ROOT):
    if status := subprocess.call(command, cwd=folder):
        sys.exit(status)


def with_absolute_file(arguments):
    """The job runs in the checkout, but the user named the file from where they stand."""
    found = []
    for argument in arguments:
        if argument.startswith("--file="):
            found += ["--file", os.path.abspath(argument.removeprefix("--file="))]
        else:
            found.append(os.path.abspath(argument) if found[-1:] == ["--file"] else argument)
    return found


def asv_knows_this_machine():
    """If so, `asv machine --yes` would overwrite what the user has told it."""
    file = Path.home() / ".asv-machine.json"
    machines = json.loads(file.read_text("utf-8")).keys() - {"version"} if file.exists() else ()
    return platform.node() in machines or len(machines) == 1  # asv takes a lone entry for any host


def main(job="", *arguments):
    if job not in JOBS:
        sys.exit(__doc__)
    extras, command = JOBS[job]
    arguments = with_absolute_file(arguments)
    # One's own array is timed beside NumPy, SciPy and whichever other peers are there already.
    project = "." if job == "compare" and "--file" in arguments else f".[{extras}]"
    environment = Path(os.environ.get("QUANTEXT_VENV", ROOT / ".venv")).resolve()
    python = environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(environment, with_pip=True)
    print(f"Installing quantext{project[1:]} into {environment}", file=sys.stderr)
    call(python, "-m", "pip", "install", "--quiet", "--editable", project)
    if job != "asv":
        return call(python, *command, *arguments)
    # asv looks for its Python on PATH, where a version manager's inactive shim could come first.
    os.environ["PATH"] = f"{python.parent}{os.pathsep}{os.environ['PATH']}"
    # asv puts the implementations side by side only if it takes the terminal to be wide.
    os.environ.setdefault("COLUMNS", "140")
    if not asv_knows_this_machine():
        call(python, *command, "machine", "--yes", folder=ROOT / "benchmarks")
    if not arguments or arguments[0].startswith("-"):  # no command of asv's, at most its options
        arguments = ["run", "--python=same", *arguments]
    call(python, *command, *arguments, folder=ROOT / "benchmarks")


if __name__ == "__main__":
    main(*sys.argv[1:])
