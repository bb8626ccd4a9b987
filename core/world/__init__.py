"""What an animal moves in: gravity, paths and surfaces."""
