"""Several steps of a sequence as one shot."""
