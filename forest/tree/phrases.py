"""A tree's phrases, each with its head word and its place in the text.

A parse gives every subtree a `Place`, so that a subtree on its own still knows where in the sentence it
stands. The trees of one forest share subtrees, but a shared subtree has the same place in all of them.

Stored pickles name `Place` and `ParsedSentence`, so those stay in this module.
"""

from typing import Any, NamedTuple, Protocol, TypeVar

from chartwood.base.errors import InputError
from chartwood.forest.tree.heads.content import ContentHeads, Mark
from chartwood.forest.tree.heads.hosts import HostFinder, postorder
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import Branch, leaves, positioned_top_down
from chartwood.forest.tree.typed_text import TypedText


class Phrase(NamedTuple):
    """A constituent with its words, its head and its place in the text, as `Tree.phrases` gives it.

    Attributes:
        label: The category.
        start: The position before its first word, so that `forest.tokens[start:end]` are its words.
        end: The position after its last word.
        tree (Tree): The subtree.
        head: The number of its head word, counted as `start` is. The heads are those of
            `Forest.attachments`. It is None if the phrase is empty, or if its head is not known.
        text: The phrase as it was typed. If there is no typed text, it is the words with spaces between.
        char_start: Where `text` begins in the string that was parsed, or in the one that was given to
            `split_sentences`. It is None if the tree was not parsed from a string.
        char_end: Where `text` ends there.
        head_word: The head word itself, or None.

    Example:
        >>> import chartwood
        >>> typed = "The  Viking killed a pirate."
        >>> subject = chartwood.parse(typed, "viking").best().phrases("NP")[0]
        >>> subject.start, subject.end, subject.head, subject.head_word
        (0, 2, 1, 'Viking')
        >>> subject.text, typed[subject.char_start : subject.char_end]
        ('The  Viking', 'The  Viking')
    """

    label: str
    start: int
    end: int
    tree: Any  # `Tree` imports this module, and so cannot be named here
    head: int | None
    text: str
    char_start: int | None
    char_end: int | None
    head_word: str | None


class ParsedSentence(NamedTuple):
    """What all the trees of one parse share."""

    tokens: tuple[str, ...]
    typed: TypedText | None  # None if the sentence was given as a list of tokens
    head_marks: tuple[Mark, ...]  # the heads that the grammar's author marked


class Place(NamedTuple):
    """The positions in a parsed sentence at which a subtree starts and ends."""

    sentence: ParsedSentence
    start: int
    end: int


class _Placeable(Branch, Protocol):
    """A tree that can keep its place, as `Tree` can."""

    __place__: Place | None


P = TypeVar("P", bound=_Placeable)


def placed(tree: P, sentence: ParsedSentence, start: int = 0) -> P:
    """Tell the tree and its subtrees where they stand in the sentence that was parsed, and return the tree.

    A subtree that is shared with an earlier tree has been told already, and is passed over. So the k best
    trees cost only as much as the subtrees that were built for them.
    """
    position = start
    # A subtree is on the stack twice: first as itself, and then, under its children, paired with its start.
    stack: list[P | str | tuple[P, int]] = [tree]
    while stack:
        part = stack.pop()
        if isinstance(part, str):
            position += 1
        elif isinstance(part, tuple):
            subtree, own_start = part
            # This is twice as fast as Place(...).
            subtree.__place__ = tuple.__new__(Place, (sentence, own_start, position))
        elif part.__place__ is not None and part.__place__.sentence is sentence:
            position = part.__place__.end
        elif len(part.children) == 1 and isinstance(part.children[0], str):  # a tag needs no second turn
            part.__place__ = tuple.__new__(Place, (sentence, position, position + 1))
            position += 1
        else:
            stack.append((part, position))
            stack.extend(reversed(part.children))
    return tree


def phrases(tree: Branch, place: Place | None, label: str | None) -> list[Phrase]:
    """Return the phrases with this label, or all if it is None, each mother before her daughters."""
    if label is not None and not isinstance(label, str):
        raise InputError(f"a label is a string such as 'NP', not {type(label).__name__}")
    words = tuple(leaves(tree))
    sentence, first = _sentence_around(words, place)
    finder = HostFinder(words, ContentHeads(marks=sentence.head_marks))
    heads = finder.dependencies(postorder(tree)).heads
    found = []
    for subtree, start, end in positioned_top_down(tree):
        if label is not None and subtree.label != label:
            continue
        # So far the words were numbered within `tree`. A phrase numbers them within the sentence.
        head = heads.get(Span(subtree.label, start, end))
        if head is not None:
            head += first
        found.append(_phrase(subtree, first + start, first + end, head, sentence))
    return found


def typed_text_of(tree: Branch, place: Place | None) -> TypedText | None:
    """Return the typed text of a tree that covers its whole sentence, or None if that is not known."""
    words = tuple(leaves(tree))
    sentence, _ = _sentence_around(words, place)
    return sentence.typed if sentence.tokens == words else None


def _sentence_around(words: tuple[str, ...], place: Place | None) -> tuple[ParsedSentence, int]:
    """Return the sentence that a tree with these words is a part of, and the position of its first word.

    A tree that comes from no parse is a sentence by itself. So is one whose words were changed afterwards.
    """
    if place is not None and place.sentence.tokens[place.start : place.end] == words:
        return place.sentence, place.start
    return ParsedSentence(words, None, ()), 0


def _phrase(tree: Branch, start: int, end: int, head: int | None, sentence: ParsedSentence) -> Phrase:
    head_word = None if head is None else sentence.tokens[head]
    typed = sentence.typed
    if typed is None:
        text = " ".join(sentence.tokens[start:end])
        return Phrase(tree.label, start, end, tree, head, text, None, None, head_word)
    left, right = typed.stretch(start, end)
    char_start, char_end = typed.char_start + left, typed.char_start + right
    return Phrase(tree.label, start, end, tree, head, typed.text[left:right], char_start, char_end, head_word)
