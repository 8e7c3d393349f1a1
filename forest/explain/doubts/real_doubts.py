"""The questions for a large forest, or a treebank grammar's: only those that a reader would ask.

One threshold cannot part real ambiguity from noise, so there are two. A modifier that *moves alone*, while
all else stays as it is, is asked about from `min_share` on. Anything else needs ten times that share, or
20%. With a treebank grammar, annotation.py also rules out what is only a matter of annotation.
Nothing is asked that earlier answers settle.
"""

import math
from collections.abc import Iterator, Sequence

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
    tally,
)
from chartwood.forest.passes.constraints import Attachment, WordClass
from chartwood.forest.tree.heads.hosts import UNKNOWN
from chartwood.forest.tree.heads.word_classes import FUNCTION_CLASSES, is_punctuation
from chartwood.forest.tree.span import Span

MIN_SHARE = 0.02
_LARGE_SHARE = 0.2
_LARGE_FACTOR = 10
_HEADLESS_FACTOR = 2.5  # Where heads are not known, phrases are all that there is to ask about: from 5% on.
_MOSTLY_UNKNOWN = 0.05  # A word whose host is unknown this often makes a forest count as headless.
_SETTLED = 0.3  # Earlier answers settle a doubt if they leave less than this part of it.
_MOST_PHRASE_QUESTIONS = 12  # Each costs a pass over the forest.

_MOST = 0.5
_SELDOM = 0.15  # Another word has moved along if it has a host that it seldom has otherwise.
_PART_ALONE = 0.25  # The trees in which a word moves alone need this part of `min_share` by themselves.


def worth_asking(view: DependencyView, parses: Parses, trained: bool, min_share: float) -> list[Doubt]:
    """Return the doubts to ask about, the most contested first."""
    chooser = _Chooser(view, parses, trained, min_share)
    # Several words may show the same ambiguity. The one that names it best comes first, and settles the rest.
    asked = chooser.unsettled([*chooser.classes(), *chooser.modifiers(), *chooser.other_hosts()])
    asked = chooser.unsettled(sorted(asked, key=lambda doubt: (-doubt.contest, -len(doubt.shares))))
    return [*asked, *chooser.phrases(asked)]


