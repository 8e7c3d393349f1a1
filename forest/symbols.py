"""What rules are made of: categories and words."""

import re
from typing import NamedTuple


class Word(NamedTuple):
    """A terminal. Categories are plain strings, so the word N is never the category N."""

    text: str


Symbol = str | Word

# What would end a bare category in NLTK's notation, or start something else.
_SPECIAL = re.compile(r"""[|#\[\]\s→]|^['"‘’“”„%({]|^[εϵ]$|(?<=-)>|(?<=::)=|[?*+]$|\\(?=[\Wεϵ]|$)""")


def written(symbol: Symbol) -> str:
    """A symbol in NLTK's notation. No two symbols are written alike."""
    if isinstance(symbol, str):
        return _SPECIAL.sub(r"\\\g<0>", symbol)
    quote = '"' if "'" in symbol.text and '"' not in symbol.text else "'"
    return quote + re.sub(rf"""[\s{quote}]|\\(?=[\\\s'"]|$)""", r"\\\g<0>", symbol.text) + quote


def plain(symbol: Symbol) -> str:
    """A symbol as lectures write it, with no quotes."""
    return symbol if isinstance(symbol, str) else symbol.text


def rule_text(lhs: str, rhs: tuple[Symbol, ...]) -> str:
    return " ".join([lhs, "->", *(s if isinstance(s, str) else written(s) for s in rhs)])
