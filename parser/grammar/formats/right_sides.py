"""Reading a right side that has operators: symbols, quotes, groups, alternatives and their weights."""

import re
from bisect import bisect
from collections.abc import Collection, Sequence
from itertools import accumulate
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.parser.grammar.draft import is_number, read_weight
from chartwood.parser.grammar.formats.groups import MOST_VARIANTS, Term, Variants, joined, repeated
from chartwood.parser.grammar.formats.lines import ARROW, EMPTY, Line
from chartwood.parser.grammar.formats.notation import ANGLED, Notation
from chartwood.parser.grammar.formats.statements import CHUNK, ESCAPE, FEATURES, NO_ARGUMENTS, QUOTES, masked
from chartwood.parser.grammar.rules import Word, plain
from chartwood.parser.grammar.signatures import is_stand_in

_BRACKETED = re.compile(
    r"\[\s*(?:p\s*=)?([^\[\]|\n]*)\]|\(\s*[pP]\s*=([^()|\n]*)\)|\(\s*([0-9]*[.,][0-9]+)\s*\)"
)
_SPELT = re.compile(rf"{ESCAPE.pattern}|^[εϵ]$|^['\"].+['\"]$")  # stands for something other than itself
_AS_IN_NLTK = re.compile(r"""'([^'\n]*)'|"([^"\n]*)\"""")
_NLTK_CATEGORY = re.compile(r"[\w/][\w/^<>-]*")
_LISTED = re.compile(r"""\s*(?:'((?:''|\\.|[^'\\\n])*)'|"([^"\n]*)"|([^\s,\]]+)|(?=\]))\s*,?""")
_CLOSERS = {"(": ")", "{": "}", "[": "]"}
_DEEPEST = 20


class Alternative(NamedTuple):
    """What stands between two bars. It has several `variants` if it holds a choice."""

    variants: Variants
    weight: float | None
    place: str


