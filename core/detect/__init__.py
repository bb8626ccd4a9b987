"""Finding the legs, trunk, head and tail of an armature that someone else made."""
