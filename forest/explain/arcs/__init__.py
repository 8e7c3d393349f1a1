"""The picture of a sentence's ambiguity: an arc from each contested phrase to each of its hosts.

`marks.py` says how each answer is shown, `lines.py` breaks the sentence into lines, and `layout.py` places
everything, with the curves of `curves.py`. `picture.py` draws the result as a file, and the explorer's
arcs.js draws it on a page.
"""
