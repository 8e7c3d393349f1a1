"""Which English grammar a command uses when none is named."""

import os
from collections.abc import Sequence

from chartwood.cli.options import DEFAULT_GRAMMAR, ParserOptions, SentenceOptions
from chartwood.parser.pipeline import Pipeline

WIDE_GRAMMAR = "english-wide"
HINT = f"for any English sentence, parse with -g {WIDE_GRAMMAR}"


def pipeline_for(
    sentences: Sequence[str],
    text: SentenceOptions,
    setup: ParserOptions,
    for_people: bool,
    stop_early: bool = False,
) -> tuple[Pipeline, list[str]]:
    """For people, the small grammar if it knows every word and finds a parse, and else the wide one.

    Programs, and options that only the small one can obey, keep the small one. A note says what was chosen.
    """
    named = (setup.grammar, setup.lexicon, setup.start, setup.grammar_format, setup.strategy, setup.agenda)
    if not for_people or any(option is not None for option in named) or setup.engine != "auto" or stop_early:
        return setup.pipeline(stop_early=stop_early), []
    reason = "only it has a beam"
    if setup.beam is None:
        small = setup.pipeline()
        reason = next(filter(None, (_objection(small, sentence, text) for sentence in sentences)), "")
        if not reason:
            return small, [f"using the small grammar {DEFAULT_GRAMMAR}; -g {WIDE_GRAMMAR} is a wider one"]
    return setup.pipeline(setup.load(WIDE_GRAMMAR)), [f"using {WIDE_GRAMMAR}: {reason}"]


def _objection(small: Pipeline, sentence: str, text: SentenceOptions) -> str:
    tokens, _ = small.read(sentence, text.exact, text.tagged)
    unknown = [
        token.text for token in tokens if not small.tokenizer.vocabulary.spelling(token.text, text.exact)
    ]
    if unknown:
        return f'the small grammar {DEFAULT_GRAMMAR} lacks "{unknown[0][:40]}"'
    return (
        f"the small grammar {DEFAULT_GRAMMAR} finds no parse" if tokens and not small.source(tokens) else ""
    )


def hinted(error: str | None, pipeline: Pipeline | None) -> str:
    """Why there is no parse and, if the small grammar is to blame, what to use in its place."""
    small = (
        pipeline is not None
        and pipeline.grammar.name == DEFAULT_GRAMMAR
        and not os.path.isfile(DEFAULT_GRAMMAR)
    )
    return (
        f"{error}; {HINT}"
        if small and not str(error).startswith(("no reading", "the sentence is empty"))
        else str(error)
    )
