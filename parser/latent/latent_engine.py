"""Coarse-to-fine parsing (Petrov and Klein 2007), with a product of grammars at the end (Petrov 2010).

A latent grammar has several *levels*, which split its symbols ever more finely. The finest are its *members*.
An *edge* is one use of a rule over a span, and the *beam* is the posterior that it needs to be kept.

1. The coarsest level, the X-bar grammar, fills a whole chart. Its edges within the beam are the *candidates*.
2. Each finer level gives the candidates new posteriors, and those below the beam are dropped.
3. The members together weigh the edges that are left, and these become the forest.
"""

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
from chartwood.forest.rescoring import with_scores
from chartwood.forest.source import Source
from chartwood.forest.tree.span import Span
from chartwood.parser.grammar.latent.latent_grammar import Floats, Integers, LatentGrammar
from chartwood.parser.grammar.latent.lexicon import Lexicon
from chartwood.parser.grammar.latent.plain_rules import first_member
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.latent.blocks import Blocks, lay_out, probabilities
from chartwood.parser.latent.candidates import Candidates, listed_candidates, thinned
from chartwood.parser.latent.constraints import limits_for
from chartwood.parser.latent.latent_source import LatentSource
from chartwood.parser.latent.passes import MOTHER, inside_outside, sentence_words, tables_for
from chartwood.parser.latent.projection import Namings, Projection, project
from chartwood.parser.latent.rescored_source import latent_with_scores
from chartwood.parser.latent.warm_up import warm_up
from chartwood.parser.latent.weighing import Weighed, calibrated, phrases_in
from chartwood.parser.latent.word_constraints import constrained, possible_tags
from chartwood.parser.latent.xbar import Cells, Limits, filled, xbar_of

_XBAR_BEAM = 0.1  # times the beam: the coarsest grammar is the least reliable, so it prunes less
_FAINT = 1e-4  # times the beam: the outside pass skips a subcategory whose posterior is no higher
_WIDER = 1e-3  # A beam that leaves no parse is multiplied by this.
_FLOOR = 1e-12  # the least probability that a member gives an edge, so that no member alone rules it out
_ALMOST_ZERO = 1e-30  # the floor of a lone member, and the last beam that is tried before 0
_NONZERO = 1e-300  # is added to both sides of a division that may be 0 / 0
_BYTES_PER_EDGE = 400
_BYTES_PER_CHART_ENTRY = 20  # three scores, and new numbers for a top and a bottom node

# The search for trees that meet constraints on words tries these multiples of the beam in turn.
_STEERING_BEAMS = (1, 1e-2, 1e-4, 1e-7, 0)
_WELL_WITHIN = 100  # It ends when the share of those trees is this many times the beam that it is trying.
_ENOUGH_EDGES = 20_000  # With more edges than this, it ends as soon as it has found any such tree.

with_scores.register(LatentSource, latent_with_scores)  # so that `Forest.rescored` stays on the arrays


class Rescored(NamedTuple):
    """A sentence's forest before it is calibrated, and the sentence's log probability.

    An alternative's weight is its log posterior given its mother, averaged over the members.
    """

    projection: Projection
    logprob: float


