"""The one reader of rules: from a file's statements, in any notation, to its entries."""

import re
from collections.abc import Callable, Collection, Sequence

from chartwood.base.errors import InputError
from chartwood.parser.grammar.draft import is_number, read_weight
from chartwood.parser.grammar.formats.lines import ARROW, EMPTY, Line, expected
from chartwood.parser.grammar.formats.notation import Notation, spaced
from chartwood.parser.grammar.formats.right_sides import RightSides
from chartwood.parser.grammar.formats.statements import NO_ARGUMENTS, Statement, Statements
from chartwood.parser.grammar.rules import Entry, Symbol, Word

_SIMPLE_CATEGORY = re.compile(r"[A-Za-z_][\w/^<>-]*")
_SIMPLE_WORD = re.compile(r"""'[\w.,:;!?&/-]+'|"[\w.,:;!?&/'-]+\"""")
_SIMPLE_WEIGHT = re.compile(r"\[[01]\.[0-9]{1,99}\]")


def read_rules(
    found: Statements, notation: Notation, defined: Collection[str], guessed: bool
) -> tuple[list[Entry], list[float]]:
    """The entries, and the weights as they were written. Bad lines go to `found.problems`."""
    entries: list[Entry] = []
    weights: list[float] = []
    read = (_with_operators if notation.operators else _literally)(notation, defined, guessed, weights)
    for rule in found.rules:
        try:
            entries += read(rule)
        except InputError as error:
            found.problems.append(str(error))
    if notation.words in ("unmarked", "alone"):
        entries = _words_marked(entries, defined, notation.words == "alone")
    return entries, weights


class _PlainRules(dict[str, Symbol | None]):
    """A short cut for large files: lines with only simple symbols, bars and weights, all set apart."""

    def __init__(self, sides: RightSides) -> None:
        self._sides = sides

    def __missing__(self, field: str) -> Symbol | None:
        symbol: Symbol | None = None
        if _SIMPLE_CATEGORY.fullmatch(field):
            symbol = field if field in self._sides.defined else None
        elif _SIMPLE_WORD.fullmatch(field):
            symbol = Word(field[1:-1])
        self[field] = symbol
        return symbol

    def entries(self, rule: Statement) -> list[Entry]:
        """Empty if the rule is not as plain as that."""
        if rule.weight is not None or not all(side.text.startswith("| ") for side in rule.sides[1:]):
            return []
        found: list[Entry] = []
        for place, text in rule.sides:
            for alternative in text[2 if found else 0 :].removesuffix(" \\").split(" | "):
                fields, weight = alternative.split(), None
                if fields and fields[-1][0] == "[" and _SIMPLE_WEIGHT.fullmatch(fields[-1]):
                    weight = float(fields.pop()[1:-1])
                rhs = tuple(map(self.__getitem__, fields))
                if not rhs or None in rhs:
                    return []
                found.append(tuple.__new__(Entry, (rule.lhs, rhs, weight, place, ())))
        return found


def _with_operators(
    notation: Notation, defined: Collection[str], guessed: bool, weights: list[float]
) -> Callable[[Statement], list[Entry]]:
    sides = RightSides(notation, defined, guessed)
    plain = _PlainRules(sides) if (notation.weight, notation.words) == ("brackets", "quoted") else None

    def read(rule: Statement) -> list[Entry]:
        if plain is not None and (found := plain.entries(rule)):
            weights.extend(entry.weight for entry in found if entry.weight)
            return found
        place = rule.sides[0].place
        if notation.words == "listed" and "(" in rule.lhs:
            raise InputError(f"{place}: {NO_ARGUMENTS}")
        alternatives = sides.read(rule.lhs, rule.sides)
        shares = [each.weight for each in alternatives]
        whole = None if rule.weight is None else read_weight(rule.weight, place)
        if whole is not None and shares[0] is None and None not in shares[1:] and len(shares) > 1:
            shares[0], whole = whole, None  # 0.6 N -> owls | 0.4 bats
        elif whole is not None and set(shares) != {None}:
            raise InputError(f"{place}: the rule has two weights: keep one of them")
        elif (
            notation.weight in ("last", "right") and len(shares) > 1 and shares.count(None) == len(shares) - 1
        ):
            at = -1 if notation.weight == "last" else 0
            whole = shares[at] if len(rule.sides) == 1 and notation.around[1] == "" else None
        if notation.required and whole is None and None in shares:
            raise expected(rule.sides[0], notation.example)
        weights.extend([whole] if whole is not None else filter(None, shares))
        entries = []
        for (variants, _, at_line), share in zip(alternatives, shares, strict=True):
            weight, among = (share, len(variants)) if whole is None else (whole, len(variants) * len(shares))
            for terms in variants:
                rhs, repeats = zip(*terms, strict=True) if terms else ((), ())
                own = weight if weight is None or among == 1 else weight / among
                entries.append(Entry(rule.lhs, rhs, own, at_line, repeats if any(repeats) else ()))
        return entries

    return read


def _literally(
    notation: Notation, defined: Collection[str], guessed: bool, weights: list[float]
) -> Callable[[Statement], list[Entry]]:
    before, after = map(spaced, notation.around)
    number = r"[^\s;]+" if notation.around[0] == ";" else r"\S+"
    last = re.compile(rf"(.*){before}\s*({number})\s*{after}" if before else rf"(|.*\s)({number})\s*{after}")
    # In the jhu format "#" needs no space before it.
    comment = "|".join(
        re.escape(m) if notation.name == "jhu" else rf"(?<!\S){re.escape(m)}" for m in notation.comments
    )
    comment += r"(?!\s*[-+]?\.?\d\S*\s*(?:$|#))" * (
        notation.around[0] == "#" and notation.comments[-1:] == ("#",)
    )
    arrow = re.compile(rf"(?<!\S){ARROW}(?!\S)")

    def read(rule: Statement) -> list[Entry]:
        (place, text), weight = rule.sides[0], rule.weight
        if len(rule.sides) > 1:
            raise expected(rule.sides[1], notation.example)
        if comment:
            text = re.split(comment, text, maxsplit=1)[0].rstrip()
        if notation.weight == "last":
            match = last.fullmatch(text)
            if match and (notation.required or is_number(match[2]) or re.match(r"\.?\d", match[2])):
                text, weight = match.groups()
            elif notation.required:
                raise expected(Line(place, f"{rule.lhs} … {text}"), notation.example)
        if notation.arrow is not None and arrow.search(text):
            raise InputError(f"{place}: a second arrow: give each rule a line of its own")
        rhs = tuple(text.split())
        value = None if weight is None else read_weight(weight, place)
        weights.extend([value] if value else [])
        return [Entry(rule.lhs, () if len(rhs) == 1 and rhs[0] in EMPTY else rhs, value, place)]

    return read


def _words_marked(entries: Sequence[Entry], defined: Collection[str], alone: bool) -> list[Entry]:
    """Make a word of each symbol that is never a left side; with `alone`, only if it stands alone."""

    def marked(entry: Entry) -> tuple[Symbol, ...]:
        # Treebanks tag punctuation with itself: ", -> ," is no cycle.
        if entry.rhs == (entry.lhs,) and re.fullmatch(r"\W+|-[LR][RSC]B-", entry.lhs):
            return (Word(entry.lhs),)
        if alone and len(entry.rhs) > 1:
            return entry.rhs
        return tuple(Word(s) if isinstance(s, str) and s not in defined else s for s in entry.rhs)

    return [entry._replace(rhs=marked(entry)) for entry in entries]
