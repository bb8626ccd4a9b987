"""Blender's collections as NumPy arrays."""

from typing import Protocol

import numpy as np

from ...core.algebra.vectors import Array


class Items(Protocol):
    """Any of Blender's collections."""

    def __len__(self) -> int: ...

    def foreach_get(self, attr: str, seq: Array, /) -> None: ...


def matrices(collection: Items, name: str) -> Array:
    """(items, 4, 4)"""
    flat = np.empty(len(collection) * 16, dtype=np.float32)
    collection.foreach_get(name, flat)
    return flat.reshape(-1, 4, 4).transpose(0, 2, 1).astype(float)


def vectors(collection: Items, name: str, size: int = 3) -> Array:
    flat = np.empty(len(collection) * size, dtype=np.float32)
    collection.foreach_get(name, flat)
    return flat.reshape(-1, size).astype(float)


def indices(collection: Items, name: str, size: int) -> Array:
    flat = np.empty(len(collection) * size, dtype=np.int32)
    collection.foreach_get(name, flat)
    return flat.reshape(-1, size)
