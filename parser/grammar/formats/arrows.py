"""Reading NLTK's notation, and the textbook's, which is the same without quotes."""

import re
from collections.abc import Collection, Iterator, Sequence

from chartwood.base.errors import InputError
from chartwood.parser.grammar.draft import Draft, is_number, read_weight
from chartwood.parser.grammar.formats.lines import (
    ARROW,
    EMPTY,
    Line,
    looks_like_title,
    mark_words,
    title_note,
)
from chartwood.parser.grammar.rules import Entry, Symbol, Word

QUOTES = "'\"‘’“”„"

_HEAD = re.compile(rf"((?:\\.|[^\s\\]|\\$)+)\s+{ARROW}|(\S+?){ARROW}")
_ENDS = r"(?=[?*+]?(?:[\s|\[#'\"]|\(p|\\?$))"
_QUOTED = re.compile(
    rf"""'((?:\\.|[^'\\])*)'{_ENDS}|"((?:\\.|[^"\\])*)"{_ENDS}"""
    # Curly quotes may be mixed with straight ones, and may hold an apostrophe.
    rf"""|['‘’]((?:(?!\s['‘]).)*?)['’‘]{_ENDS}(?<!\s.)|["“”„]((?:(?!\s["“„]).)*?)["”“]{_ENDS}(?<!\s.)"""
)
_BARE = re.compile(r"(?:\\.|[^\s|\[\\])+|.")
_BARE_IN_TEXTBOOK = re.compile(r"\\(?=\s)|" + _BARE.pattern)  # a lone backslash is a word
_CHUNK = re.compile(r"(?:\\.|\S)+")
_WEIGHT = re.compile(r"\[\s*(?:p\s*=)?([^\[\]|]*)\]|\(\s*[pP]\s*=([^()|]*)\)|\(\s*([0-9]*[.,][0-9]+)\s*\)")
_ESCAPE = re.compile(r"\\([\Wεϵ])")
_SPELT = re.compile(rf"{_ESCAPE.pattern}|^[εϵ]$|^['\"].+['\"]$")  # stands for something other than itself
_FEATURES = re.compile(r"(?<!\\)\[[^\]]*(?:=|(?<![\w.])[-+][A-Za-z]{2})")


def head_of(text: str) -> re.Match[str] | None:
    return _HEAD.match(text)


def has_quotes(lines: Sequence[Line]) -> bool:
    """Whether a word is quoted anywhere. The clitics of English and Penn's '' are no quotes."""
    defined = {category for category in _defined(lines) if not _SPELT.search(category)}
    return any(
        token[0] in QUOTES and token not in defined and not re.fullmatch("['’](s|re|ve|ll|d|m|em)", token)
        for line in lines
        for token in re.findall(
            r"[^\s|]+", re.split(ARROW, re.split(r"(?<!\S)#", line.text)[0], maxsplit=1)[-1]
        )
        if head_of(line.text) or line.text[0] in "|" + QUOTES
    )


def read_arrows(lines: Sequence[Line], quoted: bool, lexicon: Sequence[Entry], guessed: bool) -> Draft:
    draft = Draft([], conventional_start=False)
    defined = _defined(lines) | {entry.lhs for entry in lexicon}
    reader = _Reader(defined, quoted, guessed)
    lhs = None
    for line in lines:
        text = line.text
        if reader.continued:
            draft.entries += reader.read(line, 0)
        elif text[0] == "#":
            continue
        elif (head := head_of(text)) and not text.startswith("| "):
            lhs = _left_side(head[1] or head[2], line.place)
            reader.begin(lhs, line.place)
            draft.entries += reader.read(line, head.end())
        elif text[0] == "%":
            _directive(line, draft)
        elif text[0] == "|" and lhs is not None:
            reader.begin(lhs, line.place)
            draft.entries += reader.read(line, 1)
        elif lhs is None and not draft.notes and defined and looks_like_title(line, defined):
            draft.notes.append(title_note(line))
        else:
            raise _no_rule(line)
    if reader.continued:
        draft.entries.append(reader.end())
    if not quoted:
        draft.entries = mark_words(draft.entries, lexicon)
    return draft


def _defined(lines: Sequence[Line]) -> set[str]:
    heads = (head_of(line.text) for line in lines if line.text[0] != "#")
    return {_ESCAPE.sub(r"\1", head[1] or head[2]) for head in heads if head}


def _no_rule(line: Line) -> InputError:
    _refuse_features(line.text, line.place)
    if parts := re.match(rf"(.*?)\s*{ARROW}", line.text):
        found = f"found {parts[1][:40]!r}" if parts[1] else "found none"
        return InputError(f"{line.place}: a rule has one category left of its arrow, but {found}")
    return InputError(f"{line.place}: no arrow in {line.text[:60]!r}: a rule looks like S -> NP VP")


def _refuse_features(text: str, place: str) -> None:
    if _FEATURES.search(text):
        raise InputError(f"{place}: features are not supported: spell the categories out, as NP_sg and NP_pl")


def _left_side(text: str, place: str) -> str:
    _refuse_features(text, place)
    if len(text) > 2 and text[0] in QUOTES and text[-1] in QUOTES:
        raise InputError(f"{place}: the left side {text} is a quoted word: it must be a category")
    return _ESCAPE.sub(r"\1", text)


