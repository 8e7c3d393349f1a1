"""Penn-style brackets as trees."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from chartwood.base.errors import InputError, warn
from chartwood.base.files import fields
from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import fold
from chartwood.treebank.records import BARE, ESCAPED, Record, records

ROOT = "TOP"  # what an unlabelled outer bracket is called

_SPACE = r" \t\n\r\f\v"
_TOKEN = re.compile(rf'[()]|"(?:[^"()\\]|\\.)+"(?=[{_SPACE})])|"[()]"(?=\s*\))|[^(){_SPACE}]+')
_ID = re.compile(r"\s*(?:[^()\t]*\t|[^\s()]*\d[^\s()]*)\s*(?=\(|$)")
_NO_PARSE = re.compile(r"\s*\(\s*(?:TOP|ROOT|S1)?\s*\(\s*\)\s*\)\s*")
# A word such as file(s) or (s)he. While a tree is read, its brackets are two control characters.
_PAIR = r"\((?:[^\s()]|\([^\s()]+\))+\)"
_INNER = re.compile(rf"(?<=\s)(?<!\( )(?:[^\s()]+{_PAIR}|{_PAIR}(?=[^\s()]))(?:[^\s()]|{_PAIR})*")
_MAYBE_INNER = re.compile(r"\([^\s()]+\)")
_HIDE, _SHOW = str.maketrans("()", "\1\2"), str.maketrans("\1\2", "()")
_SAMPLE = 20  # trees that show how a file writes its words


class Located(NamedTuple):
    """`tree` is None for (()), which stands for a sentence without a parse."""

    place: str
    tree: Tree | None
    labelled: bool = True  # its outer bracket


def trees_in(lines: Iterable[str], name: str, malformed: Callable[[InputError], None]) -> Iterator[Located]:
    """`malformed` is given the error of each record that cannot be read, and may raise it."""
    found = _as_written(lines, name, malformed)
    first = list(islice(found, _SAMPLE))
    trees = [tree for _, tree, _ in first if tree]
    if _are_wrapped(trees):
        return (each._replace(tree=each.tree and _unwrapped(each.tree)) for each in chain(first, found))
    # Chartwood's own parse of an empty sentence has no words either, but is alone or always the same.
    if 2 * len({tree for tree in trees if tree.children and not tree.leaves()}) > len(set(trees)) > 1:
        raise InputError(
            f"{first[0].place}: read as Penn brackets, but then most trees have no words: "
            "a word stands beside its tag, as in (S (N dogs) (V sleep))"
        )
    return chain(first, found)


def _as_written(
    lines: Iterable[str], name: str, malformed: Callable[[InputError], None]
) -> Iterator[Located]:
    shared: dict[str, str] = {}
    titles: list[tuple[int, str]] = []
    begun = False
    for record in records(lines):
        text = record.lines[0]
        if not text.lstrip().startswith("("):
            # An id may have a line of its own; other text only above all trees.
            if (_ID.fullmatch(text) and "\t" not in text.strip()) or (
                not begun and not titles and _is_title(text)
            ):
                titles.append((record.numbers.pop(0), record.lines.pop(0).strip()))
            elif (lead := _ID.match(text)) and lead.end() < len(text):
                record.lines[0] = text[lead.end() :]
        try:
            trees = _trees(record, name, shared)
        except InputError as error:
            malformed(error)
            continue
        begun = begun or bool(trees)
        yield from trees
    if titles:
        (number, title), more = (
            titles[0],
            f" (and {counted(len(titles) - 1, 'more such line')})" * (len(titles) > 1),
        )
        if begun:
            warn(f"{name}:{number}: skipped {title[:60]!r}, which is no tree, as a title{more}")
        else:
            example = "(S (N dogs) (V sleep))"
            malformed(
                InputError(f"{name}:{number}: expected a tree such as {example}, but found {title[:40]!r}")
            )


def _is_title(line: str) -> bool:
    """Text that is no tree, and no broken one either."""
    return not re.search(r"^\s*\(|\)\s*[()]|\t\s*\(", line) and line.count("(") == line.count(")")


def _trees(record: Record, name: str, shared: dict[str, str]) -> list[Located]:
    """A bracket is taken for a word only if the record cannot be read otherwise."""
    text = "\n".join(record.lines)
    if _NO_PARSE.fullmatch(text):
        return [Located(f"{name}:{record.numbers[0]}", None)]
    if _MAYBE_INNER.search(text):
        text = _INNER.sub(
            lambda match: match[0] if re.search(r'[\\"]', match[0]) else match[0].translate(_HIDE), text
        )
    readings = [text]
    if ESCAPED.search(text):
        readings.insert("\\(" not in text, ESCAPED.sub(lambda match: match[0][1].translate(_HIDE), text))
    errors = []
    for reading in chain(readings, _with_bare_brackets(text)):
        try:
            return list(_read(zip(record.numbers, reading.split("\n"), strict=False), name, shared))
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _with_bare_brackets(text: str) -> Iterator[str]:
    """(-LRB- () and (SYM :)). A closing one counts only under a tag that is for such things."""

    def hidden(match: re.Match[str]) -> str:
        fits = match[2] == "(" or len(match[1].split()) > 1 or re.match(r"-R.B-|PUNC|SYM|\W", match[1])
        return match[1] + match[2].translate(_HIDE) if fits else match[0]

    yield BARE.sub(hidden, text)


def _read(lines: Iterable[tuple[int, str]], name: str, shared: dict[str, str]) -> Iterator[Located]:
    labels: list[str] = []
    levels: list[list[Tree | str]] = []
    wants_label, begun = False, 0
    for number, line in lines:
        has_hidden = "\1" in line or "\2" in line
        for token in _TOKEN.findall(line):
            if token == "(":
                if not levels:
                    begun = number
                elif wants_label and len(levels) > 1:
                    raise _unlabelled(name, begun, number)
                labels.append("")
                levels.append([])
                wants_label = True
            elif not levels:
                if token.isspace():
                    continue
                what = "a closing bracket too many" if token == ")" else f"{token[:40]!r} is outside any tree"
                raise InputError(f"{name}:{number}: {what}")
            elif token == ")":
                label, children, wants_label = labels.pop(), levels.pop(), False
                if not levels:
                    yield Located(f"{name}:{begun}", _finished(label, children), bool(label))
                elif label:
                    levels[-1].append(Tree(label, children))
                elif labels != [""] or levels[-1]:
                    raise _unlabelled(name, begun, number)
            elif wants_label:
                token = token.translate(_SHOW) if has_hidden else token
                label, *words = fields(token) if token[0] == '"' else [token]  # (" ") is a tag and its word
                labels[-1], wants_label = shared.setdefault(label, label), False
                levels[-1] += words
            elif not token.isspace() or not levels[-1]:  # stray no-break spaces between brackets are no words
                levels[-1].append(token.translate(_SHOW) if has_hidden else token)
    if levels:
        missing = f"{counted(len(levels), 'closing bracket')} {'are' if len(levels) > 1 else 'is'} missing"
        raise InputError(f"{name}:{begun}: the tree that begins here lacks a closing bracket: {missing}")


def _are_wrapped(trees: Sequence[Tree]) -> bool:
    """Whether each word has brackets of its own, as in (NN (owls)). An empty constituent has a capital."""
    subtrees = [subtree for tree in trees for subtree in tree.subtrees()]
    innermost = [tree for tree in subtrees if _is_innermost(tree)]
    small = sum(not tree.children and not tree.label[0].isupper() for tree in innermost)
    with_sisters = (child for tree in subtrees if len(tree.children) > 1 for child in tree.children)
    tagged = any(
        _is_innermost(child) and child.children for child in with_sisters if not isinstance(child, str)
    )
    capitals = all(not tree.label[0].islower() for tree in subtrees if not _is_innermost(tree))
    return 3 * small > len(innermost) and capitals and not tagged and all(tree.children for tree in trees)


def _is_innermost(tree: Tree) -> bool:
    return all(isinstance(child, str) for child in tree.children)


def _unwrapped(tree: Tree) -> Tree:
    def rebuild(subtree: Tree, parts: list[Tree | str]) -> Tree | str:
        is_word = subtree is not tree and _is_innermost(subtree)
        return " ".join([subtree.label, *map(str, parts)]) if is_word else Tree(subtree.label, parts)

    result = fold(tree, rebuild, lambda word: word)
    assert isinstance(result, Tree)
    return result


def _unlabelled(name: str, begun: int, number: int) -> InputError:
    if begun < number:
        return InputError(
            f"{name}:{begun}: the tree that begins here lacks a closing bracket, or a label on line {number}"
        )
    return InputError(f"{name}:{number}: a bracket inside the tree has no label")


def _finished(label: str, children: list[Tree | str]) -> Tree | None:
    if not label and not children:
        return None
    tree = Tree(label or ROOT, children)
    first: Tree | str = tree
    while isinstance(first, Tree) and first.children:
        first = first.children[0]
    quoted = isinstance(first, Tree) or first[0] == '"'  # spares most trees the full test
    if quoted and all(len(word) > 2 and word[0] == word[-1] == '"' for word in tree.leaves()):
        unquoted = fold(tree, lambda t, parts: Tree(_lisp_symbol(t.label), parts), _lisp_string)
        assert isinstance(unquoted, Tree)
        return unquoted
    return tree


def _lisp_string(word: str) -> Tree | str:
    return re.sub(r"\\(.)", r"\1", word[1:-1])


def _lisp_symbol(label: str) -> str:
    return label[1:-1] if len(label) > 2 and label[0] == label[-1] == "|" else label
