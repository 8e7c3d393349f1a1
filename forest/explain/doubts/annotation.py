"""Which of a treebank grammar's doubts a reader would share.

Such a grammar allows nearly any tree. Much of its doubt is about how the annotators would have drawn a
sentence whose meaning is plain: whether an adverb hangs on the verb or on the object after it, or how the
digits of an amount are bracketed. The rules here say, by word classes, which differences are ones of meaning.
A grammar that was written by hand means every tree that it allows, so there all differences count.
"""

from collections.abc import Sequence

from chartwood.forest.dependency_view import DependencyView
from chartwood.forest.explain.doubts.kinds import Doubt, Parse, Parses, usual
from chartwood.forest.passes.constraints import Attachment, WordClass
from chartwood.forest.tree.heads.word_classes import FUNCTION_CLASSES, class_names

_NOMINAL = {"noun", "name"}
_NAME_OR_AMOUNT = {"name", "number", "symbol"}
_MODIFIERS = {"preposition", "adverb", "adjective", "verb"}

# What a word of each class can modify, where a reader would wonder. A conjunction counts as what it joins.
_HOST_CLASSES = {
    "preposition": {"verb", "adjective", *_NOMINAL},
    "adverb": {"verb", "adjective"},
    "adjective": _NOMINAL,
    "verb": {"verb", *_NOMINAL},
    "noun": {"verb"},  # a time, as in "said that she left that day"
}

# What goes with "is" says the same as what goes with its predicate.
_COPULA = {"be", "am", "is", "are", "was", "were", "been", "being", "'s", "'re", "'m", "’s", "’re", "’m"}
# These prepositions complete the word before them, and do not modify a verb further off.
_COMPLETING = {"of", "than"}

_NEARLY_ALWAYS = 0.7


class Reader:
    """Judges doubts as a reader would. `trained` says that the grammar was learnt from a treebank."""

    def __init__(self, view: DependencyView, parses: Parses, trained: bool) -> None:
        self._words = [word.casefold() for word in view.words]
        self._parses = parses
        likeliest = [max(shares, key=shares.__getitem__, default=None) for shares in view.shares.classes]
        # The rules go by word classes, so they cannot judge a treebank whose tags are not familiar.
        familiar = sum(name in class_names() for name in likeliest)
        self._is_strict = trained and familiar >= _NEARLY_ALWAYS * len(likeliest)

    def distinct_hosts(self, options: Sequence[Attachment]) -> list[Attachment]:
        """Of a word's hosts, the likeliest first, keep those that give it a meaning of its own."""
        if not self._is_strict:
            return list(options)
        kept: list[Attachment] = []
        for option in filter(self._is_natural, options):
            if all(self._differ_in_meaning(option, other) for other in kept):
                kept.append(option)
        return kept

    def is_compound(self, one: Attachment, other: Attachment) -> bool:
        """Whether a word goes with one or the other of two nouns after it, as in "small animal hospital"."""
        return self._is_strict and all(
            host is not None and word < host and _class_of(host, self._parses.all) in _NOMINAL
            for word, host in (one, other)
        )

    def is_modifier(self, doubt: Doubt) -> bool:
        assert doubt.word is not None
        return _class_of(doubt.word, self._parses.all) in _MODIFIERS

    def _is_natural(self, option: Attachment) -> bool:
        word, host = option
        parses = self._parses.taking(option)
        if host is None or not parses:
            return False
        own, hosts = _class_of(word, parses), _conjunct_class(host, parses)
        if own == "conjunction":
            return self._joins_alike(word, parses)
        if hosts not in _HOST_CLASSES.get(own or "", ()) or _is_inside_name(word, host, parses):
            return False
        if own == "preposition":
            is_bare = usual(parses, (parse.extent(word) for parse in parses)) == (word, word + 1)
            completes = self._words[word] in _COMPLETING
            return host < word and not is_bare and not (completes and hosts == "verb")
        if own == "adjective":
            return word < host
        if own == "verb":
            return host < word and not (hosts == "verb" and _is_relative_clause(word, parses))
        return own == "adverb" or host < word

    def _joins_alike(self, word: int, parses: Sequence[Parse]) -> bool:
        """Whether a conjunction joins nouns to nouns or verbs to verbs."""
        return usual(parses, (_conjuncts_are_alike(word, parse) for parse in parses))

    def _differ_in_meaning(self, one: Attachment, other: Attachment) -> bool:
        """Whether a word keeps its class under two hosts, and these are not a copula and its predicate."""
        word = one.word
        if _class_of(word, self._parses.taking(one)) != _class_of(word, self._parses.taking(other)):
            return False
        assert one.host is not None and other.host is not None
        first, second = sorted([one.host, other.host])
        if self._words[first] not in _COPULA:
            return True
        parses = self._parses.taking(Attachment(word, first))
        return usual(parses, (parse.hosts[second] for parse in parses)) != first

    def sees_reanalysis(self, anchor: Attachment, rival: Attachment) -> bool:
        """Whether to ask about two hosts of a word, though other words move along with it."""
        if not self._is_strict:
            return _class_of(anchor.word, self._parses.taking(anchor)) not in FUNCTION_CLASSES - {
                "conjunction"
            }
        return _class_of(anchor.word, self._parses.taking(rival)) in ("conjunction", "preposition", "verb")

    def is_possessive_or_subject(self, favourite: WordClass, rival: WordClass) -> bool:
        """Whether a word is a noun after a possessive, or else a verb after its subject: "her duck".

        This moves no attachment, and the grammar often has a strong favourite, yet readers see both.
        """
        word = favourite.word
        if word == 0 or {favourite.name, rival.name} != {"noun", "verb"}:
            return False
        before = {}
        for option in (favourite, rival):
            parses = self._parses.taking(option)
            before[option.name] = _class_of(word - 1, parses) if parses else None
        return before == {"noun": "possessive", "verb": "pronoun"}

    def tells_classes_apart(self, favourite: WordClass, rival: WordClass) -> bool:
        """Whether the choice between two classes changes what the word does in the sentence."""
        if not self._is_strict:
            return True
        word, names = favourite.word, {favourite.name, rival.name}
        sides = {option.name: self._parses.taking(option) for option in (favourite, rival)}
        if not all(sides.values()):
            return False
        if names == {"particle", "preposition"}:
            return _has_object(word, sides["preposition"])
        if names == {"verb", "adjective"}:  # "flying planes"
            modified = usual(sides["adjective"], (parse.hosts[word] for parse in sides["adjective"]))
            is_before_noun = modified is not None and modified > word
            return is_before_noun and _has_object(word, sides["verb"])
        if "verb" in names and names & {"noun", "preposition"}:
            hosts = [usual(side, (parse.hosts[word] for parse in side)) for side in sides.values()]
            return hosts[0] != hosts[1]
        return False


