"""Gaits: from settings to a footfall plan to a Motion."""
