"""Working out a file's layout: the parts of its notation that show without knowing the categories.

Those are the running numbers, the arrow, the comment marks, the weight and the mark that closes a rule.
They are found one by one, since each helps to find the next.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from chartwood.parser.grammar.formats.comments import masked, with_remark_marked
from chartwood.parser.grammar.formats.detection.arrows import find_arrow
from chartwood.parser.grammar.formats.detection.sampling import (
    NEARLY_ALL,
    SAMPLE,
    count_upwards,
    most,
    sample,
    sample_texts,
)
from chartwood.parser.grammar.formats.detection.weights import (
    BRACKETED_WEIGHT,
    LABEL,
    LONGEST_INTEGER,
    after_leading_weight,
    with_weight_after,
    with_weight_before,
)
from chartwood.parser.grammar.formats.lines import ARROW, Line, any_of
from chartwood.parser.grammar.formats.notation import ANGLED, NAMED, NUMBER, Notation
from chartwood.parser.grammar.formats.statements import statements

# Each form of running number, and how many it takes to be believed. One that looks like a count takes more.
_NUMBERINGS = {
    r"^[Rr]?(\d+)[.)]\s+": 2,  # "1." or "R1)"
    r"^(?:[Rr]|[Rr]ule )(\d+):?\s+": 2,  # "R1" or "Rule 1:"
    r"^[(\[]?(\d+)[)\]:]?\s+": 6,  # "1", "(1)" or "[1]"
    r"\s\((\d+)\)$": 5,  # "(1)" after the rule
}
_RULE_OF_HASH = re.compile(rf"""#\s*{ARROW}\s*['"]?[#£]""")  # Penn's tag "#" over one of its words


def named_layout(lines: Sequence[Line], name: str, has_lexicon: bool) -> Notation:
    """Return the notation of a named format. The name leaves open only which arrow the file has."""
    notation = NAMED[name]
    if notation.arrow is None:
        return notation
    arrow = find_arrow(sample_texts(lines))
    if name == "trailing" and has_lexicon:
        notation = replace(notation, words="lexicon")
    elif name == "trailing" and arrow is None:
        notation = replace(notation, words="alone")
    if arrow == "::=" or (arrow is None and name != "trailing"):
        arrow = ""
    return replace(notation, arrow=arrow)


def layout(lines: Sequence[Line], has_lexicon: bool, notes: list[str]) -> Notation:
    """Work out the layout of a file whose format is not named. Doubts are added to `notes`."""
    numbering = _numbering(sample_texts(lines[:SAMPLE]))
    texts = sample_texts(_left_sides_joined(lines))
    if numbering:
        texts = [re.sub(numbering, "", text) or text for text in texts]
    arrow = find_arrow(texts)
    notation = Notation("textbook", arrow, comments=_comment_marks(lines), numbering=numbering)
    rules = [text for text in texts if arrow is None or re.search(notation.arrows, text)]
    if _has_angled_categories(rules):
        notation = replace(notation, words="unangled")
    notation = with_weight_before(notation, rules)
    if arrow is not None:
        notation = replace(notation, ending=_ending(lines[:SAMPLE], notation))
    if notation.weight == "brackets":
        sides = [side.removesuffix(notation.ending).rstrip() for side in _right_sides(lines, notation)]
        notation = with_weight_after(notation, sides, lines[0], has_lexicon, notes)
    if arrow is None and notation.weight == "brackets" and not _is_bare_grammar(texts):
        return Notation("textbook")  # nothing fits, and this notation's errors say best what a rule is
    return notation


def _left_sides_joined(lines: Sequence[Line]) -> Sequence[Line]:
    """Join each left side that has a line to itself, as in Yacc's layout, to the : or = below it."""
    joined: list[Line] = []
    for line in lines:
        if (
            line.text[:2] in (": ", "= ", ":\t", "=\t")
            and joined
            and len(joined[-1].text.split(None, 1)) == 1
        ):
            joined[-1] = Line(joined[-1].place, f"{joined[-1].text} {line.text}")
        else:
            joined.append(line)
    return joined


