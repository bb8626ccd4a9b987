"""Baking clips into actions, and measuring them."""
