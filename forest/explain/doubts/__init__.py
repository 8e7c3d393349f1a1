"""From the doubts in a forest to the questions of `explain`.

Read kinds.py first, which says what a doubt is, and then asking.py, which calls the rest.
"""
