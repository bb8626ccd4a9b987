"""The ways of moving, and their registry."""
