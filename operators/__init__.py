"""Operators: read settings, call the API, report."""
