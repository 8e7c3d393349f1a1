"""Working out how a file's lines are laid out: the arrow, the weight and the closing mark, one by one.

Most lines decide, not all: a bad line then gets its own error, and never changes how the rest are read.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from chartwood.parser.grammar.draft import is_number
from chartwood.parser.grammar.formats.lines import ARROW, Line
from chartwood.parser.grammar.formats.notation import ANGLED, NAMED, NUMBER, Notation
from chartwood.parser.grammar.formats.statements import is_comment, masked, statements, with_remark_marked

SAMPLE = 400  # lines

_NAMING = r"(?:(?<!\w)(?:[pP]\s*=|(?:prob|weight)\s*[=:])\s*)?"
_LEAD = re.compile(
    rf"(?P<before>[\[({{<]?\s*{_NAMING})(?P<weight>{NUMBER}|nan)"
    r"(?P<after>\s*[\])}>]\s*[:;,]?|\s*(?:[:;,#@]|\|+)(?=\s*[\w<].*\S)|\.?(?=\s))\s*"
)
_LEFT = rf"\s*[\[({{<:@,]?\s*{_NAMING}{NUMBER}\s*[\])}}>]?"
_LAST = re.compile(
    rf"(?P<before>(?:[\[({{<]|[#:;,@=/%~&$^*]{{1,3}}|\|+)?\s*{_NAMING})(?<![\w.])(?P<weight>{NUMBER}|nan)"
    r"\s*(?P<after>[\])}>]?)$"
)
_OTHER_ARROWS = r"={1,3}>|:=|:-|<-+|[⇒⟹➔➜➝↦⇾⭢]|\|\|\||~>|[>=:,]"
_BRACKETED = re.compile(rf"\[\s*(?:p\s*=\s*)?{NUMBER}\s*\]|\(\s*[pP]\s*=|\(\s*[0-9]*[.,][0-9]+\s*\)")
_FRACTION = re.compile(r"[01]?[.,][0-9]+(?:[eE]-[0-9]+)?|[0-9]+/[0-9]+|[0-9.]+(?:[eE]-[0-9]+|%)")


def sample(lines: Sequence[Line]) -> list[Line]:
    spread = lines[:: len(lines) // SAMPLE + 1]
    return [line for line in spread if not is_comment(line.text) and line.text[0] != "%"]


def most(texts: Collection[str], test: Callable[[str], object]) -> bool:
    return bool(texts) and 2 * sum(bool(test(text)) for text in texts) >= len(texts)


def two_ways(line: Line, taken: str, other: str, difference: str) -> str:
    return (
        f"{line.place}: read as {taken}, but it could be {other}, {difference}: --grammar-format settles it"
    )


def named_layout(lines: Sequence[Line], name: str, has_lexicon: bool) -> Notation:
    """A named format leaves open only which arrow it has."""
    notation = NAMED[name]
    if notation.arrow is None:
        return notation
    arrow = _arrow([line.text for line in sample(lines)])
    if name == "trailing" and arrow is None:
        return replace(notation, arrow=None, words="lexicon" if has_lexicon else "alone")
    words = "lexicon" if name == "trailing" and has_lexicon else notation.words
    return replace(notation, arrow=arrow if arrow and arrow != "::=" else "", words=words)


def layout(lines: Sequence[Line], has_lexicon: bool, notes: list[str]) -> Notation:
    """All of a notation that can be told without knowing the categories."""
    some = sample(lines)
    numbering = _numbering([line.text for line in sample(lines[:SAMPLE])])
    texts = [re.sub(numbering, "", line.text) or line.text for line in some]
    arrow = _arrow(texts)
    rules = [text for text in texts if arrow is None or re.search(Notation("", arrow).arrows, text)]
    marks = [mark for mark in ("//", "%") if any(line.text.startswith(mark + " ") for line in lines[:SAMPLE])]
    hash_is_tag = any(
        re.match(rf"""#\s*{ARROW}\s*['"]?[#£]""", line.text) for line in lines if line.text[0] == "#"
    )
    notation = Notation("textbook", arrow, comments=(*marks, *"#" * (not hash_is_tag)), numbering=numbering)
    if rules and all(re.match(ANGLED, _after_lead(text)) for text in rules[:1]) and _angled(rules):
        notation = replace(notation, words="unangled")
    notation = _with_weight_before(notation, rules)
    if arrow is not None:
        notation = replace(notation, ending=_ending(lines, notation))
    if notation.weight == "brackets":
        notation = _with_weight_after(notation, lines, has_lexicon, notes)
    if arrow is None and notation.weight == "brackets" and not _is_bare_grammar(texts):
        return Notation("textbook")  # whose reader says what is wrong
    return notation


