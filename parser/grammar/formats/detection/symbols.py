"""Working out how a file writes its symbols: with quotes, brackets or commas, and with operators or none.

This completes the layout that layouts.py found. It comes second because it needs `defined`, the categories
that have rules in any of the grammar's files.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from chartwood.parser.grammar.draft import CONVENTIONAL_STARTS, is_number
from chartwood.parser.grammar.formats.comments import masked
from chartwood.parser.grammar.formats.detection.literal_formats import literal_format
from chartwood.parser.grammar.formats.detection.sampling import SAMPLE, how_many, spread, two_ways
from chartwood.parser.grammar.formats.lines import EMPTY, Line, any_of
from chartwood.parser.grammar.formats.notation import NAMED, NUMBER, Notation
from chartwood.parser.grammar.formats.statements import ESCAPE, QUOTES, Statement

_QUOTED = re.compile(r"""['"‘“].*['"’”][?*+]?""")
_ANY_QUOTE = re.compile(f"[{QUOTES}]")
_CLITIC = re.compile("['’](s|re|ve|ll|d|m|em)")
# Other words that begin with an apostrophe, for a letter that is left out.
_ELISION = re.compile(r"(?i)['‘’](t(is|was|were|will|would|ain't)?|till?|cause|cos|bout|round|n|\d\ds?)|’\w+")
_APOSTROPHE_FIRST = re.compile(r"['‘’]\w(?:[\w'’-]*\w)?")
_QUOTATION = r"""'[^']*'(?!\w)|"[^"]*"(?!\w)"""
_FIELD = re.compile(rf"{_QUOTATION}|\S+")
_SYMBOL = re.compile(rf"{_QUOTATION}|[^\s|,(){{}}]+")
_WORD_LIST = re.compile(r"(?<![\w\\])\[([^\[\]=]*)\]")
_ANY_BRACKETS = re.compile(r"<[^<>]*>|\[[^\[\]]*\]|\{[^{}]*\}")
_ANY_COMMA = re.compile(r"\S\s*,\s*(?=\S)")
_COMMA_AFTER_NAME = re.compile(
    r"""
    [^\s\d,] , \s* (?=[^\s,])           # not the comma of 1,000, nor one that stands apart as a word
    | [^\W\d] \d+ , \s* (?=\D)          # a name may end in digits, as X1 does
    """,
    re.VERBOSE,
)
_GROUP_OF_NAMES = re.compile(r"\w+(\|\w+)+\}?|\{\w+(\|\w+)*\}?|\(\w+\)")  # a|b, {a|b} or (a)


def with_symbols(
    notation: Notation,
    lines: Sequence[Line],
    rules: Sequence[Statement],
    defined: Collection[str],
    lexicon: str | None,
    notes: list[str],
) -> Notation:
    """Complete a layout to a notation. `lexicon` names the layout of a lexicon file, if one is given."""
    sides = [_symbols_of(side.text, notation) for rule in spread(rules) for side in rule.sides]
    notation = _with_word_style(notation, rules, sides, defined)
    formulas = notation.words == "unmarked" and any(re.search(r"\w [+*] \w", side) for side in sides)
    notation = replace(notation, commas=_has_commas(sides, defined, notation), formulas=formulas)
    if "#" in defined:
        notation = replace(notation, comments=tuple(mark for mark in notation.comments if mark != "#"))
    if notation.weight == "brackets":
        notation = replace(notation, name=_nearest_format(notation))
        return _johnson_if_unweighted(notation, lines, rules, notes)
    # With its weights elsewhere, the file may come from a treebank, in which any sign can be a word.
    is_handwritten = (
        notation.words != "unmarked" or notation.commas or notation.ending or notation.weight == "right"
    )
    if is_handwritten or _has_operators(rules, sides, defined, notation):
        return replace(notation, name=_nearest_format(notation), start="root")
    has_tabs = any("\t" in line.text for line in lines[:SAMPLE])
    return literal_format(notation, rules, sides, defined, lexicon, has_tabs, notes)


@lru_cache(1024)  # the workbench reads the same lines again after each key
def _symbols_of(text: str, notation: Notation) -> str:
    """Strip a right side of its weights, its comment and its closing mark."""
    hidden = masked(text)
    # The stretches between the weights. Masking keeps every character in its place.
    starts, ends = [0], []
    for weight in re.finditer(_weight_in_side(notation), hidden):
        ends.append(weight.start())
        starts.append(weight.end())
    stretches = [slice(start, end) for start, end in zip(starts, [*ends, len(text)], strict=True)]
    text = " ".join(text[stretch] for stretch in stretches)
    hidden = " ".join(hidden[stretch] for stretch in stretches)

    if comment := re.search(rf"(?<!\S)(?:{any_of(notation.possible_comments)})", hidden):
        text = text[: comment.start()]
    return text.strip().removesuffix(notation.ending).strip()