def _directive(line: Line, draft: Draft) -> None:
    fields = _CHUNK.findall(re.split(r"(?<!\S)#", line.text[1:])[0])
    if fields[:1] != ["start"] or len(fields) < 2:
        raise InputError(
            f"{line.place}: the only directive is %start, with a category; comments begin with #"
        )
    draft.start += [_ESCAPE.sub(r"\1", field) for field in fields[1:]]
    draft.start_place = line.place


class _Reader:
    """Reads right sides, which may run over several lines."""

    def __init__(self, defined: Collection[str], quoted: bool, guessed: bool) -> None:
        self.defined, self.quoted, self.guessed = defined, quoted, guessed
        self.continued = False

    def begin(self, lhs: str, place: str) -> None:
        self.lhs, self.place = lhs, place
        self.symbols: list[tuple[Symbol, str]] = []
        self.weight: float | None = None

    def end(self) -> Entry:
        rhs, repeats = zip(*self.symbols, strict=True) if self.symbols else ((), ())
        last = rhs[-1] if len(rhs) > 1 and self.weight is None and (self.quoted or self.guessed) else None
        if isinstance(last, str) and last not in self.defined and re.fullmatch(r"[01]?[.,][0-9]+", last):
            raise InputError(
                f"{self.place}: if {last} is a weight, write [{last}]; if it is a word, "
                + ("quote it" if self.quoted else "give --grammar-format textbook")
            )
        return Entry(self.lhs, rhs, self.weight, self.place, repeats if any(repeats) else ())

    def read(self, line: Line, position: int) -> Iterator[Entry]:
        """The alternatives that end on this line."""
        self.continued = False
        text = line.text
        while chunk := _CHUNK.search(text, position):
            position = chunk.start()
            if text[position] == "#":
                break
            if text[position] == "\\" and position + 1 == len(text):
                self.continued = True
                return
            if text[position] == "|":
                yield self.end()
                self.begin(self.lhs, line.place)
                position += 1
            elif self.weight is not None:
                raise InputError(
                    f"{line.place}: {chunk[0][:40]} follows the weight: is a | missing before it?"
                )
            elif chunk[0] in self.defined and not _SPELT.search(chunk[0]):  # a category is read as written
                self.symbols.append((chunk[0], ""))
                position = chunk.end()
            else:
                position = (
                    self._weight(line, position) or self._word(line, position) or self._bare(line, position)
                )
        yield self.end()

    def _weight(self, line: Line, position: int) -> int | None:
        text = line.text
        match = _WEIGHT.match(text, position)
        if text[position] == "[":
            inside = (match[1] if match else text[position + 1 :]).strip()
            if not self.quoted and not is_number(inside) and not text[position + 1 : position + 2].strip():
                return None  # a textbook grammar of brackets
            if not is_number(inside):
                _refuse_features(text[position:].split("|")[0], line.place)
            if not match:
                raise InputError(
                    f"{line.place}: missing closing bracket after {text[position:].split()[0][:40]}"
                )
        elif not match and re.match(r"\(\s*[pP]\s*=", text[position : position + 20]):
            raise InputError(f"{line.place}: missing closing bracket after {text[position : position + 12]}")
        if not match:
            return None
        self.weight = read_weight(match[match.lastindex or 1].strip(), line.place)
        return match.end()

    def _word(self, line: Line, position: int) -> int | None:
        text = line.text
        if not self.quoted or text[position] not in QUOTES:
            return None
        match = _QUOTED.match(text, position)
        if not match:
            raise InputError(f"{line.place}: missing closing quote after {text[position:].split()[0][:40]}")
        tokens = _CHUNK.findall(match[match.lastindex or 1])
        words = [Word(re.sub(r"""\\([\\\s'"])""", r"\1", token)) for token in tokens]
        mark = text[match.end() : match.end() + 1]
        mark = mark if mark in "?*+" else ""
        if mark and len(words) != 1:
            raise InputError(
                f"{line.place}: {mark} goes after one word: give {match[0]} a category of its own"
            )
        self.symbols += [(word, mark) for word in words]
        return match.end() + len(mark)

    def _bare(self, line: Line, position: int) -> int:
        match = (_BARE if self.quoted else _BARE_IN_TEXTBOOK).match(line.text, position)
        assert match
        raw = match[0]
        name, mark = _ESCAPE.sub(r"\1", raw), ""
        if re.search(ARROW, raw) and name not in self.defined:
            raise InputError(f"{line.place}: a second arrow: give each rule a line of its own")
        if (
            self.quoted
            and name not in self.defined
            and re.search(r"""(?<!\\)\]|(?<!\\)"|^[^\\]*[a-z]{2}['’]$""", raw)
        ):
            raise InputError(
                f"{line.place}: missing opening {'bracket' if ']' in raw else 'quote'} before {raw[:40]}"
            )
        if name not in self.defined and (split := re.fullmatch(r"(.*[^\\])([?*+])", raw)):
            stem = _ESCAPE.sub(r"\1", split[1])
            # Without quotes, C++ and why? may be words.
            if self.quoted or stem in self.defined or stem[1:-1] in self.defined:
                name, mark = stem, split[2]
        if name not in self.defined and raw[0] == "(" and name[-1] == ")" and name[1:-1] in self.defined:
            name, mark = name[1:-1], "*" if mark in ("*", "+") else "?"  # the linguist's (Det)
        if self.quoted and name not in self.defined and (raw[0] == "(" or raw in "?*+)"):
            raise InputError(
                f"{line.place}: cannot read {raw[:40]}: quote it if it is a word; "
                "?, * and + go directly after one symbol, and a group needs a category of its own"
            )
        if raw not in EMPTY:
            self.symbols.append((name, mark))
        return match.end()