def _angled(rules: Sequence[str]) -> bool:
    return sum(not re.match(ANGLED, _after_lead(text)) for text in rules) * 10 <= len(rules)


def _after_lead(text: str) -> str:
    lead = _LEAD.match(text)
    return text[lead.end() :] if lead and not re.match(ARROW, text[lead.end() :]) else text


def _numbering(texts: Sequence[str]) -> str:
    """Numbers that run 1, 2, 3 are no counts. The less they look like a list's, the more it takes."""
    forms = [
        (r"^[Rr]?(\d+)[.)]\s+", 2),
        (r"^(?:[Rr]|[Rr]ule )(\d+):?\s+", 2),
        (r"^[(\[]?(\d+)[)\]:]?\s+", 6),
        (r"\s\((\d+)\)$", 5),
    ]
    for pattern, least in forms:
        numbers = [
            int(match[1]) for text in texts if (match := re.search(pattern, text)) and len(match[1]) < 9
        ]
        if len(numbers) >= max(least, len(texts) / 3) and numbers[0] <= 1 and _run_on(numbers):
            return pattern
    return ""


def _run_on(numbers: Sequence[float]) -> bool:
    steps = [after - before for before, after in pairwise(numbers)]
    return bool(steps) and min(steps) > 0 and steps.count(1) >= 0.8 * len(steps)


def _arrow(texts: Sequence[str]) -> str | None:
    """The mark after most left sides: "" for the usual arrows, and None if there is none."""
    rests = [_after_lead(text) for text in texts if text[0] not in "|'\";" and text[-1] != "\\"] or list(
        texts
    )
    tight = re.compile(rf"({ANGLED}|\S+?)(?:{_LEFT})?\s*{ARROW}")
    usual = [
        text
        for text in rests
        # -RRB-> also ends a binarised category.
        if re.search(rf"(?<!\S){ARROW}", text)
        or (
            (head := tight.match(text))
            and ("<" not in head[1][1:] and (head[1][0] != "<" or head[1][-1] == ">"))
        )
    ]
    other = re.compile(rf"(?:{ANGLED}|(?!<)[^\s=:,>⇒]+?)(?:(?=[\s\[({{]){_LEFT})?\s*({_OTHER_ARROWS})\s*\S")
    heads = {text: match for text in rests if (match := other.match(text))}
    plain = set(usual)
    votes = Counter(match[1] for text, match in heads.items() if text not in plain)
    mark, count = votes.most_common(1)[0] if votes else ("", 0)
    # Lines without any mark are headings, or the rest of a rule.
    weighed = sum(text != _after_lead(text) or _last_number(text[-40:]) is not None for text in texts)
    needed = max(weighed / 2, len(set(rests)) / 4)
    if usual and len(usual) >= needed and (len(usual) >= count or len(usual) * 2 >= len(rests)):
        if all("::=" in text for text in usual):
            return "::="
        return mark if len(mark) > 1 and mark.endswith(">") else ""
    later = {field for text in rests for field in text.split()[1:]}
    # A mark inside a name, as in NP:1, is on the right sides too; and a comma that stands apart is a tag.
    own = [
        text
        for text, match in heads.items()
        if match[1] == mark
        and (mark not in text.split()[0] or text.split()[0] not in later)
        and not re.match(r"\S+\s+,", text)
    ]
    is_weak = len(mark) == 1 and mark.isascii()
    alone = sum(re.match(rf"{re.escape(mark)}\s", text) is not None for text in rests if mark)
    enough = len(own) + alone >= max(1 + is_weak, 0.7 * min(weighed, len(set(rests))), len(set(rests)) / 4)
    return mark if enough else None


def _marks(match: re.Match[str]) -> tuple[str, str]:
    return "".join(match["before"].split()), "".join(match["after"].split()).rstrip(".")


