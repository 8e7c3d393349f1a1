"""Working out how a file writes its symbols: quotes, commas and operators. That takes the categories."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from chartwood.base.errors import listed
from chartwood.parser.grammar.draft import CONVENTIONAL_STARTS, is_number
from chartwood.parser.grammar.formats.layouts import SAMPLE, two_ways
from chartwood.parser.grammar.formats.lines import Line
from chartwood.parser.grammar.formats.notation import NAMED, NUMBER, Notation
from chartwood.parser.grammar.formats.statements import ESCAPE, QUOTES, Statement, masked

_QUOTED = re.compile(r"""['"‘“].*['"’”][?*+]?""")
_ANY_QUOTE = re.compile(f"[{QUOTES}]")
_CLITIC = re.compile("['’](s|re|ve|ll|d|m|em)")
_SYMBOL = re.compile(r"""'[^']*'(?!\w)|"[^"]*"(?!\w)|[^\s|,(){}]+""")


def with_symbols(
    notation: Notation,
    lines: Sequence[Line],
    rules: Sequence[Statement],
    defined: Collection[str],
    lexicon: str | None,
    notes: list[str],
) -> Notation:
    """The whole notation. `lexicon` is the layout of a lexicon file, if there is one."""
    some = rules[:: len(rules) // SAMPLE + 1]
    sides = [_symbols_of(side.text, notation, defined) for rule in some for side in rule.sides]
    by_hand = notation.weight == "brackets"  # and not perhaps by a program, with any sign for a word
    if notation.words != "unangled":
        if _has_lists(sides, defined, notation):
            comments = ("%", *notation.comments) if notation.ending == "." else notation.comments
            notation = replace(notation, words="listed", comments=tuple(dict.fromkeys(comments)))
        elif _has_quotes(rules, defined) if by_hand else _mostly_quoted(sides, defined):
            notation = replace(notation, words="quoted")
    formulas = notation.words == "unmarked" and any(re.search(r"\w [+*] \w", side) for side in sides)
    notation = replace(notation, commas=_has_commas(sides, defined, notation), formulas=formulas)
    if "#" in defined:
        notation = replace(notation, comments=tuple(mark for mark in notation.comments if mark != "#"))
    if by_hand:
        named = replace(notation, name="nltk" if notation.words == "quoted" else "textbook")
        return _unweighted_johnson(named, lines, rules, notes)
    marked = notation.words != "unmarked" or notation.commas or notation.ending or notation.weight == "right"
    if marked or _has_operators(rules, sides, defined, notation):
        return replace(notation, name=_nearest(notation), start="root")
    tabbed = any("\t" in line.text for line in lines[:SAMPLE])
    return _literal(notation, rules, sides, defined, lexicon, tabbed, notes)


def _symbols_of(text: str, notation: Notation, defined: Collection[str]) -> str:
    """A right side without its weights, comment and closing mark."""
    hidden = masked(text)
    weight = notation.weight_pattern.replace("?P<weight>", "?:")
    if notation.weight == "last":
        weight = r"(?<!\S)" * (not notation.around[0]) + rf"{weight}(?=\s*(?:$|\||#|[.;]$))"
    elif notation.weight == "right":
        weight = rf"(?:^|(?<=\|))\s*{weight}"
    else:
        weight = rf"[\[(]\s*(?:[pP]\s*=\s*)?{NUMBER}\s*[\])]"
    for match in reversed(list(re.finditer(weight, hidden))):
        text, hidden = (each[: match.start()] + " " + each[match.end() :] for each in (text, hidden))
    marks = (
        "|".join(re.escape(mark) for mark in (*notation.comments, *"%" * (notation.ending == "."))) or "(?!)"
    )
    comment = re.search(rf"(?<!\S)(?:{marks})", hidden)
    return text[: comment.start() if comment else None].strip().removesuffix(notation.ending).strip()


def _undefined(sides: Sequence[str], defined: Collection[str]) -> list[str]:
    fields = (field for side in sides for field in re.findall(r"""'[^']*'(?!\w)|"[^"]*"(?!\w)|\S+""", side))
    parts = (part for field in fields if field not in defined for part in _SYMBOL.findall(field))
    return [part for part in parts if part not in defined and part.rstrip("?*+") not in ("", *"εϵ")]


def _has_quotes(rules: Sequence[Statement], defined: Collection[str]) -> bool:
    """Whether a word is quoted anywhere. The clitics of English and Penn's '' are no quotes."""

    def is_quoted(token: str) -> bool:
        if token in defined and not (ESCAPE.search(token) or re.fullmatch("['\"].+['\"]", token)):
            return False
        glued = re.match(r"""([^'"]+)(['"])[^'"]+\2""", token)
        return (token[0] in QUOTES and not _CLITIC.fullmatch(token)) or bool(
            glued and all(part in defined for part in re.findall(r"[^,({\[]+", glued[1]))
        )

    some = (side.text for rule in rules for side in rule.sides if _ANY_QUOTE.search(side.text))
    texts = (re.split(r"(?<!\S)#", text)[0] for text in some)
    return any(is_quoted(token) for text in texts for token in re.findall(r"[^\s|]+", text))


def _mostly_quoted(sides: Sequence[str], defined: Collection[str]) -> bool:
    others = [
        symbol for symbol in _undefined(sides, defined) if not symbol.isupper() or _QUOTED.fullmatch(symbol)
    ]
    quoted = sum(len(symbol) > 2 and _QUOTED.fullmatch(symbol) is not None for symbol in others)
    return 2 * quoted > len(others)


def _has_lists(sides: Sequence[str], defined: Collection[str], notation: Notation) -> bool:
    """Whether words stand in square brackets, as in Prolog."""
    if not any("[" in side for side in sides):
        return False
    bracketed = re.compile(r"(?<![\w\\])\[([^\[\]=]*)\]")
    lists = [inside.strip() for side in sides for inside in bracketed.findall(masked(side))]
    lists = [inside for inside in lists if not is_number(inside) and not re.match(r"[-+]\w", inside)]
    words = [inside for inside in lists if not any(part in defined for part in re.split(r"[\s,|]+", inside))]
    outside = _undefined([bracketed.sub(" ", masked(side)).replace(";", " ") for side in sides], defined)
    if notation.ending == "." and notation.arrow == "" and lists:
        return len(lists) >= sum(symbol[0] == "'" for symbol in outside)
    return len(words) > len(outside) and any(words)


def _has_commas(sides: Sequence[str], defined: Collection[str], notation: Notation) -> bool:
    """Whether commas stand between symbols, where hardly ever a space alone does."""
    if notation.is_prolog:
        return True
    marked = notation.words != "unmarked"
    sides = list(map(masked, sides)) if marked else sides
    if "," in defined or not any("," in side for side in sides):
        return False
    commas = spaces = 0
    for side in sides:
        for alternative in re.sub(r"<[^<>]*>|\[[^\[\]]*\]|\{[^{}]*\}", "x", side).split("|"):
            if all(field in defined for field in alternative.split()):
                spaces += len(alternative.split()[1:])
                continue
            commas += len(
                re.findall(
                    r"\S\s*,\s*(?=\S)" if marked else r"[^\s\d,],\s*(?=[^\s,])|[^\W\d]\d+,\s*(?=\D)",
                    alternative,
                )
            )
            spaces += len(re.findall(r"[^\s,]\s+(?=[^\s,])", alternative))
    return commas > 5 * spaces and len(defined) > 1


def _has_operators(
    rules: Sequence[Statement], sides: Sequence[str], defined: Collection[str], notation: Notation
) -> bool:
    """A treebank's words can look like operators, but only a few among many."""
    if "|" in defined or "|" in sides:
        return False
    if any(len(rule.sides) > 1 for rule in rules) or any(" | " in side for side in sides):
        return True

    def is_operator(field: str) -> bool:
        name = field.strip("(){}[]?*+")
        plain = re.fullmatch(r"\w+(\|\w+)+\}?|\{\w+(\|\w+)*\}?|\(\w+\)", field)
        return field not in defined and (
            bool(plain) or (name != field and name in defined and name[-1].isalnum())
        )

    found = sum(any(map(is_operator, side.split())) for side in sides)
    barred = notation.weight == "last" and any(
        re.search(r"\d\s*\|\s*\w", rule.sides[0].text) for rule in rules[:SAMPLE]
    )
    return found > len(sides) // 50 * (len(sides) > 300) or barred


def _nearest(notation: Notation) -> str:
    if notation.words == "quoted":
        return "nltk"
    if notation.weight == "first":
        return "jhu" if notation.arrow is None else "johnson"
    return "textbook"


def _unweighted_johnson(
    notation: Notation, lines: Sequence[Line], rules: Sequence[Statement], notes: list[str]
) -> Notation:
    """Johnson's format without weights is the textbook's, but for its start symbol."""
    defined = [rule.lhs for rule in rules]
    start = next((symbol for symbol in CONVENTIONAL_STARTS if symbol in defined), None)
    if notation != NAMED["textbook"] or start in (None, *defined[:1]):
        return notation
    texts = [line.text for line in lines if line.text[0] != "#"]
    if sum("-->" in text for text in texts) < len(rules) or any(
        text[0] == "%" or text[-1] in "])" or "|" in text for text in texts
    ):
        return notation
    notes.append(
        two_ways(rules[0].sides[0], "johnson", "textbook", f"which starts at {defined[0]}, not {start}")
    )
    return NAMED["johnson"]


def _literal(
    notation: Notation,
    rules: Sequence[Statement],
    sides: Sequence[str],
    defined: Collection[str],
    lexicon: str | None,
    tabbed: bool,
    notes: list[str],
) -> Notation:
    """One of the named formats that take each field as it stands, or a variant of it."""
    name = {("first", True): "jhu", ("first", False): "johnson"}.get(
        (notation.weight, notation.arrow is None)
    )
    name = name or ("columbia" if notation.around[0] == ";" else "trailing")
    words = "unmarked"
    if name == "jhu":
        undefined = list(dict.fromkeys(s for side in sides for s in side.split() if s not in defined))
        are_tags = all(symbol == symbol.upper() for symbol in undefined)
        if lexicon and (are_tags or not tabbed or lexicon == "bitpar"):
            name, words = "bitpar" if lexicon == "bitpar" else "columns", "lexicon"
        elif not lexicon and not tabbed and are_tags and any(map(str.isalpha, undefined)):
            name, words = "columns", "lexicon"
            notes.append(
                f"{rules[0].sides[0].place}: read as columns with no lexicon, so "
                f"{listed(undefined, 3)} are tags: "
                "give the lexicon with -l, or use --tagged; if they are words, give --grammar-format jhu"
            )
    elif name == "trailing" and not any(
        s != s.upper() and s not in defined
        for side in sides
        if " " in side.replace("\t", " ")
        for s in side.split()
    ):
        words = (
            "lexicon"
            if lexicon and notation.around == ("", "")
            else "alone"
            if notation.arrow is None
            else words
        )
    # "#" starts a comment unless it is a tag or a word here.
    is_symbol = "#" in defined or (name == "columns" and not lexicon)
    is_symbol |= name != "jhu" and any(
        re.match(r"#(\s|$)", rule.sides[0].text) and notation.around[0] != "#" for rule in rules
    )
    commented = (
        name == "jhu"
        or notation.around[0] == "#"
        or any(re.search(r"\s#", rule.sides[0].text) for rule in rules)
    )
    comments = tuple(mark for mark in notation.comments if mark != "#") + ("#",) * (
        commented and not is_symbol
    )
    named = NAMED[name]
    is_named = (notation.weight, notation.around) == (named.weight, named.around)
    return replace(
        notation,
        name=name,
        words=words,
        operators=False,
        comments=comments,
        required=named.required if is_named else notation.required,
        start="conventional" if is_named else "root",
    )
