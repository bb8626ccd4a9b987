"""Frog jumps."""
