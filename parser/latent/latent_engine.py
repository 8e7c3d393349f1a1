"""Coarse-to-fine parsing (Petrov and Klein 2007), with a product of grammars at the end (Petrov 2010)."""

import math
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chartwood.base.advice import option
from chartwood.base.limits import MIB, check_memory, check_work, over_limit
from chartwood.base.vectors import WIDTH
from chartwood.forest.passes.constraints import WordClass, WordConstraints
from chartwood.forest.passes.semirings import log_sum
from chartwood.forest.source import Source
from chartwood.forest.tree.span import Span
from chartwood.parser.grammar.latent.latent_grammar import Floats, LatentGrammar
from chartwood.parser.grammar.latent.lexicon import Lexicon
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.latent.blocks import Blocks, lay_out, probabilities
from chartwood.parser.latent.candidates import Candidates, listed_candidates, thinned
from chartwood.parser.latent.constraints import limits_for
from chartwood.parser.latent.latent_source import LatentSource
from chartwood.parser.latent.passes import Words, inside_outside, tables_for
from chartwood.parser.latent.projection import Namings, Projection, project
from chartwood.parser.latent.warm_up import warm_up
from chartwood.parser.latent.weighing import Weighed, calibrated, phrases_in
from chartwood.parser.latent.word_constraints import constrained, possible_tags
from chartwood.parser.latent.xbar import Cells, Limits, filled, xbar_of

_XBAR_BEAM = 0.1  # times the beam: the coarsest grammar is the least to be trusted
_FAINT = 1e-4  # times the beam: a subcategory that is passed over
_WIDER = 1e-3
_FLOOR = 1e-12  # of an alternative's probability in one member, so that none has a veto
_BYTES_PER_EDGE = 400
# In the search for trees that meet constraints on words:
_STEERING_BEAMS = (1, 1e-2, 1e-4, 1e-7, 0)  # times the beam
_WELL_WITHIN = 100  # times the beam: a share of the probability with which the search ends
_ENOUGH_EDGES = 20_000  # With more than these, it ends at any share.


class Rescored(NamedTuple):
    """The weights are the members' mean log posteriors of each alternative, given its mother."""

    projection: Projection
    logprob: float


