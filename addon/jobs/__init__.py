"""Job files: reading them, baking their creatures, and running them in batches."""