class RightSides:
    def __init__(self, notation: Notation, defined: Collection[str], guessed: bool) -> None:
        self.notation, self.defined, self.guessed = notation, defined, guessed
        self.quoted = notation.words in ("quoted", "listed", "unangled")
        self.ebnf = notation.arrow in ("=", ":=", "::=") or notation.words == "unangled"
        self.bars = "|;" if notation.is_prolog else "|"
        comment = "|".join(map(re.escape, notation.comments)) or "(?!)"
        ending = rf"{re.escape(notation.ending)}[^\S\n]*(?:$|{comment})" if notation.ending else "(?!)"
        weight = "(?!)"
        if notation.weight in ("last", "right"):
            weight = notation.weight_pattern
            weight += rf"(?=\s*(?:$|\||{comment}|{ending}))" if notation.weight == "last" else r"(?![\w.])"
        # What ends a symbol even where no space does.
        stops = [ending, *["," if notation.commas else "(?!)"], *[";"] * (";" in self.bars)]
        stops += [weight.replace("?P<weight>", "?:")] * (
            notation.weight == "last" and notation.around[0] != ""
        )
        stops += [ANGLED] * (notation.words == "unangled")
        stop = "|".join(stop for stop in stops if stop != "(?!)") or "(?!)"
        after = rf"(?=[?*+]?(?:[\s|\[#'\")}}\]]|\(p|\\?$|{stop}))"
        self._comment, self._ending = re.compile(comment), re.compile(ending, re.MULTILINE)
        self._weight = re.compile(weight, re.MULTILINE)
        self._quotation = re.compile(
            rf"""'((?:\\.|[^'\\\n])*)'{after}|"((?:\\.|[^"\\\n])*)"{after}"""
            # Curly quotes may be mixed with straight ones, and may hold an apostrophe.
            rf"""|['‘’]((?:(?!\s['‘]).)*?)['’‘]{after}(?<!\s.)|["“”„]((?:(?!\s["“„]).)*?)["”“]{after}(?<!\s.)""",
            re.MULTILINE,
        )
        lone = "" if self.quoted else r"\\(?=\s)|"  # in a textbook, a lone backslash is a word
        self._symbol = re.compile(rf"{lone}(?:(?!{stop})(?:\\.|[^\s|\[\\]))+|.", re.MULTILINE)

    def read(self, lhs: str, sides: Sequence[Line]) -> list[Alternative]:
        self._lhs = lhs
        self.text = "\n".join(side.text for side in sides)
        self._sides = sides
        self._line_ends = list(accumulate(len(side.text) + 1 for side in sides))
        self._closers: dict[int, int] | None = None
        return self._alternatives(0, len(self.text), 0)

    def _place(self, position: int) -> str:
        return self._sides[min(bisect(self._line_ends, position), len(self._sides) - 1)].place

    def _error(self, position: int, message: str) -> InputError:
        return InputError(f"{self._place(position)}: {message}")

    def _alternatives(self, at: int, end: int, depth: int, bars: str = "") -> list[Alternative]:
        text, found = self.text, []
        variants: Variants = [[]]
        weight, place, closed = None, self._place(at), False
        while chunk := CHUNK.search(text, at, end):
            at = chunk.start()
            if self._ending.match(text, at) and not depth:
                at += 1
            elif (
                weight is None and not depth and (weighed := self._weight_at(at, variants == [[]], chunk[0]))
            ):
                (weight, at), closed = weighed, variants != [[]]
            elif self._comment.match(text, at):
                at = (text.find("\n", at) + 1) or len(text)
            elif text[at] == "\\" and text[at + 1 : at + 2] in ("", "\n"):
                at += 1
            elif text[at] in self.bars + bars:
                found.append(self._finished(variants, weight, place))
                variants, weight, place, closed, at = [[]], None, self._place(at), False, at + 1
            elif text[at] == "," and self.notation.commas:
                at += 1
            elif closed:
                raise self._error(at, f"{chunk[0][:40]} follows the weight: is a | missing before it?")
            elif chunk[0] in self.defined and not _SPELT.search(chunk[0]):  # a category is read as written
                for terms in variants:
                    terms.append((chunk[0], ""))
                at = chunk.end()
            else:
                more, at = self._group(at, depth) or self._word(at, end) or self._bare(at, end)
                if len(variants) * len(more) > MOST_VARIANTS:
                    raise self._error(
                        at, "its choices make too many rules: give some a category of their own"
                    )
                if len(more) == 1:
                    for terms in variants:
                        terms += more[0]
                else:
                    variants = joined(variants, more)
        return [*found, self._finished(variants, weight, place)]

    def _finished(self, variants: Variants, weight: float | None, place: str) -> Alternative:
        last = variants[0][-1][0] if len(variants[0]) > 1 and weight is None else None
        suspect = isinstance(last, str) and last not in self.defined and (self.quoted or self.guessed)
        if suspect and re.fullmatch(r"[01]?[.,][0-9]+", str(last)):
            advice = "quote it" if self.quoted else "give --grammar-format textbook"
            raise InputError(f"{place}: if {last} is a weight, write [{last}]; if it is a word, {advice}")
        return Alternative(variants, weight, place)

    def _weight_at(self, at: int, is_first: bool, chunk: str) -> tuple[float, int] | None:
        text = self.text
        if (is_first or self.notation.weight == "last") and (match := self._weight.match(text, at)):
            return read_weight(match["weight"], self._place(at)), match.end()
        if text[at] not in "[(" or (chunk in self.defined and not _SPELT.search(chunk)):
            return None
        match = _BRACKETED.match(text, at)
        if text[at] == "[":
            inside = (match[1] if match else text[at + 1 :]).strip()
            listed = self.notation.words == "listed" and (
                not is_number(inside)
                or (inside.isdigit() and self.notation.is_prolog and text[:at].rstrip()[-1:] in ",;|(")
            )
            if listed or (not is_number(inside) and self._is_group(at)):
                return None
            if not self.quoted and not is_number(inside) and not text[at + 1 : at + 2].strip():
                return None  # a textbook grammar of brackets
            if not is_number(inside) and FEATURES.search(text[at:].split("|")[0]):
                raise self._error(at, "this looks like features: give --grammar-format features")
            if not match:
                raise self._error(at, f"missing closing bracket after {chunk[:40]}")
        elif not match and re.match(r"\(\s*[pP]\s*=", text[at : at + 20]):
            raise self._error(at, f"missing closing bracket after {text[at : at + 12]}")
        return match and (read_weight(match[match.lastindex or 1].strip(), self._place(at)), match.end())

    def _closer(self, at: int) -> int | None:
        if self._closers is None:
            self._closers, opened = {}, []
            text = masked(self.text) if self.quoted else self.text
            for match in re.finditer(r"\\.|[(){}\[\]]", text):
                if match[0] in _CLOSERS:
                    opened.append(match.start())
                elif opened and match[0] == _CLOSERS[text[opened[-1]]]:
                    self._closers[opened.pop()] = match.start()
        return self._closers.get(at)

    def _is_group(self, at: int) -> bool:
        """Without quotes brackets may be words, as in ( E ), so a group must show that it is one."""
        text, closer = self.text, self._closer(at)
        if (
            closer is None
            or not (inside := text[at + 1 : closer]).strip()
            or FEATURES.search(text[at:closer])
        ):
            return False
        names = re.split(r"[\s|,?*+(){}\[\]]+", inside.strip())
        has_category = any(name in self.defined for name in names)
        if text[at] == "[":
            tight = at > 0 and text[at - 1].isalnum()
            shown = has_category or (self.quoted and inside.strip()[0] in QUOTES + "<")
            return shown and not tight and (self.quoted or inside == inside.strip())
        if self.quoted:
            return True
        own = re.sub(r"\([^()]*\)|\{[^{}]*\}", "x", inside)
        is_choice = "|" in own and all(part.strip() for part in own.split("|")[:-1])
        is_choice = is_choice and any(map(str.isalnum, own))
        marked = text[closer + 1 : closer + 2] in ("?", "*", "+") and has_category
        return is_choice or marked or (inside == inside.strip() and (has_category or names[0].isalpha()))

    def _group(self, at: int, depth: int) -> tuple[Variants, int] | None:
        text, opener = self.text, self.text[at]
        if opener == "[" and self.notation.words == "listed":
            return self._list(at)
        if opener not in _CLOSERS or not self._is_group(at):
            return None
        if opener == "{" and self.notation.words == "listed":
            raise self._error(at, NO_ARGUMENTS)
        if depth >= _DEEPEST:
            raise self._error(at, f"groups are nested more than {_DEEPEST} deep")
        closer = self._closer(at)
        assert closer is not None
        bars = "," * (opener == "{" and not self.notation.commas)
        inner = self._alternatives(at + 1, closer, depth + 1, bars)
        mark = text[closer + 1 : closer + 2]
        mark = mark if mark in ("?", "*", "+") else ""
        variants, after = [terms for each in inner for terms in each.variants], closer + 1 + len(mark)
        is_whole = text[:at].rstrip()[-1:] in "|" and text[after:].lstrip()[:1] in "|[#"
        if opener == "(" and not mark and not self.quoted and len(inner) == 1:
            if self.notation.formulas or (is_whole and variants == [[(self._lhs, "")]]):
                return [[("(", ""), *terms, (")", "")] for terms in variants], after
            if is_whole and len(variants[0]) > 1:
                return variants, after
        if opener == "{" and not mark and self.ebnf:
            mark = "*"
        elif opener == "{" and not mark and len(inner) == 1:
            raise self._error(
                at, "braces hold a choice, as in {A | B}: write A* to repeat, or (A) if it is optional"
            )
        elif opener == "[" or (opener == "(" and len(inner) == 1 and self._is_optional(variants, mark)):
            mark = "*" if mark in ("*", "+") else "?"  # the linguist's (Det)
        return repeated(variants, mark), after

    def _is_optional(self, variants: Variants, mark: str) -> bool:
        if self.notation.words == "listed":
            return False
        return not mark or (len(variants) == 1 and len(variants[0]) == 1 and not self.ebnf)

    def _list(self, at: int) -> tuple[Variants, int]:
        """Prolog's [the, dog]."""
        terms: list[Term] = []
        position = at + 1
        while not self.text.startswith("]", position):
            match = _LISTED.match(self.text, position)
            if not match or match.end() == position:
                raise self._error(at, f"missing closing bracket after {self.text[at:].split()[0][:40]}")
            word, position = match[match.lastindex] if match.lastindex else "", match.end()
            if match[3] and self.notation.is_prolog and (word[0].isupper() or word[0] == "_"):
                raise self._error(at, f"{word[:40]} is a Prolog variable: quote it if it is a word")
            terms += [(Word(part), "") for part in re.sub(r"''|\\'", "'", word).split()]
        names = [plain(symbol) for symbol, _ in terms]
        if not self.notation.is_prolog and all(name in self.defined and name != self._lhs for name in names):
            terms = [(name, "") for name in names]
        return [terms], position + 1

    def _word(self, at: int, end: int) -> tuple[Variants, int] | None:
        text = self.text
        if not self.quoted or text[at] not in QUOTES:
            return None
        match = self._quotation.match(text, at, end)
        if match:
            inside = match[match.lastindex or 1]
            words = [re.sub(r"""\\([\\\s'"])""", r"\1", token) for token in CHUNK.findall(inside)]
        elif (match := _AS_IN_NLTK.match(text, at, end)) and self._may_follow(match.end(), match[0]):
            inside = match[match.lastindex or 1]
            words = inside.split()
        else:
            raise self._error(at, self._quote_problem(at))
        mark = text[match.end() : min(match.end() + 1, end)]
        mark = mark if mark in ("?", "*", "+") else ""
        terms: list[Term] = [(Word(word), "") for word in words or [inside] * bool(inside)]
        return repeated([terms], mark), match.end() + len(mark)

    def _may_follow(self, at: int, quotation: str) -> bool:
        """NLTK has no escapes, and needs no space after a word."""
        name = _NLTK_CATEGORY.match(self.text, at)
        return name[0] in self.defined if name else quotation[-2] == "\\" or self.text[at : at + 1] in "({<"

    def _quote_problem(self, at: int) -> str:
        match = _AS_IN_NLTK.match(self.text, at)
        if match and self.text.startswith((",", ";"), match.end()):
            return f"a stray {self.text[match.end()]} after {match[0][:40]}: alternatives are set apart by |"
        return f"missing closing quote after {self.text[at:].split()[0][:40]}"

    def _bare(self, at: int, end: int) -> tuple[Variants, int]:
        angles = self.notation.words == "unangled"
        match = (angles and re.compile(rf"{ANGLED}[?*+]?").match(self.text, at, end)) or self._symbol.match(
            self.text, at, end
        )
        assert match
        raw = match[0]
        name, mark = ESCAPE.sub(r"\1", raw), ""
        if name not in self.defined:
            stem = _NLTK_CATEGORY.match(raw)
            quotation = self.quoted and stem and _AS_IN_NLTK.match(self.text, at + stem.end(), end)
            if stem and quotation and (stem[0] in self.defined or re.match(r".\w", quotation[0])):
                return [[(stem[0], "")]], at + stem.end()
            self._refuse_broken(raw, at)
            if split := re.fullmatch(r"(.*[^\\])([?*+])", raw):
                stem_name = ESCAPE.sub(r"\1", split[1])
                # Without quotes, C++ and why? may be words.
                if (
                    stem_name in self.defined
                    or (self.quoted and not angles)
                    or re.fullmatch(ANGLED, stem_name)
                ):
                    name, mark = stem_name, split[2]
        if angles and name not in self.defined and raw not in EMPTY:
            is_category = re.fullmatch(ANGLED, name) and not is_stand_in(name)
            return [[(name if is_category else Word(name), mark)]], match.end()
        if self.quoted and name not in self.defined and (raw[0] in "({" or raw in "?*+)}"):
            raise self._error(
                at,
                f"cannot read {raw[:40]}: quote it if it is a word; "
                "?, * and + go directly after a symbol or a group",
            )
        return [[] if raw in EMPTY else [(name, mark)]], match.end()

    def _refuse_broken(self, raw: str, at: int) -> None:
        if self.notation.words == "listed" and re.match(r"\w+\(", raw):
            raise self._error(at, NO_ARGUMENTS)
        if re.search(ARROW, raw):
            raise self._error(at, "a second arrow: give each rule a line of its own")
        if self.quoted and re.search(r"""(?<!\\)\]|(?<!\\)"|^[^\\]*[a-z]{2}['’]$""", raw):
            raise self._error(at, f"missing opening {'bracket' if ']' in raw else 'quote'} before {raw[:40]}")
