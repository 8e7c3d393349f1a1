"""Working out a file's notation from what its lines look like.

trailing_comments.py and further_columns.py cut off what is no part of a rule. layouts.py finds how the lines
are laid out, with arrows.py and weights.py. symbols.py then finds how symbols are written, and
plausibility.py refuses a reading that the author cannot have meant.
"""
