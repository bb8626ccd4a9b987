"""Set up and run the demo, the tests or any script. Each makes its own environment under .venvs.

python3 tools/dev.py demo
python3 tools/dev.py test [--all] [pytest's arguments]
python3 tools/dev.py run benchmarks/speed.py
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from environment import PYTHON_FOR, ROOT, install_packages, prepared, run, usual_bpy

_PYTEST = "-m", "pytest", "-q"
_IN_THE_WHEEL = "-p", "no:pytest-blender", "--numprocesses", "auto", "--maxprocesses", "4"
_MOST_BLENDERS = 4
_NO_TESTS = 5  # pytest's status


def demo(python: Path) -> None:
    run(python.with_name("gaitwright"), "bake", "examples/demo.toml", "--out", "out/demo")
    for name in ("rex", "kassina"):
        run(python, "tools/contact_sheet.py", f"out/demo/{name}.blend", f"out/demo/{name}.png")
    print("Open rex.blend, kassina.blend or their pictures in out/demo")


def lint(python: Path) -> None:
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", ".")
    with tempfile.TemporaryDirectory() as folder:
        # mypy and import-linter take a package's name from its folder.
        ignored = shutil.ignore_patterns(".*", "build", "out", "tests", "tools", "benchmarks", "docs")
        shutil.copytree(ROOT, Path(folder, "gaitwright"), ignore=ignored)
        run(python, "-m", "mypy", "--config-file", ROOT / "pyproject.toml", "-p", "gaitwright", cwd=folder)
        run(python.with_name("lint-imports"), ROOT / "pyproject.toml", "--no-cache", cwd=folder)


def install_readers() -> None:
    """The Khronos validator and three.js, which read our exports. Their tests are skipped without Node.js."""
    npm, folder = shutil.which("npm"), ROOT / "tests" / "readers"
    if npm and not (folder / "node_modules").exists():
        run(npm, "install", "--silent", "--no-package-lock", "--no-audit", "--no-fund", cwd=folder)


def test_in_blender(python: Path, blender: str, arguments: list[str]) -> None:
    """Build the zip, install it into a scratch profile, and run the tests inside that Blender."""
    if not shutil.which("xvfb-run"):
        install_packages(["xvfb", "xauth"])
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "gaitwright.zip")
        profile = {"env": os.environ | {"BLENDER_USER_RESOURCES": folder}}
        for command in (
            ("build", "--output-filepath", archive),
            ("validate", archive),
            ("install-file", "--repo", "user_default", "--enable", archive),
        ):
            run(blender, "--command", "extension", *command, **profile)
        run(
            python,
            *_PYTEST,
            "-p",
            "no:pytest-blender",
            "tests/installed/test_extension.py",
            "--installed-in",
            blender,
            **profile,
        )
        inside = partial(_test_part_in_blender, python, blender, profile["env"])
        parts = [arguments] if arguments else [[str(path)] for path in _parts_with_a_scene()]
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_BLENDERS)) as pool:
            if any(list(pool.map(inside, parts))):
                sys.exit(1)


def _parts_with_a_scene() -> list[Path]:
    tests = ROOT / "tests"
    parts = [*(tests / "addon").iterdir(), tests / "operators", tests / "panels", *tests.glob("test_*.py")]
    return sorted(path for path in parts if not path.name.startswith("_"))


def _test_part_in_blender(python: Path, blender: str, environment: dict[str, str], arguments: list[str]) -> int:
    command = [str(python), *_PYTEST, "--blender-executable", blender, "-m", "not thorough", *arguments]
    for _ in range(2):
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, errors="replace")
        print(*arguments, done.stdout, done.stderr if done.returncode else "", sep="\n", flush=True)
        if not _importer_crashed(done.stderr):
            break
    return 0 if done.returncode == _NO_TESTS else done.returncode


def test_in_wheel(python: Path, arguments: list[str]) -> None:
    command = [str(python), *_PYTEST, *_IN_THE_WHEEL, *arguments]
    done = subprocess.run(command, cwd=ROOT, stderr=subprocess.PIPE, text=True, errors="replace")
    print(done.stderr, end="", file=sys.stderr, flush=True)
    if done.returncode and _importer_crashed(done.stderr):
        run(*command)
    elif done.returncode:
        sys.exit(done.returncode)


def _importer_crashed(errors: str) -> bool:
    """Blender 4.2 and 4.3 now and then crash in their glTF importer, so a crash there is given a second try."""
    return "Segmentation fault" in errors and "io_scene_gltf2" in errors


def test(bpy: str, everywhere: bool, arguments: list[str]) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
    python = prepared(bpy)
    install_readers()
    if everywhere:
        lint(python)
        for other in sorted({"4.2", "4.5", "5.2"} - {bpy}):
            print(f"Testing on bpy {other}", flush=True)
            test_in_wheel(prepared(other), ["-m", "not thorough", *arguments])
    if blender := os.environ.get("BLENDER"):
        print(f"Testing the installed zip in {blender}", flush=True)
        test_in_blender(python, os.path.abspath(shutil.which(blender) or blender), arguments)
    print(f"Testing on bpy {bpy}", flush=True)
    test_in_wheel(python, arguments)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("--bpy", choices=PYTHON_FOR, default=usual_bpy(), help="the Blender version")
    parser.add_argument("command", choices=("demo", "test", "lint", "run"))
    parser.add_argument(
        "arguments", nargs=argparse.REMAINDER, help="for test, --all adds the linters and bpy 4.2 to 5.2"
    )
    given = parser.parse_args()
    if given.command == "test":
        test(given.bpy, "--all" in given.arguments, [word for word in given.arguments if word != "--all"])
    elif given.command == "run":
        run(prepared(given.bpy), *given.arguments, cwd=None)
    else:
        {"demo": demo, "lint": lint}[given.command](prepared(given.bpy))


if __name__ == "__main__":
    main()
