"""Blender's collections as NumPy arrays."""

from typing import Any

import bpy
import numpy as np

from ...core.algebra.vectors import Array


def matrices(collection: Any, name: str) -> Array:
    """(items, 4, 4)"""
    flat = np.empty(len(collection) * 16, dtype=np.float32)
    collection.foreach_get(name, flat)
    return flat.reshape(-1, 4, 4).transpose(0, 2, 1).astype(float)


def vectors(collection: Any, name: str, size: int = 3) -> Array:
    flat = np.empty(len(collection) * size, dtype=np.float32)
    collection.foreach_get(name, flat)
    return flat.reshape(-1, size).astype(float)


def indices(collection: bpy.types.bpy_prop_collection, name: str, size: int) -> Array:
    flat = np.empty(len(collection) * size, dtype=np.int32)
    collection.foreach_get(name, flat)
    return flat.reshape(-1, size)
