"""An artist's meshes: their weights, what of them no bone moves, and how that is mended."""
