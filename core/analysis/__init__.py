"""Measurements taken from a Motion."""
