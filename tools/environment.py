"""A virtual environment with one version of the bpy wheel, made on first use. Standard library only."""

import ctypes
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON_FOR = {"4.2": "3.11", "4.5": "3.11", "5.0": "3.11", "5.2": "3.13"}
# What the wheel and its renderer load on Linux, and the Debian package of each.
_LIBRARIES = {
    "libX11.so.6": "libx11-6",
    "libXi.so.6": "libxi6",
    "libXrender.so.1": "libxrender1",
    "libXfixes.so.3": "libxfixes3",
    "libXxf86vm.so.1": "libxxf86vm1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libSM.so.6": "libsm6",
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
}


def usual_bpy() -> str:
    """The long-term release that suits this Python."""
    return "5.2" if sys.version_info >= (3, 13) else "4.5"


def run(*command: object, **options: object) -> None:
    """Stops the script, with the command's status, if it fails."""
    words = [str(word) for word in command]
    status = subprocess.run(words, **{"cwd": ROOT, **options}).returncode  # type: ignore[call-overload]
    if status:
        sys.exit(status)


def prepared(bpy: str) -> Path:
    """The environment's Python, with the checkout and the development packages installed."""
    require_libraries()
    folder = ROOT / ".venvs" / f"bpy-{bpy}"
    python, stamp = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"), folder / "installed.txt"
    wanted = f"{ROOT}\n{(ROOT / 'pyproject.toml').read_text()}"
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Making {folder.relative_to(ROOT)}; the bpy wheel is about 400 MB", flush=True)
        run(_python(PYTHON_FOR[bpy]), "-m", "venv", folder)
        numpy = "numpy<2" if PYTHON_FOR[bpy] == "3.11" else "numpy"
        install = "-m", "pip", "install", "--quiet", "--disable-pip-version-check"
        run(python, *install, f"bpy=={bpy}.*", numpy, "--editable", ".[dev]")
        stamp.write_text(wanted)
    return python


def require_libraries() -> None:
    missing = {name: package for name, package in _LIBRARIES.items() if sys.platform == "linux" and not _loads(name)}
    if missing and not install_packages([*missing.values(), "libgl1-mesa-dri"]):
        sys.exit(
            f"Blender needs these system libraries, which are missing: {', '.join(missing)}.\n"
            f"On Debian or Ubuntu: sudo apt-get install {' '.join(missing.values())} libgl1-mesa-dri"
        )


def install_packages(packages: list[str]) -> bool:
    """Only as root on Debian, which is to say in a container or on a build machine. Returns whether it did."""
    if not (hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get")):
        return False
    print(f"Installing missing system packages: {' '.join(packages)}", flush=True)
    quiet = {"env": os.environ | {"DEBIAN_FRONTEND": "noninteractive"}, "stdout": subprocess.DEVNULL}
    run("apt-get", "update", "-qq", **quiet)
    run("apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages, **quiet)
    return True


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _python(version: str) -> str:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    for candidate in (sys.executable, shutil.which(f"python{version}"), *pyenv.glob(f"{version}.*/bin/python")):
        answer = candidate and subprocess.run([candidate, "--version"], capture_output=True, text=True).stdout
        if answer and answer.startswith(f"Python {version}."):
            return str(candidate)
    sys.exit(f"This bpy needs Python {version}, which was not found. Run this script with Python 3.11 or 3.13")
