"""The symbols that rules are made of, categories and words, and how they are written in a grammar."""

import re
from typing import NamedTuple


class Word(NamedTuple):
    """A word in a rule. Categories are plain strings, so the word N is never the category N.

    Attributes:
        text: The word itself.

    Example:
        >>> import chartwood
        >>> print(chartwood.Rule("Letter", (chartwood.Word("N"),)), chartwood.Rule("NP", ("N",)), sep="; ")
        Letter -> 'N'; NP -> N
    """

    text: str


Symbol = str | Word


class Production(NamedTuple):
    """A rule without its weight. It prints as in NLTK, and equals the first two fields of a grammar's rule.

    Attributes:
        lhs: The category on the left.
        rhs: The symbols on the right. A category is a string, and a word is a `Word`.

    Example:
        >>> import chartwood
        >>> (rule,) = chartwood.Tree("N", ["dogs"]).productions()
        >>> rule, rule.lhs, rule.rhs[0].text, rule.is_lexical()
        (N -> 'dogs', 'N', 'dogs', True)
    """

    lhs: str
    rhs: tuple[Symbol, ...]

    def is_lexical(self) -> bool:
        """Tell a rule with words from one of categories alone.

        Returns:
            Whether the right side has a word.

        Example:
            >>> import chartwood
            >>> chartwood.Production("S", ("NP", "VP")).is_lexical()
            False
        """
        return any(isinstance(symbol, Word) for symbol in self.rhs)

    def __repr__(self) -> str:
        return rule_text(self.lhs, self.rhs)


# The characters of a category that need a backslash before them in NLTK's notation.
_SPECIAL = re.compile(
    r"""
      [|\#\[\]\s→]        # anywhere: what would end the category
    | ^['"‘’“”„%({]       # at its start: what would open a word, a directive or a group
    | ^[εϵ]$              # alone: the sign for an empty right side
    | (?<=-)>             # the end of the arrow ->
    | (?<=::)=            # the end of the arrow ::=
    | [?*+]$              # at its end: a repetition mark
    | \\(?=[\Wεϵ]|$)      # a backslash that would itself be read as an escape
    """,
    re.VERBOSE,
)
_ESCAPED = r"\\\g<0>"  # for re.sub: a backslash, and then what matched


def written(symbol: Symbol) -> str:
    """Write a symbol in NLTK's notation. No two symbols are written alike."""
    if isinstance(symbol, str):
        return _SPECIAL.sub(_ESCAPED, symbol)
    quote = '"' if "'" in symbol.text and '"' not in symbol.text else "'"
    # A word escapes white space, its own quote, and a backslash that would be read as an escape.
    special = rf"""[\s{quote}]|\\(?=[\\\s'"]|$)"""
    return quote + re.sub(special, _ESCAPED, symbol.text) + quote


def plain(symbol: Symbol) -> str:
    """Write a symbol as lectures do, with no quotes."""
    return symbol if isinstance(symbol, str) else symbol.text


def rule_text(lhs: str, rhs: tuple[Symbol, ...]) -> str:
    """Write a rule for people to read: words are quoted, and categories are not escaped."""
    daughters = [symbol if isinstance(symbol, str) else written(symbol) for symbol in rhs]
    return " ".join([lhs, "->", *daughters])


def words_in(text: str) -> list[Word]:
    """Cut what was given as one word: "new york" is two. A space alone is one, in a grammar of characters."""
    if text.isspace():
        return [Word(text)]
    return [Word(word) for word in text.split()]
