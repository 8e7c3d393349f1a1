"""From a forest to its questions: choosing the doubts, and putting them into words.

A *doubt* is something on which the trees disagree: a word's class, a phrase, or a word's *host*, which is
the word that it attaches to. Each way of settling it is an *option*, whose *share* is its probability.
For the user, a doubt becomes a `Question`, and each of its options an `Answer`.

`trained` says throughout that the grammar was learnt from a treebank.
"""

from collections.abc import Callable, Mapping
from functools import cache

from chartwood.base.errors import LimitError
from chartwood.base.limits import MAX_SHOWN_COUNT
from chartwood.base.memory import collection_paused
from chartwood.forest.dependency_view import DependencyView
from chartwood.forest.explain.doubts.full_telling import telling_apart
from chartwood.forest.explain.doubts.kinds import Doubt, Lacking, Option, Parses, span_of
from chartwood.forest.explain.doubts.real_doubts import MIN_SHARE, worth_asking
from chartwood.forest.explain.doubts.wording import Wording
from chartwood.forest.explain.question_types import Answer, Question
from chartwood.forest.passes.attachments import word_shares
from chartwood.forest.passes.constraints import NEGATION, Attachment, WordClass, written


def count_worth_showing(view: DependencyView, trained: bool) -> float | None:
    """Return the number of trees, or None where that tells nothing. A treebank grammar allows nearly any."""
    if trained or view.is_pruned:
        return None
    try:
        return view.source.count()
    except LimitError:
        return None


def ask(
    view: DependencyView, trained: bool, min_share: float | None, meanings: Mapping[str, str]
) -> list[Question]:
    """Return the questions about a forest. `meanings` says what its labels stand for.

    A small forest of a written grammar is told *in full*: its questions tell all its trees apart.
    Any other forest gets only those worth asking. Options with less than `min_share` are left out.
    """
    with collection_paused():
        parses = Parses(view)
        in_full = parses.is_complete and not trained
        if in_full:
            doubts = _without_unlikely(telling_apart(parses.all, view.words), min_share or 0)
        else:
            doubts = worth_asking(view, parses, trained, MIN_SHARE if min_share is None else min_share)
        wording = Wording(view.words, meanings)
        count = _counter(view, parses, trained)
        return [_question(doubt, view, parses, wording, count, in_full) for doubt in doubts]


def _without_unlikely(doubts: list[Doubt], min_share: float) -> list[Doubt]:
    """Drop the options below `min_share`, and then each doubt that has no two options left."""
    kept = []
    for doubt in doubts:
        likely = {option: share for option, share in doubt.shares.items() if share >= min_share}
        if len(likely) > 1:
            kept.append(doubt._replace(shares=likely))
    return kept


def _counter(view: DependencyView, parses: Parses, trained: bool) -> Callable[[Option], int | None]:
    """Return the function that gives the number of trees that take an option, where that tells something."""
    total = count_worth_showing(view, trained)
    shares_of_trees = cache(lambda: word_shares(view.headed, equal_trees=True))

    def count(option: Option) -> int | None:
        if total is None or total >= MAX_SHOWN_COUNT:
            return None
        if parses.is_complete:
            return len(parses.taking(option))
        # Below MAX_SHOWN_COUNT, a float has digits enough for a share to give the exact number.
        if isinstance(option, Attachment):
            return round(total * shares_of_trees().hosts[option.word][option.host])
        if isinstance(option, WordClass):
            return round(total * shares_of_trees().classes[option.word][option.name])
        # The option is to have a constituent, or to lack it.
        having = view.source.narrowed([span_of(option)], [])
        with_it = 0 if having is None else having.count()
        return int(total - with_it if isinstance(option, Lacking) else with_it)

    return count


def _question(
    doubt: Doubt,
    view: DependencyView,
    parses: Parses,
    wording: Wording,
    count: Callable[[Option], int | None],
    in_full: bool,
) -> Question:
    """Put a doubt and its options into words."""
    taking = {option: parses.taking(option) for option in doubt.shares}
    answering = [parse for parse in parses.all if parse.choice(doubt) is not None]
    subject = wording.subject(doubt, answering, in_full)
    answer_texts = wording.answers(doubt, subject, taking)
    answers = [
        Answer(
            host=option.host if isinstance(option, Attachment) else None,
            word_class=option.name if isinstance(option, WordClass) else None,
            share=min(share, 1.0),
            count=count(option),
            text=text,
            constraint=_constraint(option, view),
        )
        for (option, share), text in zip(doubt.shares.items(), answer_texts, strict=True)
    ]
    start, end = subject
    question_text = wording.question(doubt, subject, answering)
    return Question(doubt.kind, doubt.word, start, end, question_text, tuple(answers))


def _constraint(option: Option, view: DependencyView) -> str:
    """Return what to require in order to keep the trees that take an option."""
    if isinstance(option, Lacking):
        return NEGATION + str(option.span)
    return written(option, view.words)
