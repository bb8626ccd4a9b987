"""Run as a script by each worker process, in Python or in Blender, with its order on standard input."""

import importlib
import importlib.util
import sys
from pathlib import Path

if __name__ == "__main__":
    # By path, because the package may be an extension that a fresh Blender has not enabled.
    spec = importlib.util.spec_from_file_location("gaitwright", Path(__file__).parents[2] / "__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])
    importlib.import_module("gaitwright.addon.jobs.batch").work(sys.stdin.read())
    if not sys.modules["bpy"].app.binary_path:
        importlib.import_module("gaitwright.addon.cli").leave(0)
