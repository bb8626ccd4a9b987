"""Armatures: building them, and reading any as a Body."""