def _class_of(word: int, parses: Sequence[Parse]) -> str | None:
    return usual(parses, (parse.classes[word] for parse in parses))


def _dependents(word: int, parse: Parse) -> list[int]:
    start, end = parse.extent(word)
    return [other for other in range(start, end) if parse.hosts[other] == word]


def _conjunct_class(word: int, parses: Sequence[Parse]) -> str | None:
    """Return a word's usual class or, for a conjunction, that of the last thing before it that it joins."""

    def in_one(parse: Parse) -> str | None:
        if parse.classes[word] != "conjunction":
            return parse.classes[word]
        return next(
            (parse.classes[other] for other in reversed(_conjuncts(word, parse)) if other < word), None
        )

    return usual(parses, map(in_one, parses))


def _conjuncts(word: int, parse: Parse) -> list[int]:
    return [other for other in _dependents(word, parse) if parse.classes[other] != "punctuation"]


def _conjuncts_are_alike(word: int, parse: Parse) -> bool:
    conjuncts = _conjuncts(word, parse)
    before = {parse.classes[other] for other in conjuncts if other < word}
    after = {parse.classes[other] for other in conjuncts if other > word}
    return bool((before & _NOMINAL and after & _NOMINAL) or "verb" in before & after)


def _has_object(word: int, parses: Sequence[Parse]) -> bool:
    def in_one(parse: Parse) -> bool:
        return any(other > word and parse.classes[other] in _NOMINAL for other in _dependents(word, parse))

    return usual(parses, map(in_one, parses))


def _is_inside_name(word: int, host: int, parses: Sequence[Parse]) -> bool:
    """Whether a word and its host are parts of one name or amount, as in "Dr. Maria Lopez"."""
    between = range(min(word, host), max(word, host) + 1)
    return all(_class_of(other, parses) in _NAME_OR_AMOUNT for other in between)


def _is_relative_clause(word: int, parses: Sequence[Parse]) -> bool:
    def in_one(parse: Parse) -> bool:
        start, _ = parse.extent(word)
        return any(span.start == start and span.label == "WHNP" for span in parse.spans)

    return usual(parses, map(in_one, parses))
