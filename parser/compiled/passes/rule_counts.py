"""How often each rule is expected in a sentence's tree: the E step of the inside-outside algorithm.

Given the inside and outside scores, one more pass sums over all spans and split points:

    uses[A -> B C] = sum of  outside[A, start, end] * inside[B, start, split] * inside[C, split, end]
    uses[A -> B]   = sum of  outside[A, start, end] * inside[B, start, end]
    expected count = the rule's weight * its uses / the sentence's inside score

That takes as long as the inside pass: n**3 * rules operations at most, for n words. A *link* is a unary rule,
a binary one with an empty daughter, or a rule that a hook stands for (see hooks.py). Rules within an empty
subtree are counted apart, since they have no split points.

A *column* is the spans that end at one position, and a vector holds the scores of several starts in it. Each
rule's uses are summed in such a vector too. kernels/layout.py describes the arrays. `index` and `opaque`
return their argument: see base/jit.py.
"""

from typing import Any

import numpy as np

from chartwood.base.jit import helper, index, kernel, opaque, zero_unless
from chartwood.base.vectors import load, spread, store
from chartwood.parser.compiled.kernels.columns import (
    listed_bundle,
    open_column,
    place_of,
    plus_product,
    rows_of_rule,
)
from chartwood.parser.compiled.kernels.layout import (
    COUNT_BUNDLES,
    LANES,
    LINK_DAUGHTER,
    LINK_MOTHER,
    NOWHERE,
    RULE_NUMBER,
    Indices,
    Plan,
    Rows,
    Scores,
    Work,
)
from chartwood.parser.compiled.kernels.masks import lowest_bit
from chartwood.parser.compiled.kernels.outside import TO_SCRATCH, copy_rows
from chartwood.parser.compiled.kernels.semirings import Ring, plus
from chartwood.parser.compiled.passes.sums import Sums
from chartwood.parser.compiled.pool import SCRATCH_TABLES
from chartwood.parser.compiled.score_chart import ScoreChart


def rule_counts(chart: ScoreChart, sums: Sums, outside: Scores) -> Scores:
    """Return the expected count of each phrasal rule, given the `outside` scores of the rules' mothers."""
    ring = sums.ring
    links, phrasal_rule, log_weight = chart.grammar.credits
    binary_rules = len(phrasal_rule) - len(links)
    # Most of a large grammar has no part in one sentence, so only what is in the plan gets a vector.
    link_slots = chart.slot[links]
    used_links = np.flatnonzero(np.minimum(link_slots[:, LINK_MOTHER], link_slots[:, LINK_DAUGHTER]))
    link_slots = link_slots[used_links]
    counted = np.concatenate([chart.plan.rules[:, RULE_NUMBER], binary_rules + used_links])
    phrasal_rule, log_weight = phrasal_rule[counted], log_weight[counted]
    uses = np.full(len(counted) * LANES, ring.zero)
    work = chart.work_for(sums.weights)
    for end in range(1, chart.length + 1):
        _count_column(ring, chart.plan, link_slots, chart.rows, work, sums.inside, outside, uses, end)
    SCRATCH_TABLES.give_back([work.scratch])

    vectors = uses.reshape(-1, LANES)
    with np.errstate(divide="ignore", invalid="ignore"):
        log_uses = np.logaddexp.reduce(vectors, axis=1) if sums.in_logs else np.log(vectors @ np.ones(LANES))
        # An unused rule counts 0 even if its weight is infinite, as it is on a cycle that diverges.
        expected = np.exp(np.where(log_uses > -np.inf, log_uses + log_weight, -np.inf) - sums.total)
    rules = len(chart.grammar.origins)
    counts = np.bincount(phrasal_rule, expected, rules + 1)[:rules].astype(np.float64)
    _add_empty_subtrees(chart, sums, counts)
    return counts


def _add_empty_subtrees(chart: ScoreChart, sums: Sums, counts: Scores) -> None:
    """Share out how often each symbol is expected to be empty among the rules that can make it so."""
    grammar = chart.grammar
    empty = grammar.inside.empty
    for mother, alternatives in grammar.empties.alternatives.items():
        places = [chart.place(mother, position, position) for position in range(chart.length + 1)]
        expected = sums.posteriors(places).sum()
        if not expected:
            continue
        for weight, daughters in alternatives:
            if (mother, daughters) in grammar.origins:
                share = np.exp(weight + sum(empty[daughter] for daughter in daughters) - empty[mother])
                counts[grammar.origins[mother, daughters]] += expected * share


@kernel
def _count_column(
    ring: Ring,
    plan: Plan,
    links: Indices,
    rows: Rows,
    work: Work,
    inside: Scores,
    outside: Scores,
    uses: Scores,
    end: int,
) -> None:
    """Add one column's spans to `uses`, which has a vector for each rule of the plan, then each link."""
    open_column(ring, plan, work, end)
    copy_rows(ring, rows, work, inside, outside, end, opaque(TO_SCRATCH))
    for split in range(1, end):
        for listed in range(work.counts[COUNT_BUNDLES]):
            right, first_rule, applicable = listed_bundle(plan, rows, work, listed, split)
            right_inside = inside[index(place_of(rows, right, split, end))]
            applicable = zero_unless(right_inside != ring.zero, applicable)
            while applicable:
                rule = first_rule + lowest_bit(applicable)
                applicable &= applicable - 1
                mother_row, left_row, starts = rows_of_rule(plan, rows, work, rule, split)
                total = _products(ring, work.scratch, mother_row, inside, left_row, starts)
                at = rule * LANES
                store(uses, at, plus_product(ring, load(uses, at), spread(right_inside), total))

    for link in range(len(links)):
        mother, daughter = links[link, LINK_MOTHER], links[link, LINK_DAUGHTER]
        daughter_row = opaque(rows.offset[index(end), daughter])
        if work.scratch_row[mother] and daughter_row != NOWHERE:
            first_start = opaque(rows.first_start[index(end), daughter])
            mother_row = work.scratch_row[mother] + first_start
            total = _products(ring, work.scratch, mother_row, inside, daughter_row, end - first_start)
            at = (len(plan.rules) + link) * LANES
            store(uses, at, plus(ring, load(uses, at), total))


@helper
def _products(
    ring: Ring, outside: Scores, mother_row: int, inside: Scores, daughter_row: int, starts: int
) -> Any:
    """Return a vector whose lanes add up to the sum of outside * inside over so many starts of two rows."""
    total = spread(ring.zero)
    at = 0
    while at < starts:
        total = plus_product(ring, total, load(outside, mother_row + at), load(inside, daughter_row + at))
        at = opaque(at + LANES)
    return total
