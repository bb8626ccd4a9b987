"""Species, and the skeletons built from them."""
