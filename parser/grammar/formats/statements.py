"""From a file's lines to its rules, each cut at its arrow. Comments and headings end here."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from chartwood.parser.grammar.draft import is_number
from chartwood.parser.grammar.formats.lines import (
    ARROW,
    Line,
    expected,
    looks_like_title,
    number_of,
    rule_parts,
    title_note,
)
from chartwood.parser.grammar.formats.notation import NUMBER, Notation

QUOTES = "'\"‘’“”„"
ESCAPE = re.compile(r"\\([\Wεϵ])")
CHUNK = re.compile(r"(?:\\.|\S)+")
FEATURES = re.compile(r"(?<!\\)\[[^\]]*(?:=|(?<![\w.])[-+][A-Za-z]{2})")

_QUOTATION = re.compile(r"""(?<![\w\\])(?:'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*")(?!\w)""")
_USUAL = re.compile(r"(\w+)\s+->\s+")
_REMARK = re.compile(r"#\s*(?:0?\.[0-9]+|1\.0+)\s+(?=[\w(])")
_COMMENT = re.compile(r"#|//|%|;|--(?!-*>)")
# These marks are Penn tags and words too.
_TAG_FIRST = re.compile(rf"[#%;]\S*\t|(?:#|%|;|--|//)\s+(?:{ARROW}|[#£%;]\s|\S+\s+{NUMBER}$)")
_START = re.compile(
    rf"(?i:start(?:[ _]symbol)?\s*[:=]?\s+)?(\S+?)(?:\s*[;:#]?\s+\[?{NUMBER}\]?|\s*;\s*{NUMBER})?"
)


class Statement(NamedTuple):
    """`sides` has the right side's part on each of its lines. `weight` stood before the arrow."""

    lhs: str
    weight: str | None
    sides: list[Line]


@dataclass
class Statements:
    rules: list[Statement] = field(default_factory=list)
    start: list[str] = field(default_factory=list)
    start_place: str = ""
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


@lru_cache(1024)  # working out a notation looks at each line of its sample many times
def masked(text: str) -> str:
    """The same length, with nothing between quotes that could pass for a mark."""
    return _QUOTATION.sub(lambda match: "'" + "q" * (len(match[0]) - 2) + "'", text)


def with_remark_marked(text: str) -> str:
    """Words after "# 0.5" are a comment."""
    return _REMARK.sub(r"\g<0># ", text, 1) if "#" in text else text


def is_comment(text: str) -> bool:
    return _COMMENT.match(text) is not None and not text.startswith(("%start", "% start"))


def without_block_comments(lines: Sequence[Line]) -> Sequence[Line]:
    """Only one that opens its line counts: elsewhere /* may be a word."""
    if not any(line.text.startswith("/*") for line in lines):
        return lines
    kept: list[Line] = []
    held: list[Line] = []
    for line in lines:
        if not held and not line.text.startswith("/*"):
            kept.append(line)
        elif "*/" in line.text:
            held = []
            kept += [Line(line.place, rest)] if (rest := line.text.partition("*/")[2].strip()) else []
        else:
            held.append(line)
    return kept + held


def statements(lines: Sequence[Line], notation: Notation) -> Statements:
    found, strays = Statements(), []
    open_ended = False  # the last rule goes on, whatever the next line looks like
    for line in _rule_lines(lines, notation):
        text = line.text
        if notation.is_usual and not open_ended and (usual := _USUAL.match(text)):  # a short cut
            found.rules.append(Statement(usual[1], None, [Line(line.place, text[usual.end() :])]))
            open_ended = text[-1] == "\\" and _ends_in_backslash(text)
            continue
        goes_on = open_ended or (notation.operators and text.startswith("| "))
        # Among lines with tabs, a first line without any is a title, though it may end in a number.
        is_title = (
            line is lines[0] and notation.weight == "last" and "\t" not in text and "\t" in lines[-1].text
        )
        head = None if goes_on or (is_title and notation.arrow is None) else _head(text, notation)
        if head:
            lhs = ESCAPE.sub(r"\1", head["lhs"]) if notation.operators else head["lhs"]
            sides = [Line(line.place, text[head.end() :])]
            found.rules.append(
                Statement(lhs, head["weight"] if "weight" in head.re.groupindex else None, sides)
            )
            if notation.operators and (problem := _bad_left_side(head["lhs"])):
                found.problems.append(f"{line.place}: {problem}")
        elif text[0] == "%" and not open_ended:
            _directive(line, found)
        elif found.rules and (more := _continuation(text, found.rules[-1], notation, open_ended)):
            found.rules[-1].sides.append(Line(line.place, more))
        else:
            strays.append((line, found.rules[-1].sides[-1] if found.rules else None))
            continue
        open_ended = notation.operators and text[-1] == "\\" and _ends_in_backslash(text)
    _settle(strays, found, notation)
    return found


def _head(text: str, notation: Notation) -> re.Match[str] | None:
    if notation.arrow is None:
        fields = text.split(None, 1)
        if notation.weight == "first":
            # A bad weight among tabs gets its own error; anything else without one may be a heading.
            if len(fields) < 2 or not (notation.around[0] or text[0].isdigit() or is_number(fields[0])):
                return None
        elif len(fields) < 2 or (notation.required and not re.search(r"\d", text)):
            return None
    elif text[0] in "-=:→" and re.match(rf"{notation.arrows}\s(?!\s*{notation.arrows})", text):
        return None
    head = notation.head.match(text)
    if head and notation.weight == "first" and notation.arrow is None and head["weight"] is None:
        return None
    return head


def _rule_lines(lines: Sequence[Line], notation: Notation) -> Iterator[Line]:
    """Without comments and running numbers, and with a lone left side joined to its arrow."""
    held = None
    hash_is_tag = "#" not in notation.comments or notation.arrow is None
    for at, line in enumerate(lines):
        text = line.text
        if text[0] in "#%;/-" and is_comment(text):
            if text[0] == "#":
                is_rule = (
                    hash_is_tag
                    and _TAG_FIRST.match(text)
                    and (notation.arrow is None or _head(text, notation))
                )
                is_rule = is_rule and not (notation.arrow is None and notation.weight == "first")
                is_rule = is_rule and (notation.arrow is not None or "\t" in text or text[2:3] in "#£")
            else:
                is_rule = _head(text, notation) if notation.arrow is not None else _TAG_FIRST.match(text)
                is_rule = is_rule and (notation.arrow is None or not notation.ending)
                is_rule = is_rule or (
                    text[0] == "%" and not notation.ending and re.fullmatch(r"%\w+(\s+\S+)?", text)
                )
            if not is_rule:
                continue
        if notation.around[0] == "#":
            line = Line(line.place, text := with_remark_marked(text))
        if notation.numbering:
            text = re.sub(notation.numbering, "", text).strip() or text
            line = Line(line.place, text)
        if held:
            line, held = Line(held.place, f"{held.text} {text}"), None
        elif notation.arrow is not None and " " not in (bare := text.removesuffix("\\").rstrip()):
            following = lines[at + 1].text if at + 1 < len(lines) else ""
            if re.match(rf"{notation.arrows}(?!\s*{notation.arrows})", following) and not _head(
                text, notation
            ):
                held = Line(line.place, bare)
                continue
        yield line
    yield from [held] if held else []


def _uncommented(text: str, notation: Notation) -> str:
    marks = "|".join(map(re.escape, notation.comments))
    comment = marks and re.search(rf"(?<!\S)(?:{marks})", masked(text))
    return text[: comment.start()].rstrip() if comment else text


def _ends_in_backslash(text: str) -> bool:
    odd = (len(text) - len(text.rstrip("\\"))) % 2 == 1
    return odd and not re.search(r"(?<!\S)#", masked(text))


def _continuation(text: str, rule: Statement, notation: Notation, open_ended: bool) -> str | None:
    """What a line without a left side adds to the rule above it."""
    if open_ended or text[0] == "|":
        return text
    if notation.arrow is None:
        return None
    if arrow := re.match(notation.arrows, text):
        return "| " + text[arrow.end() :]
    before = _uncommented(rule.sides[-1].text, notation)
    if notation.ending:
        return None if before.endswith(notation.ending) else text
    broken_off = notation.operators and (before.endswith(" |") or not before) and text[0] in QUOTES + "<"
    broken_off |= notation.operators and before.endswith(" |") and ("|" in text or not text.istitle())
    return text if broken_off and not re.search(notation.arrows, masked(text)) else None


def _bad_left_side(text: str) -> str | None:
    if FEATURES.search(text):
        return "this looks like features: give --grammar-format features"
    if len(text) > 2 and text[0] in QUOTES and text[-1] in QUOTES:
        return f"the left side {text} is a quoted word: it must be a category"
    return None


def _directive(line: Line, found: Statements) -> None:
    fields = CHUNK.findall(re.split(r"(?<!\S)#", line.text[1:])[0])
    if fields[:1] != ["start"] or len(fields) < 2:
        found.problems.append(
            f"{line.place}: the only directive is %start, with a category; comments begin with #"
        )
    else:
        found.start += [ESCAPE.sub(r"\1", field) for field in fields[1:]]
        found.start_place = line.place


def _settle(strays: Sequence[tuple[Line, Line | None]], found: Statements, notation: Notation) -> None:
    """A line that is no rule declares the start symbol, is a heading, or is wrong."""
    defined = {rule.lhs for rule in found.rules} if strays else set()
    headings: list[Line] = []
    for line, above in strays:
        start = _START.fullmatch(_uncommented(line.text, notation))
        weighed = notation.around[0] == ";" and start and ";" in line.text
        if start and (weighed or (start[1] in defined and (above is None or start.start(1) > 0))):
            found.start.append(start[1])
            found.start_place = line.place
        elif defined and _is_heading(line, above, defined, headings):
            headings.append(line)
        else:
            found.problems.append(_no_rule(line, notation))
    found.notes += [title_note(headings[0], headings[1:])] if headings else []


def _is_heading(line: Line, above: Line | None, defined: set[str], headings: Sequence[Line]) -> bool:
    """Between rules it must also stand out, or a rule that lacks its arrow would pass for one."""
    if not any(map(str.isalnum, line.text)):
        return len(line.text) > 2 and not re.search(ARROW, line.text)
    if above is None or line.text.endswith(":"):
        return looks_like_title(line, () if line.text.endswith(":") else defined)
    first = line.text.split()[0]
    apart = number_of(line.place) > number_of(above.place) + 1 + sum(
        number_of(each.place) > number_of(above.place) for each in headings[-3:]
    )
    shouts = not line.text[0].islower() and len(first) > 3 and not rule_parts(line, defined)
    return (
        looks_like_title(line, defined)
        and first not in defined
        and "\t" not in line.text
        and (apart or shouts)
    )


def _no_rule(line: Line, notation: Notation) -> str:
    if notation.arrow is None:
        first = line.text.split()[0]
        if notation.weight == "first" and first != line.text:
            return f"{line.place}: expected a weight such as 0.5, but found {first[:40]!r}"
        return str(expected(line, notation.example))
    if FEATURES.search(line.text):
        return f"{line.place}: {_bad_left_side(line.text)}"
    if re.match(r"\w+\(.*\).*-->", line.text):
        return f"{line.place}: {NO_ARGUMENTS}"
    if parts := re.match(rf"(.*?)\s*{notation.arrows}", line.text):
        what = f"found {parts[1][:40]!r}" if parts[1] else "found none"
        return f"{line.place}: a rule has one category left of its arrow, but {what}"
    return f"{line.place}: no arrow in {line.text[:60]!r}: a rule looks like {notation.example}"


NO_ARGUMENTS = (
    "a DCG with arguments or goals is not context-free: write it as a feature grammar, with NP[NUM=?n]"
)
