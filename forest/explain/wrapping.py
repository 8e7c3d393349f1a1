"""Padding and wrapping text by the cells that it takes in a terminal.

A Chinese letter takes two cells and an accent none, but `str.ljust` and `textwrap` count each as one.
"""

from chartwood.forest.tree.terminal import cell_width


def padded(text: str, width: int) -> str:
    return text + " " * (width - cell_width(text))


def wrap(text: str, width: int, first: str = "", later: str = "") -> list[str]:
    """Break a text into lines at its spaces. `first` begins the first line, and `later` each other one."""
    lines: list[str] = []
    for word in text.split():
        if not lines:
            lines.append(first + word)
        elif cell_width(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(later + word)
    return lines
