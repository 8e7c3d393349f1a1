"""The passes over a packed forest. Each computes a number, a tree or a smaller forest from it."""
