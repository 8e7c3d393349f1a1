"""Which of a treebank grammar's doubts a reader would share.

Such a grammar allows nearly any tree. Much of its doubt is about how the annotators would have drawn a
sentence whose meaning is plain: whether an adverb hangs on the verb or on the object after it, or how the
digits of an amount are bracketed. The rules here say, by word classes, which differences are ones of meaning.
A grammar that was written by hand means every tree that it allows, so there all differences count.

A word's *host* is the word that it attaches to. kinds.py defines *doubt* and *option*.
"""

from collections.abc import Sequence

from chartwood.forest.dependency_view import DependencyView
from chartwood.forest.explain.doubts.kinds import Doubt, Parse, Parses
from chartwood.forest.explain.doubts.roles import (
    NOMINAL,
    Clause,
    class_of,
    clause_kind,
    has_object,
    host_class,
    host_of,
    joins_nouns,
    phrase_of,
)
from chartwood.forest.passes.constraints import Attachment, WordClass
from chartwood.forest.tree.heads.word_classes import FUNCTION_CLASSES, class_names, is_punctuation

_NAME_OR_AMOUNT = {"name", "number", "symbol"}
_COVERED = 0.7  # the probability that a question's answers must have together
# The rules here apply only if this part of the words have a class that is known, such as noun or verb.
_FAMILIAR_ENOUGH = 0.7

# What each kind of clause can modify.
_CLAUSE_HOSTS = {
    Clause.RELATIVE: NOMINAL,
    Clause.ADVERBIAL: {"verb"},
    Clause.NON_FINITE: {"verb", *NOMINAL},
    Clause.OTHER: set(),
}
# What goes with "is" says the same as what goes with its predicate.
_COPULA = {"be", "am", "is", "are", "was", "were", "been", "being", "'s", "'re", "'m", "’s", "’re", "’m"}
_PERFECT = {"have", "has", "had", "'ve", "’ve"}
# These prepositions complete a word before them. They do not modify a verb further off.
_COMPLETING = {"of", "than"}
# A reader starts afresh at these marks, and attaches nothing across them.
_BREAKS = set(':;?!()[]—–…"“”') | {"--", "...", "``", "''", "-LRB-", "-RRB-"}


