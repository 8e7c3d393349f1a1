"""`Parser`, the public facade of a `Pipeline`, which takes a sentence to its forest."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from chartwood.base.errors import InputError
from chartwood.base.facades import inner
from chartwood.base.files import PathLike
from chartwood.base.limits import MAX_FEATURES, MAX_MEMORY, MAX_RANK, MAX_TOKENS, MAX_WORK
from chartwood.forest.forest import Forest
from chartwood.forest.tree import Tree
from chartwood.parser.agenda.strategies import Strategy
from chartwood.parser.corpus import Request, Result, answer_all
from chartwood.parser.course.chart_table import ChartTable
from chartwood.parser.course.trace import Recording, Step
from chartwood.parser.engine import EngineSettings
from chartwood.parser.grammar.model import Grammar
from chartwood.parser.pipeline import Pipeline
from chartwood.parser.surprisal import Next, Surprisal, surprisal
from chartwood.parser.text.sentence import Sentence

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from chartwood.parser.assessment.assessment import Assessment
    from chartwood.parser.assessor import Assessor


class Parser:
    """Parses sentences with one grammar.

    Keep one parser for many sentences: it prepares the grammar once. The strategy, the agenda order
    and the engine change how the forest is found, and never which trees it holds.

    Args:
        grammar: A `Grammar`; or a file or a bundled name, such as "english-wide", for `Grammar.load`.
        strategy: How the agenda engine predicts edges: "bottom-up", "left-corner", "earley", "cky",
            or a subclass of `Strategy`. By default `parse` uses left-corner.
        agenda: The order in which edges leave the agenda: "stack", "queue" or "best-first". The default
            is the stack, or the queue for Earley and CKY.
        engine: "agenda", "compiled" or "auto". "auto" starts with the agenda engine, and changes to the
            compiled one when a job is large. A strategy or an agenda order picks the agenda engine.
        stop_early: Stop the best-first agenda at the first complete parse. The forest then holds just
            that tree.
        max_tokens: The most tokens that a sentence may have.
        max_memory: The most memory for the chart and the forest of one parse, in MiB.
        max_work: The most combinations, in millions, that the compiled or the latent engine may try for
            one question about one sentence.
        beam: For a latent grammar only, the posterior that an edge needs to be kept. The default is
            1e-5, and 0 prunes nothing.
        max_features: The most feature values in the categories and dotted rules of one parse.

    Attributes:
        grammar (Grammar): The grammar that was given or loaded.

    Raises:
        InputError: If a name is unknown, or the settings do not fit each other or the grammar.

    Example:
        >>> import chartwood
        >>> parser = chartwood.Parser("viking", strategy="earley")
        >>> parser.parse("the viking killed the pirate with a sword").count()
        2
    """

    def __init__(
        self,
        grammar: Grammar | PathLike,
        strategy: str | type[Strategy] | None = None,
        agenda: str | None = None,
        engine: str = "auto",
        *,
        stop_early: bool = False,
        max_tokens: int = MAX_TOKENS,
        max_memory: float = MAX_MEMORY,
        max_work: float = MAX_WORK,
        beam: float | None = None,
        max_features: float = MAX_FEATURES,
    ) -> None:
        self.grammar = _as_grammar(grammar)
        settings = EngineSettings(
            strategy, agenda, engine, stop_early, max_tokens, max_memory, max_work, beam, max_features
        )
        self._pipeline = Pipeline(inner(self.grammar), settings)

    def __inner__(self) -> Pipeline:
        return self._pipeline

    def parse(self, sentence: Sentence, *, exact: bool = False, tagged: bool = False) -> Forest:
        """Find every parse of a sentence.

        Args:
            sentence: A string, which is read as the commands read it; or a list of tokens or of
                (word, tag) pairs, which is taken as it is. Only a string gives the phrases their offsets.
            exact: Cut a string at its spaces only. No token is split further, recased or dropped.
            tagged: The tokens are written word/TAG.

        Returns:
            The packed forest. If there is no parse it is falsy, and its `error` says why.

        Raises:
            InputError: If the sentence has none of these forms.
            LimitError: If the sentence or its chart is over one of the parser's limits.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> print(parser.parse("The viking killed a pirate.").best())
            (S (NP (Det The) (N viking)) (VP (V killed) (NP (Det a) (N pirate))))
            >>> parser.parse(["the", "vikng"]).error
            'unknown word "vikng" (did you mean "viking"?)'
        """
        return self._pipeline.parse(sentence, exact, tagged)

    def parse_many(
        self,
        sentences: Iterable[Sentence],
        *,
        k: int = 1,
        count: bool = False,
        inside: bool = False,
        decode: str = "viterbi",
        exact: bool = False,
        tagged: bool = False,
        jobs: int = 1,
        executor: Executor | None = None,
    ) -> Iterator[Result]:
        """Parse a corpus as a stream. A sentence that fails or is refused does not stop the rest.

        Args:
            sentences: The sentences, each in a form that `parse` takes.
            k: How many of the best trees to give for each.
            count: Also count each sentence's trees.
            inside: Also give each sentence's log probability.
            decode: "viterbi" for the most probable trees, or "mbr" for the one tree with the most
                expected correct constituents.
            exact: As in `parse`.
            tagged: As in `parse`.
            jobs: How many processes share the work. With more than one, guard your script with
                `if __name__ == "__main__":`. With an `executor`, this says how many workers it has.
            executor: Any `concurrent.futures.Executor`, such as Dask's, to do the work.

        Returns:
            A result for each sentence, in the order of the sentences.

        Raises:
            InputError: If `sentences` is one string, `k` is negative, `jobs` is below 1, `decode` is
                unknown, or "mbr" is asked for several trees.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("viking"))
            >>> for result in parser.parse_many(["the pirate killed a viking", "a ship"], count=True):
            ...     print(result.count, result.error)
            1 None
            0 no S spans the sentence, but NP does: load the grammar with start="NP"
        """
        request = Request(k, count, inside, decode, exact, tagged)
        return answer_all(self._pipeline, sentences, request, jobs, executor)

    def assess(
        self, tree: Tree | str, *, exact: bool = False, tagged: bool = False, max_rank: int = MAX_RANK
    ) -> Assessment:
        """Judge a tree that you already have: is it allowed, how likely is it, and why does another win?

        The tree is in the categories that parses show, and each of its leaves is one token. For a trained
        grammar it is cleaned as in training. An outer TOP or ROOT is added or removed as the grammar needs.

        Args:
            tree: A `Tree`, or one in Penn Treebank brackets.
            exact: Do not look a word up in another letter case if the grammar lacks it.
            tagged: Take the tree's tags as given, as `parse` does with word/TAG. Only trees with the same
                tags then compete, and a word need not be in the lexicon.
            max_rank: How many of the sentence's best parses may be listed to find the rank.

        Returns:
            The tree's `logprob`, `share` and `rank`, or the rules that are `missing`. It prints as a report.

        Raises:
            InputError: If `tree` is neither a tree nor the brackets of one, or `max_rank` is below 1.
            LimitError: If the tree has too many words, or a feature grammar's chart is over a limit. With
                any other grammar, a chart over a limit only leaves `share` and `rank` as None.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser("viking")
            >>> second = parser.parse("the viking killed the pirate with a sword").k_best(2)[1]
            >>> parser.assess(second).rank
            2
            >>> found = parser.assess("(S (NP (Det the) (N viking)) (VP (V killed)))")
            >>> [(missing.rule, missing.nearest) for missing in found.missing]
            [('VP -> V', 'VP -> V NP')]
        """
        return self._assessor.assess(tree, tagged, exact=exact, max_rank=max_rank)

    @cached_property
    def _assessor(self) -> Assessor:
        from chartwood.parser.assessor import Assessor

        return Assessor(self._pipeline)

    def surprisal(self, sentence: Sentence, *, exact: bool = False, tagged: bool = False) -> Surprisal:
        """Measure how unexpected each word is, given the words before it.

        Args:
            sentence: A sentence in a form that `parse` takes.
            exact: As in `parse`.
            tagged: As in `parse`.

        Returns:
            Each prefix's log probability, and the surprisal of each word and of the end, in bits.

        Raises:
            InputError: If the grammar has features, has no weights, or derives no sentence.
            CycleError: If the probabilities of the grammar's sentences have no finite sum.
            LimitError: If the sentence is over one of the parser's limits.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("garden"))
            >>> found = parser.surprisal("the horse raced past the barn fell")
            >>> [round(bits, 1) for bits in found.surprisal]
            [0.0, 1.0, 0.9, 0.7, 0.0, 1.0, 7.4]
        """
        found, _ = surprisal(self._pipeline, sentence, exact, tagged, 0)
        found.notes = [*self._pipeline.predictor.notes, *found.notes]
        return found

    def next_words(
        self, prefix: Sentence, n: int | None = None, *, exact: bool = False, tagged: bool = False
    ) -> Next:
        """Predict the word that follows the beginning of a sentence.

        Args:
            prefix: The words so far, in a form that `parse` takes.
            n: How many words to give. None gives all that can follow.
            exact: As in `parse`.
            tagged: As in `parse`.

        Returns:
            Pairs of a word and its probability, the likeliest first. The word None is the end of the
            sentence. The list is empty if no sentence begins with the prefix.

        Raises:
            InputError: If `n` is negative.
            ChartwoodError: For the same reasons as in `surprisal`.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("garden"))
            >>> [(word, round(p, 3)) for word, p in parser.next_words("the horse", 2)]
            [('raced', 0.546), ('fell', 0.36)]
        """
        _, following = surprisal(self._pipeline, prefix, exact, tagged, n)
        return following

    def trace(self, sentence: Sentence, *, exact: bool = False, tagged: bool = False) -> Iterator[Step]:
        """Follow the agenda engine step by step. The strategy is bottom-up unless the parser has another.

        Args:
            sentence: A sentence in a form that `parse` takes.
            exact: As in `parse`.
            tagged: As in `parse`.

        Returns:
            A step for each edge that comes off the agenda, in order.

        Raises:
            InputError: If the grammar is latent, and so has no agenda.
            LimitError: If the sentence or its chart is over one of the parser's limits.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("telescope"), "left-corner")
            >>> for step in list(parser.trace("the man slept"))[:2]:
            ...     print(step.number, step.operation, step.edge)
            1 scan DT -> the •
            2 predict NP -> DT • N1
        """
        return self._recording(sentence, exact, tagged).steps()

    def chart(self, sentence: Sentence, *, exact: bool = False, tagged: bool = False) -> ChartTable:
        """Give the filled chart as a table. The strategy is bottom-up unless the parser has another.

        Args:
            sentence: A sentence in a form that `parse` takes.
            exact: As in `parse`.
            tagged: As in `parse`.

        Returns:
            The table, which can be printed, written in several formats, or read cell by cell.

        Raises:
            InputError: If the grammar is latent, and so has no agenda.
            LimitError: If the sentence or its chart is over one of the parser's limits.

        Example:
            >>> import chartwood
            >>> parser = chartwood.Parser(chartwood.Grammar.load("telescope"), "cky")
            >>> [entry.edge for entry in parser.chart("the man slept").cells[1, 2]]
            ['N', 'N1', 'NP']
        """
        return ChartTable(self._recording(sentence, exact, tagged))

    def _recording(self, sentence: Sentence, exact: bool, tagged: bool) -> Recording:
        engine = self._pipeline.agenda
        tokens, _ = self._pipeline.read(sentence, exact, tagged)
        return Recording(engine, tokens)


def _as_grammar(given: Grammar | PathLike) -> Grammar:
    if isinstance(given, Grammar):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            f"a Parser takes a Grammar, a file or a bundled name, not {type(given).__name__}: "
            "get a Grammar from Grammar.load or Grammar.from_nltk"
        )
    if isinstance(given, str) and ("->" in given or "\n" in given) and not os.path.exists(given):
        raise InputError("a string names a grammar's file, but this one holds rules: use Grammar.from_string")
    return Grammar.load(given)
