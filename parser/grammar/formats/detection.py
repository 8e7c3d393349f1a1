"""Telling the formats apart by content.

Most lines decide, not all: a bad line then gets its own error, and never changes how the rest are read.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from chartwood.base.errors import InputError, listed
from chartwood.parser.grammar.draft import CONVENTIONAL_STARTS, is_number
from chartwood.parser.grammar.formats.arrows import has_quotes, head_of
from chartwood.parser.grammar.formats.lines import ARROW, Line
from chartwood.parser.grammar.formats.native import HEADER
from chartwood.parser.grammar.formats.tabular import COLLINS_FIELDS, LEXICONS

_SAMPLE = 2000  # lines


class Layout(NamedTuple):
    """A lexicon file's order of columns, and a note if another would fit as well."""

    name: str
    doubts: list[str]


def _sample(lines: Sequence[Line]) -> list[Line]:
    return [line for line in lines[:: len(lines) // _SAMPLE + 1] if line.text[0] not in "#%"]


def _most(lines: Sequence[Line], test: Callable[[str], object]) -> bool:
    return bool(lines) and 2 * sum(bool(test(line.text)) for line in lines) >= len(lines)


def _two_ways(line: Line, taken: str, other: str, difference: str) -> str:
    return (
        f"{line.place}: read as {taken}, but it could be {other}, {difference}: --grammar-format settles it"
    )


def detect(lines: Sequence[Line], lexicon: Layout | None, notes: list[str]) -> str:
    """The grammar's format. Where it could be another that reads differently, `notes` says so."""
    if any(line.text.startswith(HEADER[:6]) for line in lines[:20]):
        return "chartwood"
    sample = _sample(lines)
    arrows = [line for line in sample if re.search(rf"(?<!\S){ARROW}", line.text) or _tight_arrow(line.text)]
    continuations = sum(line.text[0] in "|'\"" or line.text[-1] == "\\" for line in sample)
    if arrows and 2 * (len(arrows) + continuations) >= len(sample):
        return _with_arrows(lines, arrows, bool(lexicon), notes)
    if _most(sample, lambda text: "".join(text.split()[1:2]) in COLLINS_FIELDS):
        return "collins"
    if _most(sample, lambda text: is_number(text.split()[0])):
        if lexicon:
            notes += lexicon.doubts
            return "bitpar" if lexicon.name == "bitpar" else "columns"
        return _one_file(lines, notes)
    if _most(sample, lambda text: is_number(text.split()[-1]) and ";" not in text.split()[-2:-1]):
        return "trailing"
    if sample and sample[0].text[0] == "(":
        raise InputError(
            f"{sample[0].place}: this looks like trees: make a grammar of them with chartwood train"
        )
    return "nltk"  # whose reader says what is wrong


def _tight_arrow(text: str) -> bool:
    """A->B, but not the -RRB-> that ends a binarised category of another format."""
    head = head_of(text)
    return head is not None and "<" not in (head[2] or "<")[1:]


def _with_arrows(lines: Sequence[Line], rules: Sequence[Line], lexicon: bool, notes: list[str]) -> str:
    if _most(rules, lambda text: ";" in text and is_number(text.rpartition(";")[2].strip())):
        return "columbia"
    if any(is_number(line.text.split()[0]) and not head_of(line.text) for line in rules):
        return "johnson"
    sides = [re.split(ARROW, line.text, maxsplit=1)[1].split() for line in rules]
    quotes = any(re.fullmatch(r"""['"‘“].+['"’”]""", symbol) for side in sides for symbol in side)
    bars = any("|" in side or "(p" in side for side in sides)
    weights = [side[-1] for side in sides if len(side) > 1 and is_number(side[-1])]
    if 2 * len(weights) > len(rules) and not quotes and not bars:
        if lexicon or not all(weight.isdigit() for weight in weights):
            return "trailing"
        if len(weights) == len(rules):
            notes.append(_two_ways(rules[0], "trailing", "textbook", "where the last numbers are words"))
            return "trailing"
    if has_quotes(lines):
        return "nltk"
    if all("-->" in line.text for line in rules) and not bars:
        defined = [line.text.split("-->")[0].strip() for line in rules]
        start = next((symbol for symbol in CONVENTIONAL_STARTS if symbol in defined), defined[0])
        if start != defined[0] and not any(line.text[0] == "%" or line.text[-1] in "])" for line in lines):
            notes.append(
                _two_ways(rules[0], "johnson", "textbook", f"which starts at {defined[0]}, not {start}")
            )
            return "johnson"
    return "textbook"


def _one_file(lines: Sequence[Line], notes: list[str]) -> str:
    """Weight first and no lexicon: jhu, unless this is a grammar over tags."""
    rules = [line for line in lines if is_number(line.text.split()[0])]
    sides = [line.text.partition("#")[0].split()[1:] for line in rules]
    defined = {side[0] for side in sides if side}
    undefined = list(dict.fromkeys(s for side in sides for s in side if s not in defined))
    if any("\t" in line.text for line in rules) or not undefined or any(s != s.upper() for s in undefined):
        return "jhu"
    if not any(symbol.isalpha() for symbol in undefined):
        return "jhu"
    notes.append(
        f"{rules[0].place}: read as columns with no lexicon, so {listed(undefined, 3)} are tags: give the "
        "lexicon with -l, or use --tagged; if they are words, give --grammar-format jhu"
    )
    return "columns"


def detect_lexicon(grammar: Sequence[Line], lexicon: Sequence[Line]) -> Layout:
    """The layout in which most lines can be read, and then the one whose tags the grammar uses."""
    symbols = {symbol for line in grammar for symbol in line.text.split()[1:]}
    scores = {}
    for layout, read in LEXICONS.items():
        tags = []
        for line in _sample(lexicon):
            with suppress(InputError):
                tags.append(read(line)[0].lhs)
        scores[layout] = len(tags) + sum(tag in symbols for tag in tags)
    best, second = sorted(scores, key=lambda layout: -scores[layout])[:2]
    doubts = []
    if scores[best] == scores[second] > 0:
        doubts.append(
            _two_ways(lexicon[0], f"a {best} lexicon", second, "which has its columns in another order")
        )
    return Layout(best, doubts)
