"""Measuring, padding and wrapping text by the cells that it takes in a terminal.

A Chinese letter takes two cells and an accent none, but `len`, `str.ljust` and `textwrap` count each as one.
"""

import unicodedata

from rich.cells import cell_len


def cell_width(text: str) -> int:
    """Return the number of cells that a line of text takes in a terminal."""
    return cell_len(text) + len(uncounted_vowels(text))


def uncounted_vowels(text: str) -> list[str]:
    """Return the vowel signs that take a cell, but which Rich counts as none.

    In Devanagari and related scripts some vowel signs stand beside their consonant. Unicode calls them
    spacing marks (Mc), and the C library's wcwidth, which many terminals follow, gives each a cell.
    """
    if text.isascii():
        return []
    return [letter for letter in text if unicodedata.category(letter) == "Mc" and cell_len(letter) == 0]


def padded(text: str, width: int) -> str:
    return text + " " * (width - cell_width(text))


def cropped(text: str, width: int) -> str:
    """Return the longest beginning of a text that fits into `width` cells."""
    end = 0
    while end < len(text) and cell_width(text[: end + 1]) <= width:
        end += 1
    return text[:end]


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
