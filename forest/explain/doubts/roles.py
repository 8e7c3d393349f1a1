"""What part a word usually plays in some trees: its class, its host, its phrase, and what depends on it.

Each function works out its answer for every tree, and returns the answer with the most probability.
"""

from collections.abc import Sequence
from enum import Enum, auto

from chartwood.forest.explain.doubts.kinds import Parse, usual
from chartwood.forest.tree.span import Stretch

NOMINAL = {"noun", "name"}
_SUBJECT_CLASSES = {"pronoun", "number", "determiner", *NOMINAL}


class Clause(Enum):
    RELATIVE = auto()  # "who lives here", "you showed me"
    ADVERBIAL = auto()  # "if it rains", "when we left"
    NON_FINITE = auto()  # "to win", "sitting there"
    OTHER = auto()  # such as reported speech


def class_of(word: int, parses: Sequence[Parse]) -> str | None:
    return usual(parses, (parse.classes[word] for parse in parses))


def host_of(word: int, parses: Sequence[Parse]) -> int | None:
    return usual(parses, (parse.hosts[word] for parse in parses))


def phrase_of(word: int, parses: Sequence[Parse]) -> Stretch:
    """Return the start and end of the largest phrase that the word heads."""
    return usual(parses, (parse.extent(word) for parse in parses))


def host_class(word: int, parses: Sequence[Parse]) -> str | None:
    """Return a word's class as a host. A conjunction counts as what it joins, and "the poor" as a noun."""

    def in_one(parse: Parse) -> str | None:
        before = [parse.classes[other] for other in _dependents(word, parse) if other < word]
        if parse.classes[word] == "conjunction" and before:
            return before[-1]
        if parse.classes[word] == "adjective" and "determiner" in before:
            return "noun"
        return parse.classes[word]

    return usual(parses, map(in_one, parses))


def joins_nouns(conjunction: int, parses: Sequence[Parse]) -> bool:
    """Whether the conjunction has a noun on each side that goes with it."""

    def in_one(parse: Parse) -> bool:
        nouns = [other for other in _dependents(conjunction, parse) if parse.classes[other] in NOMINAL]
        return bool(nouns) and nouns[0] < conjunction < nouns[-1]

    return usual(parses, map(in_one, parses))


def has_object(word: int, parses: Sequence[Parse]) -> bool:
    """Whether a noun after the word goes with it."""

    def in_one(parse: Parse) -> bool:
        return any(other > word and parse.classes[other] in NOMINAL for other in _dependents(word, parse))

    return usual(parses, map(in_one, parses))


def clause_kind(verb: int, parses: Sequence[Parse]) -> Clause:
    """Tell which kind of clause a verb heads, by how the clause opens and whether it has a subject."""

    def in_one(parse: Parse) -> Clause:
        start, _ = parse.extent(verb)
        opening_labels = {span.label for span in parse.spans if span.start == start}
        before = [parse.classes[other] for other in _dependents(verb, parse) if other < verb]
        if opening_labels & {"WHNP", "WHPP"}:
            return Clause.RELATIVE
        if "WHADVP" in opening_labels or parse.classes[start] == "conjunction":
            return Clause.ADVERBIAL
        headed = parse.phrases[verb]  # the smallest of these is the verb's tag
        is_participle = bool(headed) and headed[0].label in ("VBG", "VBN")
        if _SUBJECT_CLASSES.isdisjoint(before) or (is_participle and "verb" not in before):
            return Clause.NON_FINITE
        return Clause.RELATIVE if "SBAR" in opening_labels else Clause.OTHER

    return usual(parses, map(in_one, parses))


def _dependents(word: int, parse: Parse) -> list[int]:
    """Return the words that go with `word`, punctuation aside."""
    start, end = parse.extent(word)
    return [at for at in range(start, end) if parse.hosts[at] == word and parse.classes[at] != "punctuation"]
