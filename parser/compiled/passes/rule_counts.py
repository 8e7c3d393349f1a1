"""How often each rule is expected in a sentence's tree: the E step of the inside-outside algorithm.

Given the inside and outside scores, one more pass sums over all spans and split points:

    uses[A -> B C] = sum of  outside[A, start, end] * inside[B, start, split] * inside[C, split, end]
    uses[A -> B]   = sum of  outside[A, start, end] * inside[B, start, end]
    expected count = the rule's weight * its uses / the sentence's inside score

That takes as long as the inside pass: n**3 * pairs + n**2 * rules operations at most, for n words. A *pair*
is the two daughters B C, which several rules may share. A *link* is a unary rule, or a binary one with an
empty daughter. Rules within an empty subtree are counted apart, since they have no split points.

A vector holds the scores of eight start positions, and a *task* is one pair at eight starts. Each rule's
uses are summed in such a vector too. kernels/layout.py describes the arrays. `index` and `opaque` return
their argument: see base/jit.py.
"""

import numpy as np

from chartwood.base.jit import helper, index, kernel, opaque
from chartwood.base.vectors import load
from chartwood.parser.compiled.kernels.layout import (
    LANES,
    LINK_DAUGHTER,
    LINK_MOTHER,
    PAIR_FIRST_RULE,
    RULE_MOTHER,
    RULE_NUMBER,
    Integers,
    Plan,
    Rows,
    Scores,
    Work,
)
from chartwood.parser.compiled.kernels.outside import TO_SCRATCH, copy_rows
from chartwood.parser.compiled.kernels.semirings import Ring
from chartwood.parser.compiled.kernels.tasks import (
    add_product,
    list_pairs,
    list_tasks,
    pair_total,
    row_length,
    stride_of,
    task_of,
)
from chartwood.parser.compiled.passes.sums import Sums
from chartwood.parser.compiled.score_chart import NOWHERE, ScoreChart


def rule_counts(chart: ScoreChart, sums: Sums) -> Scores:
    """Return the expected count of each of the grammar's phrasal rules."""
    ring = sums.ring
    links, phrasal_rule, log_weight = chart.grammar.credits
    uses = np.full(len(phrasal_rule) * LANES, ring.zero)
    work = chart.work_for(ring)
    for width in range(1, chart.length + 1):
        _count_width(ring, chart.plan, links, chart.rows, work, sums.inside, sums.outside, uses, width)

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
        first = chart.place(mother, 0, 0)
        if first == NOWHERE:
            continue
        expected = sums.posteriors(slice(first, first + chart.length + 1)).sum()
        if not expected:
            continue
        for weight, daughters in alternatives:
            if (mother, daughters) in grammar.origins:
                share = np.exp(weight + sum(empty[daughter] for daughter in daughters) - empty[mother])
                counts[grammar.origins[mother, daughters]] += expected * share


@kernel
def _count_width(
    ring: Ring,
    plan: Plan,
    links: Integers,
    rows: Rows,
    work: Work,
    inside: Scores,
    outside: Scores,
    uses: Scores,
    width: int,
) -> None:
    """Add the spans of one width to `uses`, which has a vector for each binary rule and then each link."""
    copy_rows(ring, plan, rows, work, inside, outside, width, TO_SCRATCH)
    pairs = list_pairs(plan, rows, work, width)
    pairs_done = 0
    while pairs_done < pairs:
        tasks, pairs_done = list_tasks(plan, rows, work, pairs_done, pairs, width)
        for task in range(tasks):
            _count_task(ring, plan, work, inside, uses, task, stride_of(rows, width))

    first_link = len(uses) - len(links) * LANES
    for link in range(len(links)):
        # Here each symbol is the offset of its scores for this width.
        mother = rows.offset[plan.slot[links[link, LINK_MOTHER]], width]
        daughter = rows.offset[plan.slot[links[link, LINK_DAUGHTER]], width]
        if not mother or not daughter:
            continue
        for start in range(0, row_length(rows, width), LANES):
            above, below = load(outside, mother + start), load(inside, daughter + start)
            add_product(ring, uses, first_link + link * LANES, above, below)


@helper
def _count_task(
    ring: Ring, plan: Plan, work: Work, inside: Scores, uses: Scores, task: int, stride: int
) -> None:
    """Add one task to the uses of its pair's rules. Their mothers' outside scores are in `work.scratch`."""
    pair, start, first_split, last_split = task_of(work, task)
    total = pair_total(ring, work, inside, start, first_split, last_split)
    rule = plan.pairs[pair, PAIR_FIRST_RULE]
    stop = plan.pairs[pair + 1, PAIR_FIRST_RULE]
    while rule < stop:
        above = load(work.scratch, plan.rules[index(rule), RULE_MOTHER] * stride + start)
        add_product(ring, uses, plan.rules[index(rule), RULE_NUMBER] * LANES, above, total)
        rule = opaque(rule + 1)