def _numbering(texts: Sequence[str]) -> str:
    """Return the pattern of the rules' running numbers, or "". Numbers that run 1, 2, 3 are no counts."""
    for pattern, least in _NUMBERINGS.items():
        found = [match[1] for text in texts if (match := re.search(pattern, text))]
        numbers = [int(digits) for digits in found if len(digits) <= LONGEST_INTEGER]
        if len(numbers) >= max(least, len(texts) / 3) and numbers[0] <= 1 and count_upwards(numbers):
            return pattern
    return ""


def _comment_marks(lines: Sequence[Line]) -> tuple[str, ...]:
    """A mark that starts a whole line of comment also starts a comment after a rule."""
    marks = [mark for mark in ("//", "%") if any(line.text.startswith(mark + " ") for line in lines[:SAMPLE])]
    if not any(_RULE_OF_HASH.match(line.text) for line in lines if line.text[0] == "#"):
        marks.append("#")
    return tuple(marks)


def _has_angled_categories(rules: Sequence[str]) -> bool:
    """Whether the first left side, and nine in ten of all, stand in angle brackets."""
    is_angled = [re.match(ANGLED, after_leading_weight(text)) is not None for text in rules]
    return bool(rules) and is_angled[0] and is_angled.count(False) <= len(rules) / 10


def _right_sides(lines: Sequence[Line], notation: Notation) -> list[str]:
    """Return the right sides of the first rules and of some later ones, masked and without comments."""
    if len(lines) > SAMPLE:
        lines = [*lines[: SAMPLE // 2], *sample(lines[SAMPLE // 2 :])]
    comment = re.compile(
        rf"""
        (?<!\S) (?:{any_of(notation.comments)})
        (?! \s* {LABEL}{NUMBER} \s* (?: $ | [|\#] | [;.]$ ) )   # before a lone number it may mark a weight
        """,
        re.VERBOSE,
    )

    def cleaned(side: Line) -> str:
        text = with_remark_marked(masked(side.text))
        return comment.split(text)[0].removesuffix("\\").strip()

    return [" ".join(map(cleaned, rule.sides)) for rule in statements(lines, notation).rules]


def _ending(lines: Sequence[Line], notation: Notation) -> str:
    """Return the mark that closes the file's rules, or "" if the end of the line does."""
    text = "\n".join(line.text for line in lines if not line.text.startswith("# "))
    for mark in ".;":
        if re.search(rf"\{mark}(?![\w'])", text) and _closes_rules(mark, lines, notation):
            return mark
    return ""


def _closes_rules(mark: str, lines: Sequence[Line], notation: Notation) -> bool:
    """Whether `mark` ends nearly every rule. It could also be a word, such as a sentence's full stop."""
    trial = replace(notation, ending=mark)
    trial = replace(trial, comments=trial.possible_comments)
    sides = _right_sides(lines, trial)
    closed = [side for side in sides if side.endswith(mark)]
    if not closed or len(closed) < NEARLY_ALL * len(sides):
        return False
    if any(re.search(rf"\{mark}\s*\|", side) for side in closed):  # a word that ends each alternative
        return False
    is_prolog = mark == "." and any("-->" in line.text and "[" in line.text for line in lines)
    left_sides = {rule.lhs for rule in statements(lines, trial).rules}
    return is_prolog or len(left_sides) > 1


def _is_bare_grammar(texts: Sequence[str]) -> bool:
    """Whether lines without arrows, such as "S NP VP", are rules and not sentences.

    In a grammar, each first field but the start symbol comes again on some right side.
    """
    rows = [text.split() for text in texts]
    firsts = {row[0] for row in rows}
    used = {field for row in rows for field in re.split(r"[\s,|\[]+", " ".join(row[1:]))}
    if len(firsts & used) < max(len(firsts) - 1, 2):
        return False
    return most(texts, BRACKETED_WEIGHT.search) or not any(first.islower() for first in firsts)