class Reader:
    """Judges doubts as a reader would. `trained` says that the grammar was learnt from a treebank.

    The reader is *strict*, and applies the rules here, only for such a grammar with familiar tags.
    """

    def __init__(self, view: DependencyView, parses: Parses, trained: bool) -> None:
        self._words = [word.casefold() for word in view.words]
        self._is_break = [word in _BREAKS for word in view.words]
        self._parses = parses
        # The likeliest class of each word.
        self._classes = [max(shares, key=shares.__getitem__, default=None) for shares in view.shares.classes]
        familiar = sum(name in class_names() for name in self._classes)
        self._is_strict = trained and familiar >= _FAMILIAR_ENOUGH * len(self._classes)

    def distinct_hosts(self, options: Sequence[Attachment]) -> list[Attachment]:
        """Keep those of a word's hosts that are natural, and differ in meaning from each likelier one."""
        if not self._is_strict:
            return list(options)
        kept: list[Attachment] = []
        for option in filter(self._is_natural, options):
            if all(self._differ_in_meaning(option, other) for other in kept):
                kept.append(option)
        return kept

    def covers_enough(self, doubt: Doubt) -> bool:
        """Whether the natural answers have most of the probability. If not, the parse itself is suspect."""
        return not self._is_strict or sum(doubt.shares.values()) >= _COVERED

    def _is_natural(self, option: Attachment) -> bool:
        """Whether a reader could take the word's phrase to modify this host."""
        word, host = option
        parses = self._parses.taking(option)
        if host is None or not parses or any(self._is_break[min(word, host) : max(word, host)]):
            return False
        between = range(min(word, host), max(word, host) + 1)
        if all(class_of(other, parses) in _NAME_OR_AMOUNT for other in between):
            return False
        if class_of(host, parses) == "conjunction" and not joins_nouns(host, parses):
            # Where verbs are joined, only a phrase at the end leaves a reader in doubt.
            is_at_end = host < word and not self._is_set_off(word, parses)
            if not (is_at_end and class_of(word, parses) == "preposition"):
                return False
        return host_class(host, parses) in self._host_classes(option)

    def _is_set_off(self, word: int, parses: Sequence[Parse]) -> bool:
        """Whether a comma or the like stands before the word's phrase."""
        start, _ = phrase_of(word, parses)
        return start > 0 and is_punctuation(self._words[start - 1])

    def _is_hyphen(self, position: int) -> bool:
        return 0 <= position < len(self._words) and self._words[position] == "-"

    def _host_classes(self, option: Attachment) -> set[str]:
        """Return the classes of the words that this word can modify, on the side where the host is."""
        word, host = option
        assert host is not None
        parses = self._parses.taking(option)
        own = class_of(word, parses)
        start, end = phrase_of(word, parses)
        is_hyphenated = self._is_hyphen(start - 1) or self._is_hyphen(end)
        if own == "adverb":
            return {"verb", "adjective"}
        if own == "conjunction":
            return {"verb", "preposition"} if joins_nouns(word, parses) else set()
        if word < host:
            # Of the words before their host, only an adjective is asked about, as in "old men and women".
            is_attribute = own == "adjective" and self._classes[host] != "adjective" and not is_hyphenated
            return NOMINAL if is_attribute and not self._is_hyphen(host + 1) else set()
        if own == "preposition" and end > word + 1:
            return NOMINAL if self._words[word] in _COMPLETING else {"verb", "adjective", *NOMINAL}
        if own == "verb":
            return _CLAUSE_HOSTS[clause_kind(word, parses)]
        is_time = own == "noun" and not self._is_set_off(word, parses)  # as in "left that day"
        return {"verb"} if is_time else set()

    def _differ_in_meaning(self, option: Attachment, likelier: Attachment) -> bool:
        """Whether a word means something else under this host than under a likelier one.

        It must keep its class. A form of "be", or an auxiliary "have", counts as one host with the word that
        it supports: in "is happy with it", "with it" means the same whether it goes with "is" or "happy".
        """
        word, host = option
        assert host is not None and likelier.host is not None
        ours, theirs = self._parses.taking(option), self._parses.taking(likelier)
        if class_of(word, ours) != class_of(word, theirs) or self._words[host] in _COPULA:
            return False
        if self._words[host] in _PERFECT and host_of(host, theirs) == likelier.host:
            return False
        if self._words[likelier.host] in _COPULA:
            return host_of(host, theirs) != likelier.host
        return True

    def is_compound(self, one: Attachment, other: Attachment) -> bool:
        """Whether a word goes with one or the other of two nouns after it, as in "small animal hospital"."""
        return self._is_strict and all(
            host is not None and word < host and self._classes[host] in NOMINAL for word, host in (one, other)
        )

    def is_obvious(self, option: Attachment) -> bool:
        """Whether a reader thinks of this host even where the grammar finds it unlikely.

        That holds for the nearest verb, for a common noun right before the phrase, and for a pair of nouns.
        """
        word, host = option
        if not self._is_strict or host is None:
            return True
        parses = self._parses.taking(option)
        start, _ = phrase_of(word, parses)
        if class_of(word, parses) == "conjunction" or self._words[word] in _COMPLETING:
            return False
        if self._is_set_off(word, parses):
            return False
        if class_of(host, parses) == "conjunction":
            return joins_nouns(host, parses)
        if host_class(host, parses) == "verb":
            between = self._classes[min(start, host + 1) : max(start, host)]
            return "verb" not in between
        return word < host or (host == start - 1 and host_class(host, parses) == "noun")

    def sees_reanalysis(self, rival: Attachment) -> bool:
        """Whether to ask about a word's host, though other words move along with it."""
        own = class_of(rival.word, self._parses.taking(rival))
        if self._is_strict:
            return own in ("conjunction", "preposition", "verb")
        return own == "conjunction" or own not in FUNCTION_CLASSES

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
            before[option.name] = class_of(word - 1, parses) if parses else None
        return before == {"noun": "possessive", "verb": "pronoun"}

    def is_participle_or_adjective(self, one: WordClass, other: WordClass) -> bool:
        """Whether a word is a verb with an object, or else describes that noun: "flying planes"."""
        sides = {option.name: self._parses.taking(option) for option in (one, other)}
        if sides.keys() != {"verb", "adjective"} or not all(sides.values()):
            return False
        described = host_of(one.word, sides["adjective"])
        return described is not None and described > one.word and has_object(one.word, sides["verb"])

    def tells_classes_apart(self, favourite: WordClass, rival: WordClass) -> bool:
        """Whether the choice between two classes changes what the word does in the sentence."""
        if not self._is_strict:
            return True
        word = favourite.word
        names = {favourite.name, rival.name}
        sides = {option.name: self._parses.taking(option) for option in (favourite, rival)}
        if not all(sides.values()):
            return False
        hosts = {name: host_of(word, side) for name, side in sides.items()}
        if names == {"particle", "preposition"}:  # "ran up the bill", "ran up the hill"
            return has_object(word, sides["preposition"])
        if names in ({"verb", "noun"}, {"verb", "preposition"}):  # "time flies like an arrow"
            is_gerund = self._words[word].endswith("ing")  # Whether that is a noun is the annotators' choice.
            return hosts[favourite.name] != hosts[rival.name] and not is_gerund
        return False
