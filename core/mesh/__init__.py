"""Skinned meshes for built creatures."""
