"""A compiled forest with the user's own scores added to its constituents, still on arrays.

gains.py asks for the scores, chart.py runs the passes with them, and source.py is the forest. For each cell,
chart.py calls a kernel of cells.py, with steps that links.py has prepared in the forms of arithmetic.py.
"""
