"""Poses over time, and what can be told from them."""
