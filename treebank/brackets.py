"""Reading trees in Penn brackets, such as (S (N dogs) (V sleep)).

records.py cuts a file into *records*, each the lines of one tree or a few. Here each record is parsed.

The hard part is a bracket that belongs to a word, as in file(s) or (SYM :)). Such a bracket is *hidden*
before parsing: it is replaced by a control character, which no file that gets here can hold. Where it is
not clear which brackets to hide, several *readings* of the record are tried in turn.
"""

import re
from collections.abc import Iterable, Iterator

from chartwood.base.errors import InputError, warn
from chartwood.base.files import fields
from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.forest.tree.io.bracket_reader import with_plain_gaps
from chartwood.forest.tree.traversal import ROOT
from chartwood.treebank.leaves import without_lisp_quotes
from chartwood.treebank.located import Located, OnMalformed
from chartwood.treebank.records import BARE, ESCAPED, ID_WORD, Record, records

_HIDE = str.maketrans("()", "\1\2")
_SHOW = str.maketrans("\1\2", "()")

_TOKEN = re.compile(
    r"""
      [()]
    | " (?: [^"()\\] | \\. )+ " (?= [\s)] )  # a string, which may hold spaces
    | "[()]" (?= \s* \) )                    # a bracket in quotes, as the last word of its node
    | [^()\s]+                               # a label or a word, which may hold a no-break space
    """,
    re.VERBOSE | re.ASCII,
)
_ID = re.compile(
    rf"""
    \s*+ (?:
        [^()\t]*+ \t                    # anything before a tab,
      | {ID_WORD}                       # or one word that has a digit;
    )
    \s*+ (?= \( | $ )                   # and then the tree, or nothing
    """,
    re.VERBOSE,
)
_NO_PARSE = re.compile(r"\s*\(\s*+(?:TOP|ROOT|S1)?\s*\(\s*\)\s*\)\s*")  # (()) or (TOP ())
_PART_OF_TREE = re.compile(
    r"""
      ^ \s* \(          # a line that opens with a bracket,
    | \) \s* [()]       # a closing bracket before another bracket,
    | \t [^\S\t]* \(    # or a bracket after a tab, as after an id
    """,
    re.VERBOSE,
)
_PAIR = r"\( (?: [^\s()] | \( [^\s()]+ \) )+ \)"  # brackets without a space in them, nested once at most
_WORD_WITH_BRACKETS = re.compile(
    rf"""
    (?<=\s) (?<!\(\ )             # where a word begins, and no label:
    (?:
        [^\s()]+ {_PAIR}          # file(s)
      | {_PAIR} (?= [^\s()] )     # (s)he
    )
    (?: [^\s()] | {_PAIR} )*      # the rest of the word
    """,
    re.VERBOSE,
)
_ANY_PAIR = re.compile(r"\([^\s()]+\)")  # a quick test, which spares most records the search above
_PUNCTUATION_TAG = re.compile(r"-R.B-|PUNC|SYM|\W")


def bracketed_trees(lines: Iterable[tuple[int, str]], name: str, malformed: OnMalformed) -> Iterator[Located]:
    """The trees in the numbered lines of the file `name`. A warning names any titles and ids."""
    known_labels: dict[str, str] = {}
    titles: list[tuple[int, str]] = []
    has_trees = False
    for record in records(lines):
        first_line = record.lines[0]
        if not first_line.lstrip().startswith("("):
            # An id may have a line of its own anywhere, but other text only at the top of the file.
            is_id = _ID.fullmatch(first_line) and "\t" not in first_line.strip()
            if is_id or (not has_trees and not titles and _is_title(first_line)):
                titles.append((record.numbers.pop(0), record.lines.pop(0).strip()))
            elif (leading_id := _ID.match(first_line)) and leading_id.end() < len(first_line):
                record.lines[0] = first_line[leading_id.end() :]
        try:
            trees = _record_trees(record, name, known_labels)
        except InputError as error:
            malformed(error)
            continue
        if trees:
            has_trees = True
        yield from trees
    if titles:
        number, title = titles[0]
        if has_trees:
            more = f" (and {counted(len(titles) - 1, 'more such line')})" if len(titles) > 1 else ""
            warn(f"{name}:{number}: skipped {title[:60]!r}, which is no tree, as a title{more}")
        else:
            expected = "expected a tree such as (S (N dogs) (V sleep))"
            malformed(InputError(f"{name}:{number}: {expected}, but found {title[:40]!r}"))


def _is_title(line: str) -> bool:
    """Whether a line is text that is no tree, and no broken one either."""
    return not _PART_OF_TREE.search(line) and line.count("(") == line.count(")")


