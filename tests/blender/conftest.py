import bpy
import pytest

import gaitwright
from gaitwright.addon.exchange import files


@pytest.fixture(autouse=True)
def empty_scene(tmp_path, monkeypatch):
    """Each test has the add-on enabled in an empty scene, with a folder of its own for presets."""
    monkeypatch.setenv("BLENDER_USER_CONFIG", str(tmp_path))
    monkeypatch.setenv("BLENDER_USER_EXTENSIONS", str(tmp_path))
    files.start_afresh()
    enabled = hasattr(bpy.types.Object, "gaitwright")
    if not enabled:
        gaitwright.register()
    yield
    if not enabled:
        gaitwright.unregister()
