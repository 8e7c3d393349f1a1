"""Expected rule counts from a chart's inside and outside scores: one more pass over its pairs."""

import numpy as np

from chartwood.base.jit import helper, index, kernel, opaque
from chartwood.parser.compiled.kernels.lanes import LANES, Ring, load
from chartwood.parser.compiled.kernels.layout import Integers, Plan, Rows, Scores, Work
from chartwood.parser.compiled.kernels.outside import move_rows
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
from chartwood.parser.compiled.score_chart import ScoreChart


@helper
def count_task(
    ring: Ring, plan: Plan, work: Work, inside: Scores, uses: Scores, task: int, stride: int
) -> None:
    pair, start, split, last = task_of(work, task)
    total, rule, end = (
        pair_total(ring, work, inside, start, split, last),
        plan.pairs[pair, 4],
        plan.pairs[pair + 1, 4],
    )
    while rule < end:
        above = load(work.bench, plan.rules[index(rule), 0] * stride + start)
        add_product(ring, uses, plan.rules[index(rule), 1] * LANES, above, total)
        rule = opaque(rule + 1)


@kernel
def count_width(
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
    """Add outside times inside to `uses`, which has a vector for each binary rule and then for each link."""
    move_rows(ring, plan, rows, work, inside, outside, width, False)
    pairs, turn = list_pairs(plan, rows, work, width), 0
    while turn < pairs:
        tasks, turn = list_tasks(plan, rows, work, turn, pairs, width)
        for task in range(tasks):
            count_task(ring, plan, work, inside, uses, task, stride_of(rows, width))
    for link in range(len(links)):
        mother, daughter = (
            rows.offset[plan.slot[links[link, 0]], width],
            rows.offset[plan.slot[links[link, 1]], width],
        )
        for start in range(0, row_length(rows, width) if mother and daughter else 0, LANES):
            at = len(uses) - (len(links) - link) * LANES
            add_product(ring, uses, at, load(outside, mother + start), load(inside, daughter + start))


def rule_counts(chart: ScoreChart, sums: Sums) -> Scores:
    """For each of the grammar's phrasal rules."""
    grammar, ring = chart.grammar, sums.ring
    links, owners, weights = grammar.uses
    uses, work = np.full(len(owners) * LANES, ring.zero), chart.work_for(ring)
    for width in range(1, chart.length + 1):
        count_width(ring, chart.plan, links, chart.rows, work, sums.inside, sums.outside, uses, width)
    lanes = uses.reshape(-1, LANES)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.logaddexp.reduce(lanes, axis=1) if sums.in_logs else np.log(lanes @ np.ones(LANES))
        # A weight is infinite only on a cycle that no tree takes.
        expected = np.exp(np.where(logs > -np.inf, logs + weights, -np.inf) - sums.total)
    counts = np.bincount(owners, expected, len(grammar.origins) + 1)[:-1]
    empty = grammar.inside.empty
    for mother, found in grammar.empties.alternatives.items():
        if first := chart.place(mother, 0, 0):
            posterior = sums.posteriors(slice(first, first + chart.length + 1)).sum()
            for weight, below in found if posterior else ():
                if (mother, below) in grammar.origins:
                    share = np.exp(weight + sum(empty[daughter] for daughter in below) - empty[mother])
                    counts[grammar.origins[mother, below]] += posterior * share
    return counts.astype(np.float64)
