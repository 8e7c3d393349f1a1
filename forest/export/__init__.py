"""A whole forest as a file or a picture."""
