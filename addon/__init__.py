"""Blender data to and from core. Private: the public names are exported by the package root."""