def _with_weight_before(notation: Notation, rules: Sequence[str]) -> Notation:
    if notation.arrow is None:
        leads = [match for text in rules if (match := _LEAD.match(text))]
        bare = sum(is_number(text.split()[0]) for text in rules)
        if 2 * max(len(leads), bare) < max(len(rules), 1):
            return notation
        around = Counter(map(_marks, leads)).most_common(1)[0] if leads else (("", ""), 0)
        return replace(
            notation, weight="first", around=around[0] if around[1] > 0.8 * len(rules) else ("", "")
        )
    leads = [m for text in rules if (m := _LEAD.match(text)) and notation.head.match(text[m.end() :])]
    # A category may be named by a number, which then stands before the arrow.
    leads = [
        m for m in leads if not re.match(notation.arrows, m.string[m.end() :]) or m["after"].strip() == ""
    ]
    leads = [m for m in leads if not (m["after"].strip() == notation.arrow and not _used_twice(m, notation))]
    if leads:
        return replace(notation, weight="first", around=Counter(map(_marks, leads)).most_common(1)[0][0])
    left = re.compile(
        rf"(?:{ANGLED}|\S+?)(?P<before>\s*[\[({{<:@]\s*{_NAMING}|\s+){NUMBER}\s*(?P<after>[\])}}>]?)\s*{notation.arrows}"
    )
    lefts = [match for text in rules if (match := left.match(text)) and notation.arrow != ","]
    if lefts and 2 * len(lefts) >= len(rules):
        return replace(notation, weight="left", around=Counter(map(_marks, lefts)).most_common(1)[0][0])
    return notation


def _used_twice(lead: re.Match[str], notation: Notation) -> bool:
    return str(notation.arrow) in lead.string[lead.end() :]


