"""Run as a script by each worker process, in Python or in Blender, with its orders on standard input."""

import importlib
import importlib.util
import sys
import traceback
from pathlib import Path

if __name__ == "__main__":
    # By path, because the package may be an extension that a fresh Blender has not enabled.
    spec = importlib.util.spec_from_file_location("gaitwright", Path(__file__).parents[2] / "__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])
    pool = importlib.import_module("gaitwright.addon.jobs.pool")
    try:
        status = pool.serve()
    except Exception:  # Python's own way out can hang in a bpy wheel, and the starter would wait for ever
        traceback.print_exc()
        status = 1
    if status or not sys.modules["bpy"].app.binary_path:
        importlib.import_module("gaitwright.addon.jobs.leaving").leave(status)
