"""Changing rigs and clips that exist."""
