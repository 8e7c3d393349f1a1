"""What every layer needs, and has nothing to do with parsing: errors, limits, files, numbers and caches."""