class LatentEngine:
    """Parses with a latent grammar. An edge reaches the next level only if its posterior exceeds `beam`."""

    def __init__(self, grammar: LatentGrammar, beam: float, max_memory: float, max_work: float) -> None:
        warm_up()
        self._grammar = grammar
        self._lexicon = Lexicon(grammar)
        self._beam = float(beam)
        self._max_memory = max_memory
        self._max_work = max_work
        self._first_member = first_member(grammar)
        self._levels: list[tuple[Blocks, Floats]] = []
        for level in grammar.levels:
            blocks, counts = lay_out(grammar.skeleton, level, max_memory / len(grammar.levels))
            self._levels.append((blocks, probabilities(blocks, counts, grammar.smoothing)))
        blocks, weights = self._levels[0]
        # In the X-bar grammar a rule has one weight, the first of its block. An unused rule has no block.
        is_used = np.diff(blocks.first_pair) > 0
        first_weights = np.append(weights, np.float32(0))[blocks.first_weight[:-1]]
        self._xbar = xbar_of(grammar.skeleton, np.where(is_used, first_weights, np.float32(0)))
        self.namings = Namings(grammar)

    def parse(
        self,
        tokens: Sequence[Token],
        require: Collection[Span] = (),
        forbid: Collection[Span] = (),
        wanted: WordConstraints | None = None,
    ) -> Source | None:
        """Return the forest of the trees that meet the constraints, or None if there are none."""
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
        """Run all the levels, and return the forest that is left, or None if there is no parse.

        If the beam leaves the X-bar grammar no parse, it is widened until it prunes nothing.
        """
        if not tokens:
            return None
        self.check_size(len(tokens))
        scores = np.stack([self._lexicon.of_token(token) for token in tokens])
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

        The beam widens until those trees pass it with room to spare. The first such tree to pass it need not
        be the one that the finer levels prefer.
        """
        best = None
        for beam in _STEERING_BEAMS:
            listed = self._candidates(cells, limits, beam * self._beam)
            if listed is None:
                continue
            kept = constrained(listed, self._grammar.skeleton, words, wanted)
            # The X-bar grammar, which is level 0, says what share of the probability has been kept.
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
        check_memory(_BYTES_PER_CHART_ENTRY * size, self._max_memory, "the chart")
        check_memory(2 * size, 2**31 / MIB, "the chart")  # an index into the chart must fit in 32 bits
        splits = length**3 / 6  # of all spans together
        daughter_pairs = self._xbar.first_tag**2  # of symbols other than tags; a vector takes WIDTH at once
        check_work(splits * daughter_pairs / WIDTH, self._max_work, "parsing the sentence")

    def _refined(self, candidates: Candidates, scores: Floats, beam: float) -> Rescored:
        """Prune the candidates with each level below the members, and let the members weigh the rest."""
        for level in range(1, self._first_member):
            if found := self._posteriors(level, candidates, scores, beam):
                level_posteriors, _ = found
                candidates = _within(candidates, level_posteriors, beam)
        votes = self._votes(candidates, scores, beam)
        posteriors = np.array([posterior for posterior, _ in votes], np.float64)  # [member, edge]
        given_mother = _given_mother(posteriors, candidates.edges[:, MOTHER])
        floor = _FLOOR if len(votes) > 1 else _ALMOST_ZERO
        weights = np.log(np.maximum(given_mother, floor)).mean(axis=0)
        kept = _within(candidates, posteriors.mean(axis=0), beam)
        logprob = log_sum(logprob for _, logprob in votes) - math.log(len(votes))
        return Rescored(project(kept, weights[kept.origin], self.namings), logprob)

    def _votes(self, candidates: Candidates, scores: Floats, beam: float) -> list[tuple[Floats, float]]:
        """Return `_posteriors` of each member that finds a parse, or else of the finest level that does."""
        votes = []
        for member in range(self._first_member, len(self._levels)):
            if found := self._posteriors(member, candidates, scores, beam):
                votes.append(found)
        if not votes:
            for level in reversed(range(self._first_member)):
                if found := self._posteriors(level, candidates, scores, beam):
                    return [found]
        return votes

    def _posteriors(
        self, level: int, candidates: Candidates, scores: Floats, beam: float
    ) -> tuple[Floats, float] | None:
        """Return the edges' posteriors and the sentence's log probability, or None if there is no parse."""
        blocks, weights = self._levels[level]
        words = sentence_words(scores, self._lexicon.columns[level, :-1])
        tables = tables_for(blocks, len(candidates.edges), len(candidates.nodes))
        logprob = inside_outside(blocks, weights, words, candidates.edges, tables, beam * _FAINT)
        if logprob > -math.inf and np.isfinite(tables.posterior).all():
            return tables.posterior, logprob
        return None


def _given_mother(posteriors: NDArray[np.float64], mothers: Integers) -> NDArray[np.float64]:
    """Divide each edge's posterior by its mother's. The edges are sorted by mother, from node 1 on."""
    first_edges = np.flatnonzero(np.diff(mothers, prepend=0))  # of each mother
    totals = np.add.reduceat(posteriors, first_edges, axis=1)
    return (posteriors + _NONZERO) / (totals[:, mothers - 1] + _NONZERO)


def _within(candidates: Candidates, posteriors: NDArray[Any], beam: float) -> Candidates:
    """The edges within the beam, or within a wider one that leaves a parse."""
    while (kept := thinned(candidates, posteriors >= beam)) is None:
        beam = beam * _WIDER if beam > _ALMOST_ZERO else 0
    return kept
