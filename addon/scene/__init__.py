"""The open file: what is whose, and reading it without disturbing it."""
