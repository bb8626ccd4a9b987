"""Leaps, laid over the stepping engine's strides."""
