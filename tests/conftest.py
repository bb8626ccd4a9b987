import atexit
import importlib
import os
import pkgutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

_EXTENSION = "bl_ext.user_default.gaitwright"
_WITHOUT_A_SCENE = ("core", "installed")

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


@pytest.fixture(autouse=True)
def empty_scene(request, tmp_path, monkeypatch):
    """A test that needs Blender has the add-on enabled in an empty scene, with a folder of its own for presets."""
    if request.path.relative_to(Path(__file__).parent).parts[0] in _WITHOUT_A_SCENE:
        yield
        return
    import bpy

    import gaitwright
    from gaitwright.addon.exchange import files

    monkeypatch.setenv("BLENDER_USER_CONFIG", str(tmp_path))
    monkeypatch.setenv("BLENDER_USER_EXTENSIONS", str(tmp_path))
    files.start_afresh()
    enabled = hasattr(bpy.types.Object, "gaitwright")
    if not enabled:
        gaitwright.register()
    yield
    if not enabled:
        gaitwright.unregister()


def pytest_sessionfinish(session, exitstatus):
    # Some bpy wheels crash or hang while Python shuts down, which would spoil the status.
    if "bpy" in sys.modules and _EXTENSION not in sys.modules:
        atexit.register(importlib.import_module("gaitwright.addon.jobs.leaving").leave, int(exitstatus))
