"""Finishing a binary glTF: its clips, its names and its licence."""

import json
import struct

import numpy as np

from ..algebra.vectors import Array
from ..settings import Values

_HEADER = struct.Struct("<4sII")
_CHUNK = struct.Struct("<I4s")
_FLOAT = 5126  # glTF's number for that type of component
_ALIGNMENT = 4  # bytes, of which a chunk has a multiple
_TYPES = {"translation": "VEC3", "rotation": "VEC4", "scale": "VEC3", "weights": "SCALAR"}
_STILL = 1e-6  # a channel that changes by less needs only its first and last keys


def document_of(raw: bytes) -> Values:
    """The JSON of a .glb or a .gltf."""
    if raw.startswith(b"glTF"):
        size, _ = _CHUNK.unpack_from(raw, _HEADER.size)
        start = _HEADER.size + _CHUNK.size
        raw = raw[start : start + size]
    document: Values = json.loads(raw)
    return document


class Glb:
    def __init__(self, raw: bytes) -> None:
        self.document = document_of(raw)
        size, _ = _CHUNK.unpack_from(raw, _HEADER.size)
        self._buffer = bytearray(raw[_HEADER.size + size + 2 * _CHUNK.size :])

    def add_clip(self, name: str, seconds: Array, channels: dict[tuple[str, str], Array]) -> None:
        """`channels` hold (keys, components) for each pair of a node's name and one of glTF's paths."""
        nodes = {node.get("name"): index for index, node in enumerate(self.document["nodes"])}
        ends = np.unique([0, len(seconds) - 1])
        all_times = self._add_times(seconds)
        end_times = self._add_times(seconds[ends])
        samplers: list[dict[str, int]] = []
        targets = []
        for (node, path), values in channels.items():
            is_still = np.ptp(values, axis=0).max() < _STILL
            values = values[ends] if is_still else values
            output = self._add_accessor(values.ravel() if path == "weights" else values, _TYPES[path])
            targets.append({"sampler": len(samplers), "target": {"node": nodes[node], "path": path}})
            samplers.append({"input": end_times if is_still else all_times, "output": output})
        self.document.setdefault("animations", []).append({"name": name, "samplers": samplers, "channels": targets})

    def rename(self, names: dict[str, str]) -> None:
        for kind in ("scenes", "nodes", "meshes", "skins"):
            for item in self.document.get(kind, ()):
                if item.get("name") in names:
                    item["name"] = names[item["name"]]

    def to_bytes(self) -> bytes:
        if self._buffer:
            self.document["buffers"] = [{"byteLength": len(self._buffer)}]
        text = json.dumps(self.document, separators=(",", ":")).encode()
        text += b" " * (-len(text) % _ALIGNMENT)
        chunks = _CHUNK.pack(len(text), b"JSON") + text
        if self._buffer:
            chunks += _CHUNK.pack(len(self._buffer), b"BIN\0") + self._buffer
        return _HEADER.pack(b"glTF", 2, _HEADER.size + len(chunks)) + chunks

    def _add_times(self, seconds: Array) -> int:
        index = self._add_accessor(seconds, "SCALAR")
        stored = seconds.astype(np.float32).tolist()
        self.document["accessors"][index] |= {"min": stored[:1], "max": stored[-1:]}
        return index

    def _add_accessor(self, values: Array, kind: str) -> int:
        views = self.document.setdefault("bufferViews", [])
        accessors = self.document.setdefault("accessors", [])
        raw = values.astype("<f4").tobytes()
        accessors.append({"bufferView": len(views), "componentType": _FLOAT, "count": len(values), "type": kind})
        views.append({"buffer": 0, "byteOffset": len(self._buffer), "byteLength": len(raw)})
        self._buffer += raw
        return len(accessors) - 1
