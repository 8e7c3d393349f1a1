"""The compiled engine: the agenda engine's deduction, done on arrays by kernels that numba compiles.

compiled_engine.py is the way in, and kernels/layout.py explains the arrays and defines the terms.
"""
