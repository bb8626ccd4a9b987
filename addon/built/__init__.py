"""Building a species as an armature with meshes, and reshaping it."""
