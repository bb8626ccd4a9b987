"""Directions over the ground. A heading of 0 faces -Y, and a positive one is to the left."""

import math

import numpy as np

from .vectors import Array


def forward(heading: Array) -> Array:
    return np.stack([np.sin(heading), -np.cos(heading), np.zeros_like(heading)], axis=-1)


def leftward(heading: Array) -> Array:
    return forward(heading + np.pi / 2)


def bearing(direction: Array) -> float:
    """The heading that faces along one vector."""
    return math.atan2(direction[0], -direction[1])


def turn_between(start: float, end: float) -> float:
    """The shorter turn from one heading to another."""
    return (end - start + math.pi) % (2 * math.pi) - math.pi