class _Chooser:
    def __init__(self, view: DependencyView, parses: Parses, trained: bool, min_share: float) -> None:
        self._view = view
        self._parses = parses
        self._trained = trained
        self._reader = Reader(view, parses, trained)
        self._small_share = min_share
        self._large_share = max(min_share, min(_LARGE_FACTOR * min_share, _LARGE_SHARE))
        self._words = [at for at, word in enumerate(view.words) if not is_punctuation(word)]

    def classes(self) -> list[Doubt]:
        """Return the doubts about a content word's class."""
        found = []
        for word in self._words:
            shares = self._view.shares.classes[word]
            options = [WordClass(word, name) for name in sorted(shares, key=shares.__getitem__, reverse=True)]
            kept = options[:1]
            for rival in options[1:]:
                if shares[rival.name] >= self._small_share and self._is_class_doubt(kept[0], rival):
                    kept.append(rival)
            if len(kept) > 1:
                found.append(doubt_of(CLASS, word, ((option, shares[option.name]) for option in kept)))
        return sorted(found, key=lambda doubt: -doubt.contest)

    def _is_class_doubt(self, favourite: WordClass, rival: WordClass) -> bool:
        if FUNCTION_CLASSES.issuperset([favourite.name, rival.name]):
            return False
        if self._reader.is_possessive_or_subject(favourite, rival):
            return True
        is_large = self._view.shares.classes[rival.word][rival.name] >= self._large_share
        return is_large and self._reader.tells_classes_apart(favourite, rival)

    def modifiers(self) -> Iterator[Doubt]:
        """Yield the doubts about a host in which the word moves alone, and what likely rivals it has."""
        for word in self._words:
            anchor, rivals = self._host_options(word)
            if anchor is None:
                continue
            likely = [rival for rival in rivals if self._share(rival) >= self._large_share]
            eligible = [
                each for each in rivals if each in likely or not self._reader.is_compound(anchor, each)
            ]
            alone = [rival for rival in eligible if self._moves_alone(anchor, rival)]
            if alone:
                yield self._host_doubt([anchor, *alone, *likely])

    def other_hosts(self) -> list[Doubt]:
        """Return the doubts about a host in which other words move too."""
        found = []
        for word in self._words:
            anchor, rivals = self._host_options(word)
            likely = [rival for rival in rivals if self._share(rival) >= self._large_share]
            likely = [rival for rival in likely if anchor and self._reader.sees_reanalysis(anchor, rival)]
            if anchor and likely:
                found.append(self._host_doubt([anchor, *likely]))
        return sorted(found, key=lambda doubt: (not self._reader.is_modifier(doubt), -doubt.contest))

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
        if sum(map(self._share, options)) < _MOST:  # The grammar mostly reads the word in another way.
            return None, []
        return options[0], options[1:]

    def _moves_alone(self, anchor: Attachment, rival: Attachment) -> bool:
        """Whether enough trees move the word to the rival host, while the words around it keep theirs."""
        before, after = self._parses.taking(anchor), self._parses.taking(rival)
        if anchor.host is None or rival.host is None or not (before and after):
            return False
        ends = [anchor.word, anchor.host, rival.host, after[0].extent(anchor.word)[1] - 1]
        unmoved = after
        for other in self._words:
            if other != anchor.word and min(ends) <= other <= max(ends):
                hosts = tally(before, (parse.hosts[other] for parse in before))
                unmoved = [parse for parse in unmoved if hosts.get(parse.hosts[other], 0) >= _SELDOM]
        share_alone = self._share(rival) * mass(unmoved) / (mass(after) or 1)
        return bool(unmoved) and share_alone >= _PART_ALONE * self._small_share

    def phrases(self, asked: Sequence[Doubt]) -> list[Doubt]:
        """Return doubts about phrases that `asked` leaves open, with their exact shares."""
        is_headless = any(hosts.get(UNKNOWN, 0) > _MOSTLY_UNKNOWN for hosts in self._view.shares.hosts)
        is_headless = is_headless or any(sum(hosts.values()) < _MOST for hosts in self._view.shares.hosts)
        if self._trained and not is_headless:  # What the hosts leave open is a matter of annotation.
            return []
        least = self._large_share
        if is_headless:
            least = min(least, _HEADLESS_FACTOR * self._small_share)
        shares: dict[Span, float] = {}
        for parse in self._parses.all:
            for span in parse.spans:
                shares[span] = shares.get(span, 0.0) + parse.share
        contested = [
            doubt_of(PHRASE, None, [(span, share), (Lacking(span), 1 - share)])
            for span, share in sorted(shares.items(), key=lambda item: (item[0].start - item[0].end, item[0]))
            if span.end - span.start > 1 and min(share, 1 - share) >= max(least, 1e-9)
        ]
        contested.sort(key=lambda doubt: -doubt.contest)
        return list(map(self._made_exact, self.unsettled(contested, asked, _MOST_PHRASE_QUESTIONS)))

    def _made_exact(self, doubt: Doubt) -> Doubt:
        source = self._view.source
        span = next(option for option in doubt.shares if isinstance(option, Span))
        having = source.narrowed([span], [])
        assert having is not None
        share = math.exp(having.inside(having.root) - source.inside(source.root))
        return doubt_of(PHRASE, None, [(span, share), (Lacking(span), 1 - share)])

    def unsettled(
        self, doubts: Sequence[Doubt], earlier: Sequence[Doubt] = (), most: float = math.inf
    ) -> list[Doubt]:
        """Keep each doubt that is about a new word, and that the answers to those before it leave open."""
        kept: list[Doubt] = []
        for doubt in doubts:
            before = [*earlier, *kept]
            is_new_word = doubt.word is None or all(doubt.word != other.word for other in before)
            if len(kept) < most and is_new_word and self._is_open(doubt, before):
                kept.append(doubt)
        return kept

    def _is_open(self, doubt: Doubt, earlier: Sequence[Doubt]) -> bool:
        # A few hundred trees cannot be divided by every question, and distant ones say nothing of each other.
        start, end = _reach(doubt)
        near = [other for other in earlier if _reach(other)[0] < end and start < _reach(other)[1]]
        if not near:
            return True
        trees = self._parses.all
        return dissent(grouped(trees, near), doubt) >= _SETTLED * dissent([trees], doubt)


def _reach(doubt: Doubt) -> tuple[int, int]:
    """Return the start and end of the words that a doubt bears on."""
    positions = [position for option in doubt.shares for position in _positions(option)]
    return min(positions), max(positions) + 1


def _positions(option: Option) -> list[int]:
    if isinstance(option, Attachment):
        return [option.word, 0 if option.host is None else option.host]
    if isinstance(option, WordClass):
        return [option.word - 2, option.word + 2]
    span = option.span if isinstance(option, Lacking) else option
    return [span.start, span.end - 1]
