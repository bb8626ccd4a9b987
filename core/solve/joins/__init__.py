"""Joining ready-made motions, with planted feet kept where they are."""
