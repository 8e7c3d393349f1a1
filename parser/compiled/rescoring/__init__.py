"""A compiled forest with the user's own scores added to its constituents, still on arrays.

gains.py asks for the scores, links.py and chart.py run the passes with them, and source.py is the forest.
"""