class LatentEngine:
    """An edge goes on to the next level only if its posterior exceeds `beam`."""

    def __init__(self, grammar: LatentGrammar, beam: float, max_memory: float, max_work: float) -> None:
        warm_up()
        self._grammar, self._lexicon, self._beam = grammar, Lexicon(grammar), float(beam)
        self._max_memory, self._max_work = max_memory, max_work
        self._levels: list[tuple[Blocks, Floats]] = []
        for level in grammar.levels:
            blocks, counts = lay_out(grammar.skeleton, level, max_memory / len(grammar.levels))
            smoothing = grammar.smoothing
            self._levels.append(
                (blocks, probabilities(blocks, counts, smoothing.rule_share, smoothing.rule_prior))
            )
        blocks, weights = self._levels[0]
        used = np.diff(blocks.first_pair) > 0
        self._xbar = xbar_of(
            grammar.skeleton, np.append(weights, np.float32(0))[blocks.first_weight[:-1]] * used
        )
        self.namings = Namings(grammar)

    def parse(
        self,
        tokens: Sequence[Token],
        require: Collection[Span] = (),
        forbid: Collection[Span] = (),
        wanted: WordConstraints | None = None,
    ) -> Source | None:
        found = self.rescored(tokens, require, forbid, wanted)
        if found is None:
            return None
        projection, words = found.projection, [token.text for token in tokens]
        weighed = self.weighed(projection, tokens)
        again = partial(self.parse, tokens)
        source = LatentSource(
            projection, weighed, found.logprob, self.namings.all, words, again, self._max_memory
        )
        return Source.narrowed(source, require, forbid) if require or forbid else source

    def weighed(self, projection: Projection, tokens: Sequence[Token]) -> Weighed:
        """The final weights of the forest of these tokens. A neural scorer adds its own scores here."""
        return calibrated(projection, phrases_in(projection, self.namings), self._grammar.calibration)

    def rescored(
        self,
        tokens: Sequence[Token],
        require: Collection[Span] = (),
        forbid: Collection[Span] = (),
        wanted: WordConstraints | None = None,
    ) -> Rescored | None:
        """If no parse is left, the beam widens. If even that fails, a coarser level has the last word."""
        if not tokens:
            return None
        self.check_size(len(tokens))
        scores = np.stack([self._scores(token) for token in tokens])
        if wanted is not None:
            self._keep_possible_tags(scores, wanted)
        limits = limits_for(self._grammar.skeleton, self._xbar, len(tokens), require, forbid)
        cells = filled(self._xbar, scores[:, : len(self._lexicon.tags)], limits)
        if wanted is not None:
            candidates = self._steered(cells, limits, scores, [token.text for token in tokens], wanted)
            return None if candidates is None else self._refined(candidates, scores, self._beam)
        for beam in dict.fromkeys([self._beam, self._beam * _WIDER, self._beam * _WIDER**2, 0.0]):
            candidates = self._candidates(cells, limits, beam)
            if candidates is not None:
                return self._refined(candidates, scores, beam)
        return None

    def _candidates(self, cells: Cells, limits: Limits, beam: float) -> Candidates | None:
        most = int(min(self._max_memory * MIB / _BYTES_PER_EDGE, 2**31))
        try:
            return listed_candidates(self._xbar, cells, limits, beam * _XBAR_BEAM, most)
        except OverflowError:
            limit = f"{self._max_memory:,} MiB"
            raise over_limit(
                "the forest needs too much memory", limit, "max_memory", f"narrow the {option('beam')}, or "
            ) from None

    def _keep_possible_tags(self, scores: Floats, wanted: WordConstraints) -> None:
        """Set to 0 the scores of the tags that the constraints on word classes rule out."""
        all_tags = self._lexicon.tags.tolist()
        for word in {each.word for each in wanted.constraints if isinstance(each, WordClass)}:
            tags = possible_tags(self._grammar.skeleton, all_tags, word, wanted)
            scores[word] = self._lexicon.under(scores[word], tags)

    def _steered(
        self, cells: Cells, limits: Limits, scores: Floats, words: Sequence[str], wanted: WordConstraints
    ) -> Candidates | None:
        """Return candidates whose trees all meet the constraints on words, or None if there are none.

        The beam widens until those trees are well within it, so that their better variants are too.
        """
        best = None
        for beam in _STEERING_BEAMS:
            listed = self._candidates(cells, limits, beam * self._beam)
            if listed is None:
                continue
            kept = constrained(listed, self._grammar.skeleton, words, wanted)
            before = self._posteriors(0, listed, scores, 0)
            after = None if kept is None else self._posteriors(0, kept, scores, 0)
            if kept is not None and before is not None and after is not None:
                (_, logprob_of_all), (posteriors, logprob_of_kept) = before, after
                best = _within(kept, posteriors, self._beam * _XBAR_BEAM)
                if math.exp(logprob_of_kept - logprob_of_all) >= beam * self._beam * _WELL_WITHIN:
                    break
            if best is not None and len(listed.edges) > _ENOUGH_EDGES:
                break
        return best

    def check_size(self, length: int) -> None:
        """Raise an error if a sentence of so many tokens is over a limit."""
        symbols = len(self._xbar.has_top) + WIDTH
        size = (length + 1) ** 2 * symbols
        check_memory(20 * size, self._max_memory, "the chart")
        check_memory(2 * size, 2**31 / MIB, "the chart")  # places have 32 bits
        check_work(length**3 / 6 * self._xbar.first_tag**2 / WIDTH, self._max_work, "parsing the sentence")

    def _scores(self, token: Token) -> Floats:
        assert token.word is not None
        scores = self._lexicon.scores(token.word.text, token.caseless)
        if token.tag is None:
            return scores
        labels = self._grammar.skeleton.labels
        return self._lexicon.under(
            scores, [tag for tag in self._lexicon.tags.tolist() if labels[tag] == token.tag]
        )

    def _refined(self, candidates: Candidates, scores: Floats, beam: float) -> Rescored:
        first_member = len(self._levels) - self._grammar.members
        for level in range(1, first_member):
            if found := self._posteriors(level, candidates, scores, beam):
                candidates = _within(candidates, found[0], beam)
        for levels in (range(first_member, len(self._levels)), *([n] for n in reversed(range(first_member)))):
            if votes := [found for n in levels if (found := self._posteriors(n, candidates, scores, beam))]:
                break
        posteriors = np.array([posterior for posterior, _ in votes], np.float64)
        mothers = candidates.edges[:, 0]
        totals = np.add.reduceat(posteriors, np.flatnonzero(np.diff(mothers, prepend=0)), axis=1)
        given_mother = (posteriors + 1e-300) / (totals[:, mothers - 1] + 1e-300)
        weights = np.log(np.maximum(given_mother, _FLOOR if len(votes) > 1 else 1e-30)).mean(axis=0)
        kept = _within(candidates, posteriors.mean(axis=0), beam)
        logprob = log_sum(logprob for _, logprob in votes) - math.log(len(votes))
        return Rescored(project(kept, weights[kept.origin], self.namings), logprob)

    def _posteriors(
        self, level: int, candidates: Candidates, scores: Floats, beam: float
    ) -> tuple[Floats, float] | None:
        """Of each edge, and the sentence's log probability. None if this level finds no parse."""
        blocks, weights = self._levels[level]
        rows = np.arange(0, scores.size, scores.shape[1], dtype=np.int32)
        words = Words(np.add.outer(rows, self._lexicon.columns[level, :-1]).ravel(), scores.ravel())
        tables = tables_for(blocks, len(candidates.edges), len(candidates.nodes))
        logprob = inside_outside(blocks, weights, words, candidates.edges, tables, beam * _FAINT)
        return (
            (tables.posterior, logprob)
            if logprob > -math.inf and np.isfinite(tables.posterior).all()
            else None
        )


def _within(candidates: Candidates, posteriors: NDArray[Any], beam: float) -> Candidates:
    """The edges within the beam, or within a wider one that leaves a parse."""
    while (kept := thinned(candidates, posteriors >= beam)) is None:
        beam = beam * _WIDER if beam > 1e-30 else 0
    return kept
