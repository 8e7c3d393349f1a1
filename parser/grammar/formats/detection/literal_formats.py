"""Telling apart the literal formats: those without operators, in which each field is a symbol as it stands.

They are columns, bitpar, jhu and johnson, with the weight first, and columbia and trailing, with it last.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from chartwood.base.advice import format_option, lexicon_option, option
from chartwood.base.errors import listed
from chartwood.parser.grammar.formats.notation import BARE, NAMED, Notation
from chartwood.parser.grammar.formats.statements import Statement


def literal_format(
    notation: Notation,
    rules: Sequence[Statement],
    sides: Sequence[str],
    defined: Collection[str],
    lexicon: str | None,
    has_tabs: bool,
    notes: list[str],
) -> Notation:
    """Complete a layout to one of the literal formats, or to a variant of one.

    `sides` is a sample of the right sides with only their symbols, `defined` has the categories with rules,
    and `lexicon` names the layout of a lexicon file, if one is given.
    """
    words = "unmarked"
    if notation.weight == "first" and notation.arrow is None:
        name = _format_of_columns(rules, sides, defined, lexicon, has_tabs, notes)
        words = NAMED[name].words
    elif notation.weight == "first":
        name = "johnson"
    elif notation.around.before == ";":
        name = "columbia"
    else:
        name = "trailing"
        words = _trailing_words(notation, sides, defined, lexicon)

    comments = [mark for mark in notation.comments if mark != "#"]
    if _hash_starts_comments(name, notation, rules, defined, lexicon):
        comments.append("#")
    notation = replace(notation, name=name, words=words, operators=False, comments=tuple(comments))
    named = NAMED[name]
    if notation.weight == named.weight and notation.around == named.around:
        return replace(notation, required=named.required, start="conventional")
    return replace(notation, start="root")


def _format_of_columns(
    rules: Sequence[Statement],
    sides: Sequence[str],
    defined: Collection[str],
    lexicon: str | None,
    has_tabs: bool,
    notes: list[str],
) -> str:
    """Name the format of "0.5 NP Det N". A symbol without rules is a word in jhu, and else a tag."""
    undefined = list(dict.fromkeys(s for side in sides for s in side.split() if s not in defined))
    are_tags = all(symbol == symbol.upper() for symbol in undefined)
    if lexicon == "bitpar":
        return "bitpar"
    if lexicon:
        return "columns" if are_tags or not has_tabs else "jhu"
    if are_tags and not has_tabs and any(map(str.isalpha, undefined)):
        notes.append(
            f"{rules[0].sides[0].place}: read as columns with no lexicon, so {listed(undefined, 3)} are "
            f"tags: give the lexicon with {lexicon_option()}, or use {option('tagged', True)}; "
            f"if they are words, give {format_option('jhu')}"
        )
        return "columns"
    return "jhu"


def _trailing_words(
    notation: Notation, sides: Sequence[str], defined: Collection[str], lexicon: str | None
) -> str:
    """Decide how the trailing format's words are told from its categories."""
    among_others = [symbol for side in sides if " " in side or "\t" in side for symbol in side.split()]
    if any(symbol not in defined and symbol != symbol.upper() for symbol in among_others):
        return "unmarked"
    if lexicon and notation.around == BARE:
        return "lexicon"
    return "alone" if notation.arrow is None else "unmarked"


def _hash_starts_comments(
    name: str, notation: Notation, rules: Sequence[Statement], defined: Collection[str], lexicon: str | None
) -> bool:
    """Whether "#" starts a comment in this file. In a treebank's grammar it is a tag and a word."""
    if "#" in defined or (name == "columns" and not lexicon):
        return False
    if name == "jhu" or notation.around.before == "#":
        return True
    sides = [rule.sides[0].text for rule in rules]
    if any(re.match(r"#(\s|$)", side) for side in sides):  # a comment would leave that rule empty
        return False
    return any(re.search(r"\s#", side) for side in sides)