def _weight_in_side(notation: Notation) -> str:
    """Return a pattern for a weight where the notation has it in a right side."""
    weight = notation.unnamed_weight_pattern
    if notation.weight == "right":
        return rf"(?:^|(?<=\|))\s*{weight}"
    if notation.weight == "last":
        start_of_field = "" if notation.around.before else r"(?<!\S)"
        return rf"{start_of_field}{weight}(?=\s*(?:$|\||#|[.;]$))"
    return rf"[\[(]\s*(?:[pP]\s*=\s*)?{NUMBER}\s*[\])]"


def _with_word_style(
    notation: Notation, rules: Sequence[Statement], sides: Sequence[str], defined: Collection[str]
) -> Notation:
    """Set how the notation marks its words: in lists, in quotes, or not at all."""
    if notation.words == "unangled":
        return notation
    if _has_word_lists(sides, defined, notation):
        return replace(notation, words="listed", comments=notation.possible_comments)
    # One quoted word decides in the usual notation. The others may have a treebank's quotes as words.
    is_quoted = (
        _has_quotes(rules, defined) if notation.weight == "brackets" else _mostly_quoted(sides, defined)
    )
    return replace(notation, words="quoted") if is_quoted else notation


def _undefined(sides: Sequence[str], defined: Collection[str]) -> list[str]:
    """List the symbols of the right sides that have no rules, leaving out operators and ε."""
    symbols = []
    for side in sides:
        for field in _FIELD.findall(side):
            if field not in defined:
                symbols += _SYMBOL.findall(field)
    return [
        symbol for symbol in symbols if symbol not in defined and symbol.rstrip("?*+") not in ("", *EMPTY)
    ]


def _has_quotes(rules: Sequence[Statement], defined: Collection[str]) -> bool:
    """Whether a word is quoted anywhere in the rules.

    A leading ' is ambiguous: in 'tis it is an apostrophe, but 'pirate has lost its closing quote. Unless the
    word is a known one like 'tis, its ' counts as an apostrophe only if the file has bare words, and no
    quotation that is closed.
    """
    is_doubtful = False
    for alternative in _alternatives(rules, with_quote=True):
        fields = alternative.split()
        opening = [field for field in fields if _opens_quotation(field, defined)]
        if opening and any(field[-1] in QUOTES for field in fields):
            return True
        for field in opening:
            if not _APOSTROPHE_FIRST.fullmatch(field):
                return True
            is_doubtful = is_doubtful or not _ELISION.fullmatch(field)
    if not is_doubtful:
        return False
    bare = (field for alternative in _alternatives(rules, with_quote=False) for field in alternative.split())
    return not any(field.isalpha() and field.islower() and field not in defined for field in bare)


def _alternatives(rules: Sequence[Statement], with_quote: bool) -> Iterator[str]:
    """Yield the text of each alternative that holds a quotation mark, or of each that holds none."""
    for rule in rules:
        for side in rule.sides:
            if with_quote and not _ANY_QUOTE.search(side.text):
                continue
            for alternative in re.split(r"(?<!\S)#", side.text)[0].split("|"):
                if bool(_ANY_QUOTE.search(alternative)) == with_quote:
                    yield alternative


def _opens_quotation(field: str, defined: Collection[str]) -> bool:
    """The clitics of English, such as 's, open none. Nor do categories such as Penn's ''."""
    if field in defined and not (ESCAPE.search(field) or re.fullmatch("['\"].+['\"]", field)):
        return False
    if field[0] in QUOTES:
        return not _CLITIC.fullmatch(field)
    # NLTK needs no space between a category and a word: Det'owl'.
    glued = re.match(r"""(?P<before>[^'"]+)(['"])[^'"]+\2""", field)
    return glued is not None and all(name in defined for name in re.findall(r"[^,({\[]+", glued["before"]))


def _mostly_quoted(sides: Sequence[str], defined: Collection[str]) -> bool:
    """Whether most words are quoted. A bare symbol in capitals does not count: it may be a tag."""
    words = [
        symbol for symbol in _undefined(sides, defined) if _QUOTED.fullmatch(symbol) or not symbol.isupper()
    ]
    quoted = how_many(words, lambda word: len(word) > 2 and _QUOTED.fullmatch(word))
    return quoted > len(words) / 2


