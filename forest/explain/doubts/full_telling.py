"""The questions for a small forest, which is told in full: their answers tell all its trees apart.

Of the doubts that are still open, the most natural is asked next, until none is open. So no question is
settled by those before it. kinds.py says what a *doubt* is.
"""

from collections.abc import Iterator, Sequence

from chartwood.forest.explain.doubts.kinds import (
    CLASS,
    HOST,
    PHRASE,
    Doubt,
    Lacking,
    Option,
    Parse,
    doubt_of,
    grouped,
    mass,
)
from chartwood.forest.passes.constraints import Attachment, WordClass
from chartwood.forest.tree.heads.hosts import UNKNOWN
from chartwood.forest.tree.heads.word_classes import FUNCTION_CLASSES, is_punctuation
from chartwood.forest.tree.span import Span

# How natural a question is, from the most natural on.
_CONTENT_CLASS, _MOVES_ALONE, _OTHER_HOST, _OTHER_CLASS, _BRACKET = range(5)


def telling_apart(parses: Sequence[Parse], words: Sequence[str]) -> list[Doubt]:
    """Choose doubts until trees with the same answers have the same constituents. A word gets at most one."""
    ranked = [*_word_doubts(parses, words), *((_BRACKET, doubt) for doubt in _phrase_doubts(parses))]
    ranked.sort(key=_asking_order)
    asked: list[Doubt] = []
    groups = [list(parses)]  # The trees of a group give the same answers to all that has been asked.
    for _, doubt in ranked:
        if len(groups) == len(parses):
            break
        finer = [part for group in groups for part in grouped(group, [doubt])]
        if len(finer) > len(groups) and not doubt.repeats_word_of(asked):
            asked.append(doubt)
            groups = finer
    return asked


def _asking_order(ranked: tuple[int, Doubt]) -> tuple[int, float, int]:
    """The most natural doubt comes first, then the most contested, and then the one with most options."""
    naturalness, doubt = ranked
    return naturalness, -doubt.contest, -len(doubt.shares)


def _doubt(kind: str, word: int | None, options: Sequence[Option], parses: Sequence[Parse]) -> Doubt:
    shares = ((option, mass(parse for parse in parses if parse.takes(option))) for option in options)
    return doubt_of(kind, word, shares)


def _word_doubts(parses: Sequence[Parse], words: Sequence[str]) -> Iterator[tuple[int, Doubt]]:
    """Yield each doubt about a host or a class that every tree has an answer to, with its naturalness."""
    for word, text in enumerate(words):
        hosts = list(dict.fromkeys(parse.hosts[word] for parse in parses))
        classes = list(dict.fromkeys(parse.classes[word] for parse in parses))
        is_modifier = False
        if len(hosts) > 1 and UNKNOWN not in hosts and not is_punctuation(text):
            is_modifier = _moves_alone(parses, word)
            rank = _MOVES_ALONE if is_modifier else _OTHER_HOST
            yield rank, _doubt(HOST, word, [Attachment(word, host) for host in hosts], parses)
        names = [name for name in classes if name is not None]
        if len(names) == len(classes) > 1:
            # A word gets only one question, and a modifier needs that for its host.
            rank = _OTHER_CLASS if is_modifier or FUNCTION_CLASSES.issuperset(names) else _CONTENT_CLASS
            yield rank, _doubt(CLASS, word, [WordClass(word, name) for name in names], parses)


def _moves_alone(parses: Sequence[Parse], word: int) -> bool:
    """Whether two trees differ in this word's host, and in no other host or class."""
    # For each way in which the rest of a tree can be, the word's host in the first such tree.
    seen: dict[tuple[int | str | None, ...], int | None] = {}
    for parse in parses:
        rest = (*parse.hosts[:word], *parse.hosts[word + 1 :], *parse.classes)
        if seen.setdefault(rest, parse.hosts[word]) != parse.hosts[word]:
            return True
    return False


def _phrase_doubts(parses: Sequence[Parse]) -> Iterator[Doubt]:
    """Yield the doubts about constituents. Of those that occur in the same trees, the widest is used."""
    having: dict[Span, set[int]] = {}
    for number, parse in enumerate(parses):
        for span in parse.spans:
            having.setdefault(span, set()).add(number)
    everything = frozenset(range(len(parses)))
    widest: dict[frozenset[int], Span] = {}
    for span in sorted(having, key=lambda span: (span.start - span.end, span.start, span.label)):
        widest.setdefault(frozenset(having[span]), span)
    widest.pop(everything, None)
    for trees, span in widest.items():
        # It is plainer to name what the other trees have instead, if they all have the same.
        rival = widest.get(everything - trees)
        if rival is not None and rival.start < span.end and span.start < rival.end:
            yield _doubt(PHRASE, None, [span, rival], parses)
        else:
            yield _doubt(PHRASE, None, [span, Lacking(span)], parses)
