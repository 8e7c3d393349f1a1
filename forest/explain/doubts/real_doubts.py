"""The questions for a large forest, or a treebank grammar's: only those that a reader would ask.

kinds.py defines *doubt* and *option*. A word's *host* is the word that it attaches to.

No single threshold separates real ambiguity from noise. With `min_share` at 2%, an answer needs:

- 2% if it is a modifier that *moves alone*, while all else stays as it is, to an obvious host;
- 10% if the host is further off, or if a participle may be an adjective;
- 20% for anything else.

With a treebank grammar, annotation.py says what is obvious, and rules out what is only a matter of
annotation. Nothing is asked that earlier answers settle.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, combinations

from chartwood.base.numbers import ROUNDING_ERROR
from chartwood.forest.dependency_view import DependencyView
from chartwood.forest.explain.doubts.annotation import Reader
from chartwood.forest.explain.doubts.kinds import (
    CLASS,
    HOST,
    PHRASE,
    Doubt,
    Lacking,
    Option,
    Parses,
    dissent,
    doubt_of,
    grouped,
    mass,
    span_of,
    tally,
)
from chartwood.forest.passes.constraints import Attachment, WordClass
from chartwood.forest.tree.heads.hosts import UNKNOWN
from chartwood.forest.tree.heads.word_classes import FUNCTION_CLASSES, is_punctuation
from chartwood.forest.tree.span import Span, Stretch

# The three thresholds. The two higher ones are multiples of `min_share`.
MIN_SHARE = 0.02
_MIDDLING_FACTOR = 5
_LARGE_FACTOR = 10
_LARGE_SHARE = 0.2  # The highest threshold grows no further, unless `min_share` itself is higher.

# Where heads are not known, phrases are all that there is to ask about, so they get a lower threshold.
_HEADLESS_FACTOR = 2.5
_OFTEN_UNKNOWN = 0.05  # Heads count as not known if some word's host is unknown with this probability,
_SELDOM_HOSTED = 0.5  # or if all its hosts together have less than this.
_MOST_PHRASE_QUESTIONS = 12  # Each costs a pass over the forest.

_SETTLED = 0.3  # Earlier answers settle a doubt if they leave less than this part of it.
_SELDOM = 0.15  # A nearby word has moved too, if its host has less than this share under the other option.
_PART_ALONE = 0.25  # The trees in which a word moves alone need this part of `min_share` by themselves.
_CLASS_REACH = 2  # A word's class is taken to bear on this many words to either side.


def worth_asking(view: DependencyView, parses: Parses, trained: bool, min_share: float) -> list[Doubt]:
    """Return the doubts to ask about, the most contested first."""
    chooser = _Chooser(view, parses, trained, min_share)
    # Several words may show the same ambiguity. The one that names it best comes first, and settles the rest.
    asked = chooser.unsettled([*chooser.classes(), *chooser.hosts()])
    asked = chooser.unsettled(sorted(asked, key=lambda doubt: (-doubt.contest, -len(doubt.shares))))
    return [*asked, *chooser.phrases(asked)]


class _Chooser:
    """Finds the doubts of each kind that pass their thresholds.

    Of a word's hosts, the likeliest is its *favourite*, and the others are *rivals*.
    """

    def __init__(self, view: DependencyView, parses: Parses, trained: bool, min_share: float) -> None:
        self._view = view
        self._parses = parses
        self._trained = trained
        self._reader = Reader(view, parses, trained)
        self._small_share = min_share
        self._large_share = max(min_share, min(_LARGE_FACTOR * min_share, _LARGE_SHARE))
        self._middling_share = min(_MIDDLING_FACTOR * min_share, self._large_share)
        # The positions of the words that may be asked about.
        self._askable = [at for at, word in enumerate(view.words) if not is_punctuation(word)]

    def classes(self) -> list[Doubt]:
        """Return the doubts about a content word's class."""
        found = []
        for word in self._askable:
            shares = self._view.shares.classes[word]
            options = [WordClass(word, name) for name in shares if shares[name] >= self._small_share]
            pairs = [pair for pair in combinations(options, 2) if self._is_class_doubt(*pair)]
            if pairs:
                likely = [option for option in options if shares[option.name] >= self._large_share]
                kept = dict.fromkeys([*chain(*pairs), *likely])
                found.append(doubt_of(CLASS, word, ((option, shares[option.name]) for option in kept)))
        return sorted(found, key=lambda doubt: -doubt.contest)

    def _is_class_doubt(self, one: WordClass, other: WordClass) -> bool:
        """Whether a reader would hesitate between these two classes of a word."""
        if FUNCTION_CLASSES.issuperset([one.name, other.name]):
            return False
        lesser = min(self._view.shares.classes[one.word][option.name] for option in (one, other))
        if self._reader.is_possessive_or_subject(one, other):
            return True
        if lesser >= self._middling_share and self._reader.is_participle_or_adjective(one, other):
            return True
        return lesser >= self._large_share and self._reader.tells_classes_apart(one, other)

    def hosts(self) -> list[Doubt]:
        """Return the doubts about a host: first those in which a word moves alone, and then the others."""
        moving_alone, others = [], []
        for word in self._askable:
            favourite, rivals = self._host_options(word)
            if favourite is None:
                continue
            likely = [rival for rival in rivals if self._share(rival) >= self._large_share]
            thinkable = [
                rival for rival in rivals if rival in likely or self._comes_to_mind(favourite, rival)
            ]
            alone = [rival for rival in thinkable if self._moves_alone(favourite, rival)]
            reanalysed = list(filter(self._reader.sees_reanalysis, likely))
            if alone:
                moving_alone.append(self._host_doubt([favourite, *alone, *likely]))
            elif reanalysed:
                others.append(self._host_doubt([favourite, *reanalysed]))
        found = [*moving_alone, *sorted(others, key=lambda doubt: -doubt.contest)]
        return [doubt for doubt in found if self._reader.covers_enough(doubt)]

    def _comes_to_mind(self, favourite: Attachment, rival: Attachment) -> bool:
        """Whether a reader would think of a rival host that has less than the large share."""
        if self._reader.is_compound(favourite, rival):
            return False
        return self._share(rival) >= self._middling_share or self._reader.is_obvious(rival)

    def _share(self, option: Attachment) -> float:
        return self._view.shares.hosts[option.word][option.host]

    def _host_doubt(self, options: Sequence[Attachment]) -> Doubt:
        return doubt_of(HOST, options[0].word, ((option, self._share(option)) for option in options))

    def _host_options(self, word: int) -> tuple[Attachment | None, list[Attachment]]:
        """Return the word's likeliest host that a reader would think of, and its rivals."""
        shares = self._view.shares.hosts[word]
        likely = [host for host in shares if host != UNKNOWN and shares[host] >= self._small_share]
        if len(likely) < 2:
            return None, []
        options = [Attachment(word, host) for host in sorted(likely, key=shares.__getitem__, reverse=True)]
        options = self._reader.distinct_hosts(options)
        if len(options) < 2:
            return None, []
        return options[0], options[1:]

    def _moves_alone(self, favourite: Attachment, rival: Attachment) -> bool:
        """Whether the word can go from one host to the other, while the words around it keep theirs."""
        if favourite.host is None or rival.host is None:
            return False
        least = _PART_ALONE * self._small_share
        return any(self._share_alike(*pair) > least for pair in ((rival, favourite), (favourite, rival)))

    def _share_alike(self, option: Attachment, other: Attachment) -> float:
        """Return the share of the trees that take `option`, but are otherwise like those of `other`."""
        ours, theirs = self._parses.taking(option), self._parses.taking(other)
        if not (ours and theirs):
            return 0
        start, end = _reach([option, other])
        _, phrase_end = ours[0].extent(option.word)
        end = max(end, phrase_end)
        alike = ours
        for word in self._askable:
            if word != option.word and start <= word < end:
                hosts = tally(theirs, (parse.hosts[word] for parse in theirs))
                alike = [parse for parse in alike if hosts.get(parse.hosts[word], 0) >= _SELDOM]
        if mass(ours) == 0:  # The shares of very unlikely trees have underflowed.
            return 0
        return self._share(option) * mass(alike) / mass(ours)

    def phrases(self, asked: Sequence[Doubt]) -> list[Doubt]:
        """Return doubts about phrases that `asked` leaves open, with their exact shares."""
        is_headless = any(
            hosts.get(UNKNOWN, 0) > _OFTEN_UNKNOWN or sum(hosts.values()) < _SELDOM_HOSTED
            for hosts in self._view.shares.hosts
        )
        if self._trained and not is_headless:  # What the hosts leave open is a matter of annotation.
            return []
        least = self._large_share
        if is_headless:
            least = min(least, _HEADLESS_FACTOR * self._small_share)
        shares: dict[Span, float] = {}
        for parse in self._parses.all:
            for span in parse.spans:
                shares[span] = shares.get(span, 0.0) + parse.share
        contested = []
        for span in sorted(shares, key=lambda span: (span.start - span.end, span)):  # the widest first
            lesser_share = min(shares[span], 1 - shares[span])
            if span.end - span.start > 1 and lesser_share >= max(least, ROUNDING_ERROR):
                contested.append(_phrase_doubt(span, shares[span]))
        contested.sort(key=lambda doubt: -doubt.contest)
        return list(map(self._made_exact, self.unsettled(contested, asked, _MOST_PHRASE_QUESTIONS)))

    def _made_exact(self, doubt: Doubt) -> Doubt:
        """Replace a phrase's share among the drawn trees with its exact share of the whole forest."""
        source = self._view.source
        span = next(option for option in doubt.shares if isinstance(option, Span))
        having = source.narrowed([span], [])
        assert having is not None
        return _phrase_doubt(span, having.share_of(source))

    def unsettled(
        self, doubts: Sequence[Doubt], earlier: Sequence[Doubt] = (), most: float = math.inf
    ) -> list[Doubt]:
        """Keep each doubt that is about a new word, and that the answers to those before it leave open."""
        kept: list[Doubt] = []
        for doubt in doubts:
            before = [*earlier, *kept]
            if len(kept) < most and not doubt.repeats_word_of(before) and self._is_open(doubt, before):
                kept.append(doubt)
        return kept

    def _is_open(self, doubt: Doubt, earlier: Sequence[Doubt]) -> bool:
        """Whether the trees that agree on the `earlier` doubts still disagree on this one."""
        # The sample is too small to be divided by all the earlier doubts. Those about distant words say
        # little about this one, so only the near ones are used.
        start, end = _reach(doubt.shares)
        near = []
        for other in earlier:
            other_start, other_end = _reach(other.shares)
            if other_start < end and start < other_end:
                near.append(other)
        if not near:
            return True
        trees = self._parses.all
        return dissent(grouped(trees, near), doubt) >= _SETTLED * dissent([trees], doubt)


def _phrase_doubt(span: Span, share: float) -> Doubt:
    """Return the doubt whether the tree has a constituent, which has the probability `share`."""
    return doubt_of(PHRASE, None, [(span, share), (Lacking(span), 1 - share)])


def _reach(options: Iterable[Option]) -> Stretch:
    """Return the start and end of the words that some options bear on."""
    positions = [position for option in options for position in _positions(option)]
    return min(positions), max(positions) + 1


def _positions(option: Option) -> list[int]:
    """Return the positions of the outermost words that an option bears on, in either order."""
    if isinstance(option, Attachment):
        return [option.word, 0 if option.host is None else option.host]
    if isinstance(option, WordClass):
        return [option.word - _CLASS_REACH, option.word + _CLASS_REACH]
    span = span_of(option)
    return [span.start, span.end - 1]
