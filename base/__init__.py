"""Errors, limits, files and numbers: what every layer needs, and that knows no parsing."""
