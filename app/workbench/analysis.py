"""The messages that answer a job, in the order in which people look at them."""

from collections.abc import Iterator
from functools import lru_cache

from chartwood.base.errors import ChartwoodError
from chartwood.forest.forest import Forest
from chartwood.workbench.answers.additions import addition
from chartwood.workbench.answers.grammar import colours, findings, suggestions
from chartwood.workbench.answers.outcomes import outcome_messages
from chartwood.workbench.answers.pictures import forest_message, steps_message
from chartwood.workbench.answers.readings import best_trees, listed_trees, questions
from chartwood.workbench.answers.why_not import no_parse_message, why_not_message
from chartwood.workbench.jobs import Job, Message, View
from chartwood.workbench.loading import Loaded


def messages(job: Job, grammar: Loaded) -> Iterator[Message]:
    """Yield all the messages for a job, whose files have been loaded as `grammar`."""
    if job.view.adding:  # the page makes the edit, and then asks again
        yield addition(grammar, job.view.adding)
        return
    if grammar.pipeline is None:
        yield colours(grammar)
        yield findings(grammar)
        return
    about_sentence = _sentence_messages(job, grammar)
    yield next(about_sentence)  # the best tree
    yield colours(grammar)
    yield findings(grammar)
    yield from about_sentence
    yield from outcome_messages(job, grammar)


def _sentence_messages(job: Job, grammar: Loaded) -> Iterator[Message]:
    if not job.sentence.strip():
        yield {"kind": "sentence", "words": []}
        yield suggestions(grammar)
        return
    try:
        whole = _forest(grammar, job.sentence)
        first = best_trees(grammar, job.sentence, whole, job.view)
    except ChartwoodError as error:
        yield {"kind": "sentence", "words": [], "refusal": str(error)}
        return
    yield first
    try:
        yield from _tab_messages(grammar, job.sentence, whole, job.view)
    except ChartwoodError as error:
        yield {"kind": "refusal", "reason": str(error)}


def _tab_messages(grammar: Loaded, sentence: str, whole: Forest, view: View) -> Iterator[Message]:
    """Yield the number of trees, and then what the open tab shows."""
    yield listed_trees(grammar, sentence, whole, view)
    if view.tab == "why":
        yield why_not_message(grammar, sentence, whole, view.intended)
    elif view.tab == "forest":
        yield forest_message(whole, view)
    elif view.tab == "steps":
        yield steps_message(grammar, sentence, view.strategy)
    elif whole:
        yield questions(whole, view)
    else:
        yield no_parse_message(grammar, sentence)


@lru_cache(maxsize=1)  # a click asks about the same sentence again
def _forest(grammar: Loaded, sentence: str) -> Forest:
    return grammar.parse(sentence)