def _has_word_lists(sides: Sequence[str], defined: Collection[str], notation: Notation) -> bool:
    """Whether words stand in square brackets, as in Prolog."""
    if not any("[" in side for side in sides):
        return False
    sides = [masked(side) for side in sides]
    contents = [inside.strip() for side in sides for inside in _WORD_LIST.findall(side)]
    # Brackets also hold weights, features such as +AUX, and optional categories.
    lists = [inside for inside in contents if not is_number(inside) and not re.match(r"[-+]\w", inside)]
    words_outside = _undefined([_WORD_LIST.sub(" ", side).replace(";", " ") for side in sides], defined)
    if lists and notation.ending == "." and notation.arrow == "":  # all else says that it is Prolog
        return len(lists) >= how_many(words_outside, lambda word: word[0] == "'")
    of_words = [inside for inside in lists if not any(s in defined for s in re.split(r"[\s,|]+", inside))]
    return any(of_words) and len(of_words) > len(words_outside)


def _has_commas(sides: Sequence[str], defined: Collection[str], notation: Notation) -> bool:
    """Whether commas stand between the symbols, more than five times as often as a space alone does."""
    if notation.is_prolog:
        return True
    comma = _COMMA_AFTER_NAME
    if notation.words != "unmarked":  # then a comma that is a word is marked as one
        comma = _ANY_COMMA
        sides = [masked(side) for side in sides]
    if len(defined) < 2 or "," in defined or not any("," in side for side in sides):
        return False
    commas = spaces = 0
    for side in sides:
        for alternative in _ANY_BRACKETS.sub("x", side).split("|"):
            fields = alternative.split()
            if all(field in defined for field in fields):  # any commas are parts of names
                spaces += len(fields[1:])
            else:
                commas += len(comma.findall(alternative))
                spaces += len(re.findall(r"[^\s,]\s+(?=[^\s,])", alternative))
    return commas > 5 * spaces


def _has_operators(
    rules: Sequence[Statement], sides: Sequence[str], defined: Collection[str], notation: Notation
) -> bool:
    """Whether bars, groups and repetition have their meaning, in a notation that usually has none."""
    if "|" in defined or "|" in sides:
        return False
    if any(len(rule.sides) > 1 for rule in rules) or any(" | " in side for side in sides):
        return True
    bar_after_weight = re.compile(r"\d\s*\|\s*\w")
    if notation.weight == "last" and any(bar_after_weight.search(r.sides[0].text) for r in rules[:SAMPLE]):
        return True
    with_operator = how_many(sides, lambda side: any(_has_operator(field, defined) for field in side.split()))
    # In a grammar as large as a treebank's, one word in fifty may look like an operator by accident.
    accidents = len(sides) // 50 if len(sides) > 300 else 0
    return with_operator > accidents


def _has_operator(field: str, defined: Collection[str]) -> bool:
    if field in defined:
        return False
    name = field.strip("(){}[]?*+")
    return _GROUP_OF_NAMES.fullmatch(field) is not None or (name in defined and name[-1].isalnum())


def _nearest_format(notation: Notation) -> str:
    if notation.words == "quoted":
        return "nltk"
    if notation.weight == "first":
        return "jhu" if notation.arrow is None else "johnson"
    return "textbook"


def _johnson_if_unweighted(
    notation: Notation, lines: Sequence[Line], rules: Sequence[Statement], notes: list[str]
) -> Notation:
    """Tell Johnson's format without weights from the textbook's. Only their start symbols differ."""
    left_sides = [rule.lhs for rule in rules]
    start = next((symbol for symbol in CONVENTIONAL_STARTS if symbol in left_sides), None)
    if notation != NAMED["textbook"] or start is None or start == left_sides[0]:
        return notation
    texts = [line.text for line in lines if line.text[0] != "#"]
    has_long_arrows = how_many(texts, lambda text: "-->" in text) >= len(rules)
    has_textbook_syntax = any(text[0] == "%" or text[-1] in "])" or "|" in text for text in texts)
    if has_textbook_syntax or not has_long_arrows:
        return notation
    difference = f"which starts at {left_sides[0]}, not {start}"
    notes.append(two_ways(rules[0].sides[0], "johnson", "textbook", difference))
    return NAMED["johnson"]
