"""Reading a right side that has operators, such as `Det? N ('and' N)* [0.7] | 'it' [0.3]`.

alternatives.py reads its bars, groups and weights, and symbols.py its words and categories.
"""
