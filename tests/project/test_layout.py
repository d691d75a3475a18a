"""Imports run downward only, and only the tests of the internals use private names."""

import ast
import re
from importlib.metadata import version
from importlib.util import resolve_name

import pytest

import quantext
from tests.helpers import ROOT

STAGES = ["_basics", "_definitions", "_select", "_arguments", "_pipeline"]
MODULES = sorted(path.relative_to(ROOT) for path in (ROOT / "quantext").rglob("*.py"))


def faults(path, source):
    package = ".".join(path.parts[:-1])
    stage = path.parts[1] if len(path.parts) > 2 else None
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            targets = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            targets = (
                [f"{module}.{x.name}" for x in node.names] if module == "quantext" else [module]
            )
        else:
            continue
        for target in targets:
            top, *inner = target.split(".")
            if top != "quantext" or inner[:1] == [stage] or path.parts[1] == "__init__.py":
                continue
            below = STAGES[: STAGES.index(stage)] if stage else STAGES
            if not inner or inner[0] not in below:
                yield target


@pytest.mark.parametrize("path", MODULES, ids=str)
def test_imports(path):
    assert list(faults(path, (ROOT / path).read_text("utf-8"))) == []


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("_select/_choice.py", "from .._pipeline._route import run"),
        ("_select/_choice.py", "from quantext._arguments._q import CheckedQ"),
        ("_confidence.py", "from ._intervals import iqr"),
        ("_confidence.py", "from . import plot"),
        ("_basics/_types.py", "import quantext"),
    ],
)
def test_a_wrong_import_is_noticed(name, source):
    assert list(faults(MODULES[0].parent / name, source))


def test_only_the_tests_of_the_internals_import_private_names():
    private = re.compile(r"^ *(from|import) quantext(\._| import (.*, )?_)", re.MULTILINE)
    paths = (ROOT / "tests").rglob("*.py")
    folders = {path.parent.name for path in paths if private.search(path.read_text("utf-8"))}
    assert folders == {"internals"}


def test_the_version_is_the_installed_one():
    assert quantext.__version__ == version("quantext")


def test_the_package_never_names_a_long_double():
    # On Windows and on some ARM it is no wider than float64, so no result may depend on it.
    sources = [path.read_text("utf-8") for path in (ROOT / "quantext").rglob("*.py")]
    assert sources and not any("longdouble" in source for source in sources)