def _record_trees(record: Record, name: str, known_labels: dict[str, str]) -> list[Located]:
    """The trees of the first reading that is well formed. If none is, the first one's error is raised."""
    text = with_plain_gaps("\n".join(record.lines))
    if _NO_PARSE.fullmatch(text):
        return [Located(name, record.numbers[0], record.numbers[-1], None)]
    errors = []
    for reading in _readings(text):
        try:
            return _parse(zip(record.numbers, reading.split("\n"), strict=False), name, known_labels)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _readings(text: str) -> Iterator[str]:
    """The text with those brackets hidden that may belong to words, the likeliest choice first."""
    if _ANY_PAIR.search(text):
        text = _WORD_WITH_BRACKETS.sub(_hide_in_word, text)
    if "\\(" in text:
        yield ESCAPED.sub(_hide_escaped, text)
        yield text
    elif "\\)" in text:  # more often than an escape, this is the word \ before a closing bracket
        yield text
        yield ESCAPED.sub(_hide_escaped, text)
    else:
        yield text
    yield BARE.sub(_hide_bare, text)


def _hide_in_word(match: re.Match[str]) -> str:
    word = match[0]
    has_own_escapes = "\\" in word or '"' in word
    return word if has_own_escapes else word.translate(_HIDE)


def _hide_escaped(match: re.Match[str]) -> str:
    return match[0].removeprefix("\\").translate(_HIDE)


def _hide_bare(match: re.Match[str]) -> str:
    """Hide the word of (-LRB- () or (SYM :)). A lone closing bracket needs a tag that is for such things."""
    before, bracket = match["before"], match["bracket"]
    is_smiley = len(before.split()) > 1
    if bracket == "(" or is_smiley or _PUNCTUATION_TAG.match(before):
        return before + bracket.translate(_HIDE)
    return match[0]


def _parse(lines: Iterable[tuple[int, str]], name: str, known_labels: dict[str, str]) -> list[Located]:
    """The trees in some numbered lines."""
    parser = _Parser(name, known_labels)
    for number, line in lines:
        parser.read(number, line)
    if parser.labels:
        missing = counted(len(parser.labels), "closing bracket")
        verb = "are" if len(parser.labels) > 1 else "is"
        problem = f"the tree that begins here lacks a closing bracket: {missing} {verb} missing"
        raise InputError(f"{name}:{parser.begun}: {problem}")
    return parser.trees


class _Parser:
    """Builds trees from lines. It keeps a stack of its own, so a tree may have any depth."""

    def __init__(self, name: str, known_labels: dict[str, str]) -> None:
        self.name = name
        self.known_labels = known_labels  # equal labels share one string, to save memory
        self.trees: list[Located] = []
        # For each open bracket, from the outermost: its label, and its daughters so far.
        self.labels: list[str] = []
        self.daughters: list[list[Tree | str]] = []
        self.wants_label = False  # whether the last token was an opening bracket
        self.begun = 0  # the line on which the open tree began

    def read(self, number: int, line: str) -> None:
        labels, daughters, wants_label = self.labels, self.daughters, self.wants_label
        has_hidden = "\1" in line or "\2" in line
        for token in _TOKEN.findall(line):
            if token == "(":
                if not labels:
                    self.begun = number
                elif wants_label and len(labels) > 1:
                    raise self._unlabelled(number)
                labels.append("")
                daughters.append([])
            elif not labels:
                self._refuse_outside(token, number)
            elif token == ")":
                if labels[-1] and len(labels) > 1:
                    subtree = Tree(labels.pop(), daughters.pop())
                    daughters[-1].append(subtree)
                else:
                    self._close_root(number)
            elif wants_label:
                label = token.translate(_SHOW) if has_hidden else token
                if label[0] == '"':  # (" ") is no string, but a tag and its word
                    label, *words = fields(label)
                    daughters[-1] += words
                labels[-1] = self.known_labels.setdefault(label, label)
            elif not token.isspace() or not daughters[-1]:  # a no-break space between brackets is no word
                daughters[-1].append(token.translate(_SHOW) if has_hidden else token)
            wants_label = token == "("
        self.wants_label = wants_label

    def _close_root(self, number: int) -> None:
        """Close a bracket that is the outermost or has no label. Only in (()) may an inner one lack it."""
        label = self.labels.pop()
        children = self.daughters.pop()
        if self.labels:
            if self.labels != [""] or self.daughters[-1]:
                raise self._unlabelled(number)
            return
        tree = without_lisp_quotes(Tree(label or ROOT, children)) if label or children else None
        self.trees.append(Located(self.name, self.begun, number, tree, labelled=bool(label)))

    def _refuse_outside(self, token: str, number: int) -> None:
        if token == ")":
            raise InputError(f"{self.name}:{number}: a closing bracket too many")
        if not token.isspace():
            raise InputError(f"{self.name}:{number}: {token[:40]!r} is outside any tree")

    def _unlabelled(self, number: int) -> InputError:
        if self.begun < number:
            problem = f"the tree that begins here lacks a closing bracket, or a label on line {number}"
            return InputError(f"{self.name}:{self.begun}: {problem}")
        return InputError(f"{self.name}:{number}: a bracket inside the tree has no label")
