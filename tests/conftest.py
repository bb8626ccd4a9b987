import atexit
import importlib
import os
import pkgutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

_EXTENSION = "bl_ext.user_default.gaitwright"

settings.register_profile("quick", max_examples=30, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

if _EXTENSION in sys.modules:
    # Inside Blender, `import gaitwright` must mean the installed extension and not a second copy.
    for module in pkgutil.walk_packages(sys.modules[_EXTENSION].__path__, _EXTENSION + "."):
        importlib.import_module(module.name)
    sys.modules |= {name.replace(_EXTENSION, "gaitwright"): m for name, m in sys.modules.items() if _EXTENSION in name}


def pytest_addoption(parser):
    parser.addoption("--installed-in", help="a Blender executable that has the zip installed")


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("GAITWRIGHT_TEST_DATA"):
        pytest.skip("GAITWRIGHT_TEST_DATA is not set")
    return Path(os.environ["GAITWRIGHT_TEST_DATA"])


def pytest_sessionfinish(session, exitstatus):
    # Some bpy wheels crash or hang while Python shuts down, which would spoil the status.
    if "bpy" in sys.modules and _EXTENSION not in sys.modules:
        atexit.register(importlib.import_module("gaitwright.addon.cli").leave, int(exitstatus))
