"""The files that a job's inputs read in their turn: linked libraries, textures, caches and glTF buffers."""

import json
import struct
from pathlib import Path
from urllib.parse import unquote

import bpy

from ...core.platforms import reachable
from ..exchange import files

_GLB_HEADER = struct.Struct("<4s8xI4x")  # the magic word, and the length of the JSON that follows


def of(path: Path) -> set[Path]:
    """This may replace the open file: only opening a .blend finds the libraries of its libraries."""
    suffix = path.suffix.lower()
    if suffix == ".blend":
        files.start_afresh(path)
        return of_open_file()
    return _of_gltf(path) if suffix in (".gltf", ".glb") else set()


def of_open_file() -> set[Path]:
    return {reachable(Path(name)) for name in bpy.utils.blend_paths(absolute=True) if name}


def _of_gltf(path: Path) -> set[Path]:
    try:
        document = json.loads(_gltf_json(path))
        addresses = [item.get("uri", "data:") for kind in ("buffers", "images") for item in document.get(kind, ())]
        return {reachable(path.parent / unquote(uri)) for uri in addresses if not uri.startswith("data:")}
    except (OSError, ValueError, TypeError, AttributeError, RecursionError, struct.error):
        return set()  # the importer will say what is wrong with it


def _gltf_json(path: Path) -> bytes:
    with path.open("rb") as stream:
        header = stream.read(_GLB_HEADER.size)
        magic, length = _GLB_HEADER.unpack(header)
        return stream.read(length) if magic == b"glTF" else header + stream.read()