def _right_sides(lines: Sequence[Line], notation: Notation, weights: bool = True) -> list[str]:
    """Of the first rules and of some later ones, with quoted text masked and without comments."""
    parts = lines if len(lines) <= SAMPLE else [*lines[: SAMPLE // 2], *sample(lines[SAMPLE // 2 :])]
    marks = "|".join(map(re.escape, notation.comments)) or "(?!)"
    comment = re.compile(rf"(?<!\S)(?:{marks})" + rf"(?!\s*{_NAMING}{NUMBER}\s*(?:$|[|#]|[;.]$))" * weights)
    return [
        " ".join(
            comment.split(with_remark_marked(masked(side.text)))[0].removesuffix("\\").strip()
            for side in rule.sides
        )
        for rule in statements(parts, notation).rules
    ]


def _ending(lines: Sequence[Line], notation: Notation) -> str:
    text = "\n".join(line.text for line in lines[:SAMPLE] if not line.text.startswith("# "))
    for mark in [mark for mark in ".;" if re.search(rf"\{mark}(?![\w'])", text)]:
        ended = replace(notation, ending=mark, comments=("%",) * (mark == ".") + notation.comments)
        sides = _right_sides(lines[:SAMPLE], ended, weights=True)
        closed = [side for side in sides if side.endswith(mark)]
        is_prolog = mark == "." and any("-->" in line.text and "[" in line.text for line in lines[:SAMPLE])
        inside = sum(re.search(rf"\{mark}\s*\|", side) is not None for side in closed)
        several = len({rule.lhs for rule in statements(lines[:SAMPLE], ended).rules}) > 1 if closed else False
        if len(closed) >= 0.8 * len(sides) and not inside and (several or (is_prolog and closed)):
            return mark
    return ""


def _with_weight_after(
    notation: Notation, lines: Sequence[Line], has_lexicon: bool, notes: list[str]
) -> Notation:
    sides = [side.removesuffix(notation.ending).rstrip() for side in _right_sides(lines, notation)]
    barred = most(
        sides,
        lambda side: re.search(rf"\S\s*\|+\s*{_FRACTION.pattern}$", side) and not is_number(side.split()[0]),
    )
    alternatives = (
        sides if barred else [part.strip() for side in sides for part in side.split("|") if part.strip()]
    )
    last = [match for text in alternatives if (match := _last_number(text))]
    bracketed = sum(_BRACKETED.search(text) is not None for text in alternatives)
    around, found = _commonest(last)
    ends = sum((match := _last_number(side[-60:])) is not None and _marks(match) == around for side in sides)
    if around[0] == "[" or around[0].startswith("(p") or (around[0] != "(" and bracketed >= len(found)):
        around, found = ("", ""), []
    if found and _are_weights(found, around, len(alternatives), ends / len(sides), has_lexicon):
        if (
            around == ("", "")
            and not has_lexicon
            and notation.arrow is not None
            and _could_be_words(found, sides)
        ):
            notes.append(two_ways(lines[0], "trailing", "textbook", "where the last numbers are words"))
        required = around in (("", ""), (";", "")) and ends >= len(sides) / 2
        return replace(notation, weight="last", around=around, required=required)
    first = [match for text in alternatives if (match := _LEAD.match(text + " "))]
    around, found = _commonest(first)
    if found and around[0] != "[" and len(found) >= max(len(sides) / 2, bracketed + (around[0] != "(")):
        fractions = any(_FRACTION.fullmatch(match["weight"]) for match in found)
        followed = sum(match.end() < len(match.string) for match in found)
        if 2 * followed > len(found) and (fractions or (len(found) >= len(sides) > 2 and _no_zero(found))):
            return replace(notation, weight="right", around=around)
    return notation


def _last_number(text: str) -> re.Match[str] | None:
    """The search is slow, and most alternatives end in a quote."""
    return None if text.endswith("'") else _LAST.search(text, max(len(text) - 60, 0))


def _commonest(matches: Sequence[re.Match[str]]) -> tuple[tuple[str, str], list[re.Match[str]]]:
    around = Counter(map(_marks, matches)).most_common(1)[0][0] if matches else ("", "")
    return around, [match for match in matches if _marks(match) == around]


def _no_zero(found: Iterable[re.Match[str]]) -> bool:
    return all(match["weight"] != "0" for match in found)


def _could_be_words(found: Sequence[re.Match[str]], sides: Sequence[str]) -> bool:
    return all(match["weight"].isdigit() for match in found) and not any("'q" in side for side in sides)


def _are_weights(
    found: Sequence[re.Match[str]], around: tuple[str, str], alternatives: int, ends: float, has_lexicon: bool
) -> bool:
    """Numbers at the end may also be words, parts of names, or comments that number the rules."""
    fractions = any(_FRACTION.fullmatch(match["weight"]) for match in found)
    whole = [
        int(match["weight"]) for match in found if match["weight"].isdigit() and len(match["weight"]) < 9
    ]
    if around == ("", ""):
        found = [m for m in found if m.start("weight") == 0 or m.string[m.start("weight") - 1].isspace()]
        after_symbols = sum(match.start("weight") > 0 for match in found)
        if len(whole) < len(found) or has_lexicon:
            return 2 * after_symbols > alternatives or (
                ends > 0.5 and fractions and (after_symbols > 1 or ends == 1)
            )
        quoted = any("'q" in match.string for match in found)
        return after_symbols == len(found) == alternatives and (quoted or _no_zero(found))
    if around[0] == "#" and not fractions and len(whole) > 2 and _run_on(whole) and whole[0] <= 1:
        return False
    tight = all(not match.string[: match.start("weight")].endswith(" ") for match in found)
    if around[0] == "#" and not all(
        match["weight"].isdigit() or _FRACTION.fullmatch(match["weight"]) for match in found
    ):
        return (
            ends >= 0.5
            and len(found) > 2
            and not _run_on(
                [
                    10 * float(m["weight"].replace(",", "."))
                    for m in found
                    if re.fullmatch(r"\d+[.,]\d", m["weight"])
                ]
            )
        )
    return fractions or (ends >= 0.5 and (around[0] == ";" or not tight or ends == 1))


def _is_bare_grammar(texts: Sequence[str]) -> bool:
    """Rules with neither arrows nor weights, as in "S NP VP", are told from sentences by how they connect."""
    rows = [text.split() for text in texts]
    firsts = dict.fromkeys(row[0] for row in rows)
    used = {field for row in rows for field in re.split(r"[\s,|\[]+", " ".join(row[1:]))}
    weighed = most(texts, _BRACKETED.search)
    connected = sum(first in used for first in firsts) >= max(len(firsts) - 1, 2)
    return connected and (weighed or not any(first.islower() for first in firsts))
