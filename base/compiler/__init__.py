"""What base/jit.py needs besides numba: a quicker way to compile, a cache, workers and a note."""
