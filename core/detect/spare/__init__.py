"""Bones with no role: which part each rides on, and which of them swing."""
