"""An earlier commit of quantext, loaded beside the present one so that the two can take turns."""

import importlib
import io
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path


def load(commit):
    root = Path(__file__).parent.parent
    command = ["git", "archive", "--format=zip", commit, "quantext"]
    archive = subprocess.run(command, cwd=root, capture_output=True, check=True).stdout
    present = _forget_quantext()
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        sys.path.insert(0, folder)
        try:
            return importlib.import_module("quantext")
        finally:
            sys.path.remove(folder)
            _forget_quantext()
            sys.modules.update(present)


def _forget_quantext():
    names = [name for name in sys.modules if name.partition(".")[0] == "quantext"]
    return {name: sys.modules.pop(name) for name in names}
