"""The loops that numba compiles, and the arrays that they work on.

Start with layout.py, and then inside.py.
"""
