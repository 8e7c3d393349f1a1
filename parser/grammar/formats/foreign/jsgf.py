"""The JSpeech Grammar Format (JSGF) of speech recognisers, as its W3C note describes it.

    #JSGF V1.0;
    grammar night;
    public <s> = (/3/ owls | /2/ "fruit bats") hunt+ [tonight] {a tag};

The public rules are the start symbols. Round brackets only group, and square ones make optional. A weight is
relative to the others of its choice. Tags are for the application, and are left out.

Choices are multiplied out: (owls | bats) hunt has two *variants*, and each becomes a rule.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from chartwood.base.errors import InputError
from chartwood.parser.grammar.draft import Draft, read_weight
from chartwood.parser.grammar.formats.detection.sampling import SAMPLE, spread
from chartwood.parser.grammar.formats.lines import JoinedLines, Line, title_note
from chartwood.parser.grammar.formats.sides.groups import DEEPEST, Term, entry_of, repeated
from chartwood.parser.grammar.rules import Word

_TOKEN = re.compile(
    r"""
      (?P<skipped> ^\#JSGF [^;\n]* ;? | ^\# [^\n]* | // [^\n]* | /\* .*? \*/ | \s+ )
    | (?P<tag>     \{ (?: \\. | [^}\\] )* \} )
    | (?P<rule>    < [^<>\n]+ > )
    | (?P<quoted>  " (?: \\. | [^"\\\n] )* " )
    | (?P<weight>  / (?!\*) [^/\n]* / )
    | (?P<sign>    [;=|*+()\[\]] )
    | (?P<word>    (?!/) (?: [^\s;=|*+<>()\[\]{}"/] | /(?![/*]) )+ )
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_UNCLOSED = {"{": "}", "<": ">", '"': "quote", "/": "/"}
_RULE_LINE = re.compile(r"(?:public\s+)?<[^<>]+>\s*(?:=(?![=>])|$)")
# What BNF, which looks much the same, does not have.
_ONLY_IN_JSGF = re.compile(
    r"""
    ^ public \s+ < | ^ grammar \s+ [\w.]+ \s* ; | ^ import \s+ <
    | (?: ^ | [=|(\[] ) \s* / \s* [0-9.][0-9.eEfF+-]* \s* /
    | <NULL> | <VOID>
    """,
    re.VERBOSE,
)
_MOST_VARIANTS = 1000  # beyond this, a choice gets a hidden category and is not multiplied out


class _Token(NamedTuple):
    kind: str  # a group of _TOKEN; for a sign, the sign itself
    text: str
    place: str


class _Variant(NamedTuple):
    """One way to make the choices of an expansion, which is JSGF's word for a right side or a part of one."""

    terms: list[Term]
    share: float = 1.0  # the product of the probabilities of those choices
    is_weighted: bool = False  # whether the author gave any of them
    may_be_empty: bool = False


def is_jsgf(lines: Sequence[Line]) -> bool:
    """Whether a file has JSGF's header, or else rules such as <np> = owls; and something that BNF lacks."""
    if _has_header(lines):
        return True
    texts = [line.text for line in [*lines[:SAMPLE], *spread(lines)]]
    rules = [text for text in texts if _RULE_LINE.match(text)]
    if not rules or any(text.startswith(("<NULL>", "<VOID>")) and "=" in text for text in rules):
        return False
    if any("::=" in text for text in texts) or not any(text.endswith(";") for text in texts):
        return False
    return any(map(_ONLY_IN_JSGF.search, texts))


def _has_header(lines: Sequence[Line]) -> bool:
    return any(line.text.startswith("#JSGF") for line in lines[:SAMPLE])


def read_jsgf(lines: Sequence[Line]) -> Draft:
    """Read a file, or raise an `InputError` at its first fault."""
    has_title = len(lines) > 1 and lines[1].text.startswith("#JSGF") and lines[0].text[0].isalnum()
    if not has_title:
        return _Reader(lines).read()
    draft = _Reader(lines[1:]).read()
    draft.notes.append(title_note(lines[0]))
    return draft


def _tokens(lines: Sequence[Line]) -> Iterator[_Token]:
    """Yield the tokens of a file without its comments and tags, and then one of the kind "end"."""
    source = JoinedLines(lines)
    at = 0
    while at < len(source.text):
        match = _TOKEN.match(source.text, at)
        if not match:
            closer = "*/" if source.text.startswith("/*", at) else _UNCLOSED.get(source.text[at])
            problem = f"missing closing {closer} after" if closer else "nothing is open before"
            raise source.error(at, f"{problem} {source.excerpt(at)}")
        kind = match[0] if match["sign"] else str(match.lastgroup)
        if kind not in ("skipped", "tag"):
            yield _Token(kind, match[0], source.place(at))
        at = match.end()
    yield _Token("end", "the end of the file", lines[-1].place)


class _Reader:
    """A recursive descent: a choice has sequences, a sequence has items, and an item may be a choice."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self._tokens = list(_tokens(lines))
        self._at = 0
        self._has_header = _has_header(lines)
        self._has_weights = any(token.kind == "weight" for token in self._tokens)
        self._names = {token.text for token in self._tokens if token.kind == "rule"}
        self._grammar_name = ""
        self._draft = Draft([], conventional_start=False)

    def read(self) -> Draft:
        while self._next.kind != "end":
            first = self._take()
            if first.text == "import":
                raise InputError(
                    f"{first.place}: JSGF's import is not supported: copy the rules of "
                    f"{self._next.text[:60]} into this file, and remove the line"
                )
            if first.text == "grammar":
                self._grammar_name = self._expect("word", "the grammar's name").text
            elif first.text == "public":
                name = self._expect("rule", "a rule's name, such as <command>")
                self._draft.start.append(name.text)
                self._draft.start_place = name.place
                self._definition(name)
            elif first.kind == "rule":
                self._definition(first)
            else:
                raise _unexpected(first, "a rule, such as <np> = the owl;")
            self._expect(";", "the ; that ends a rule")
        # Move the rules of hidden categories to the end, or the first might be taken for the start symbol.
        self._draft.entries.sort(key=lambda entry: entry.lhs in self._draft.labels)
        return self._draft

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self) -> _Token:
        token = self._next
        if token.kind != "end":
            self._at += 1
        return token

    def _expect(self, kind: str, description: str) -> _Token:
        if self._next.kind != kind:
            raise _unexpected(self._next, description)
        return self._take()

    def _definition(self, name: _Token) -> None:
        self._expect("=", f"= after {name.text}")
        self._add_rules(name.text, self._choice(0), name.place)

    def _add_rules(self, lhs: str, variants: Sequence[_Variant], place: str) -> None:
        """Add an entry for each variant. Variants that are alike are one, with the sum of their shares."""
        shares: dict[tuple[Term, ...], float] = {}
        for variant in variants:
            terms = tuple(variant.terms)
            shares[terms] = shares.get(terms, 0) + variant.share
        for terms, share in shares.items():
            self._draft.entries.append(entry_of(lhs, terms, share if self._has_weights else None, place))

    def _choice(self, depth: int) -> list[_Variant]:
        """Read sequences with bars between them. One without a weight has the weight 1."""
        place = self._next.place
        if depth > DEEPEST:
            raise InputError(f"{place}: groups are nested more than {DEEPEST} deep")
        alternatives = []
        is_weighted = False
        while True:
            weight = 1.0
            if self._next.kind == "weight":
                is_weighted = True
                weight = _weight(self._take())
            alternatives.append((weight, self._sequence(depth)))
            if self._next.kind != "|":
                break
            self._take()
        total = sum(weight for weight, _ in alternatives)
        if not 0 < total < float("inf"):
            raise InputError(f"{place}: the weights of a choice must have a finite sum above 0")
        return [
            variant._replace(
                share=variant.share * weight / total, is_weighted=is_weighted or variant.is_weighted
            )
            for weight, variants in alternatives
            for variant in variants
            if weight > 0
        ]

    def _sequence(self, depth: int) -> list[_Variant]:
        """Read items in a row, and return every combination of their variants."""
        variants = self._item(depth)
        while self._next.kind in ("word", "quoted", "rule", "(", "["):
            place = self._next.place
            following = self._item(depth)
            if len(following) > 1 and len(variants) * len(following) > _MOST_VARIANTS:
                following = [self._hidden(following, place)]
            reuse = len(following) == 1
            variants = [_joined(before, after, reuse) for before in variants for after in following]
        return variants

    def _item(self, depth: int) -> list[_Variant]:
        """Read a word, a reference to a rule or a group, with any * and + after it."""
        token = self._take()
        if token.kind == "(":
            variants = self._choice(depth + 1)
            self._expect(")", f"the ) for the ( at {token.place}")
        elif token.kind == "[":
            variants = self._repeated(self._choice(depth + 1), "?", token.place)
            self._expect("]", f"the ] for the [ at {token.place}")
        elif token.kind == "rule":
            variants = self._reference(token)
        elif token.kind in ("word", "quoted"):
            terms = [Term(Word(word)) for word in self._words(token)]
            variants = [_Variant(terms, may_be_empty=not terms)]
        else:
            raise _unexpected(token, "a word, a <rule> or a group (nothing is written <NULL>)")
        while self._next.kind in ("*", "+"):
            variants = self._repeated(variants, self._take().kind, token.place)
        return variants

    def _words(self, token: _Token) -> list[str]:
        if token.kind == "quoted":
            return re.sub(r"\\(.)", r"\1", token.text[1:-1]).split()
        # In JSGF proper, a single quote is a letter like any other.
        if not self._has_header and re.fullmatch("'.+'", token.text):
            return [token.text[1:-1]]
        return [token.text]

    def _reference(self, token: _Token) -> list[_Variant]:
        """<NULL> matches no words, <VOID> never matches, and <night.np> is <np> in the grammar night."""
        if token.text == "<NULL>":
            return [_Variant([], may_be_empty=True)]
        if token.text == "<VOID>":
            return []
        qualifier, _, name = token.text[1:-1].rpartition(".")
        is_own = qualifier and qualifier in (self._grammar_name, self._grammar_name.rpartition(".")[2])
        return [_Variant([Term(f"<{name}>" if is_own else token.text)])]

    def _repeated(self, variants: list[_Variant], mark: str, place: str) -> list[_Variant]:
        """Apply ?, * or +. As in every notation, the rule has its weight however often the part comes."""
        if not variants:  # <VOID>, which can only be left out
            return [] if mark == "+" else [_Variant([], may_be_empty=True)]
        may_be_empty = mark != "+" or any(variant.may_be_empty for variant in variants)
        rows = [variant.terms for variant in variants]
        filled = [variant for variant in variants if variant.terms]
        if any(variant.is_weighted for variant in filled):  # an operator's group has no room for weights
            if any(variant.may_be_empty for variant in filled):
                raise InputError(
                    f"{place}: a weighted choice is optional or repeated, and so is all of one of its "
                    "alternatives: make only one of the two so"
                )
            rows = [self._hidden(filled, place).terms, *(terms for terms in rows if not terms)]
        return [_Variant(terms, may_be_empty=may_be_empty) for terms in repeated(rows, mark)]

    def _hidden(self, variants: Sequence[_Variant], place: str) -> _Variant:
        """Give a choice a category of its own, which trees do not show."""
        name = f"<choice{len(self._draft.labels) + 1}>"
        while name in self._names:
            name = f"<_{name[1:]}"
        self._draft.labels[name] = None
        self._add_rules(name, variants, place)
        return _Variant([Term(name)], may_be_empty=any(variant.may_be_empty for variant in variants))


def _joined(before: _Variant, after: _Variant, reuse: bool) -> _Variant:
    """Put two variants in a row. With `reuse` the first one's list grows, so a long rule is not copied."""
    terms = before.terms if reuse else list(before.terms)
    terms += after.terms
    return _Variant(
        terms,
        before.share * after.share,
        before.is_weighted or after.is_weighted,
        before.may_be_empty and after.may_be_empty,
    )


def _weight(token: _Token) -> float:
    """Read a weight between slashes. It is a float as Java writes it, so /8f/ is 8."""
    return read_weight(re.sub(r"(?<=[0-9.])[fFdD]$", "", token.text.strip("/ \t")), token.place)


def _unexpected(token: _Token, description: str) -> InputError:
    return InputError(f"{token.place}: expected {description}, but found {token.text[:40]}")
