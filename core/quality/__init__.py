"""The measures that a clip is held to, taken on what Blender evaluates."""
