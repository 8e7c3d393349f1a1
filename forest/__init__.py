"""Trees, the packed forest, and the passes that answer questions about it."""
