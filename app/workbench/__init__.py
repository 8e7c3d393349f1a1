"""The workbench: a page on which a grammar is edited, and the server behind it.

The files here run the server. `text/` finds the parts of a grammar in its text, `answers/` makes what the
page shows, and `page/` is the page itself.
"""
