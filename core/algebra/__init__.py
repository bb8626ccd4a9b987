"""Vectors, rotations and signals, on arrays with any leading axes."""
