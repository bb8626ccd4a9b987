"""All the maths and data tables. NumPy only; private to the package."""
