import ast
import sys
import tomllib
from pathlib import Path

import gaitwright

ROOT = Path(__file__).parents[2]
MAY_IMPORT = {"core": {"core"}, "addon": {"addon", "core", "version"}}
MAY_IMPORT |= {layer: {layer, "addon", "core"} for layer in ("operators", "panels")}
SHIPPED = {"bpy", "mathutils", "addon_utils", "gpu", "gpu_extras"}


def imports_of(path):
    """Pairs of the first part of a module's name and whether that is inside the package."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name.split(".")[0], False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            yield (*above, *(node.module or node.names[0].name).split("."))[0], node.level > 0


def test_imports_go_one_way_and_need_only_what_blender_ships():
    for layer, allowed in MAY_IMPORT.items():
        outside = sys.stdlib_module_names | {"numpy"} | (set() if layer == "core" else SHIPPED)
        for path in (ROOT / layer).rglob("*.py"):
            for name, is_own in imports_of(path):
                assert name in (allowed if is_own else outside), f"{path} imports {name}"


def test_the_wheel_lists_every_package_and_agrees_with_the_manifest():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [path.parent.relative_to(ROOT) for layer in MAY_IMPORT for path in (ROOT / layer).rglob("__init__.py")]
    assert set(listed) == {"gaitwright", *(".".join(("gaitwright", *folder.parts)) for folder in folders)}
    assert tomllib.loads((ROOT / "blender_manifest.toml").read_text())["version"] == gaitwright.__version__
