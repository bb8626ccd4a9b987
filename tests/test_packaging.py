import ast
import sys
import tomllib

from support import ROOT

import gaitwright

LAYERS = ("core", "addon", "operators", "panels")
SHIPPED = {"numpy", "bpy", "mathutils", "addon_utils", "gpu", "gpu_extras"}


def outside_imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]


def test_it_needs_only_what_blender_ships():
    needed = {name for layer in LAYERS for path in (ROOT / layer).rglob("*.py") for name in outside_imports(path)}
    assert needed - sys.stdlib_module_names == SHIPPED


def test_the_wheel_lists_every_package_and_agrees_with_the_manifest():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [path.parent.relative_to(ROOT) for layer in LAYERS for path in (ROOT / layer).rglob("__init__.py")]
    assert set(listed) == {"gaitwright", *(".".join(("gaitwright", *folder.parts)) for folder in folders)}
    assert tomllib.loads((ROOT / "blender_manifest.toml").read_text())["version"] == gaitwright.__version__
