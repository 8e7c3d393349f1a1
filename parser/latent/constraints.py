"""Required and forbidden constituents, as limits on the latent engine's first pass (xbar.py).

If the forest were only narrowed afterwards, the beam might already have dropped the trees that are wanted.

Over each span a tree takes one *step*: a unary rule from a top symbol to a bottom one, perhaps with a chain
of labels in between. So the step decides all the labels over the span, and a constraint is a set of steps.
"""

from collections.abc import Collection

import numpy as np

from chartwood.forest.tree.span import Span
from chartwood.parser.grammar.latent.latent_grammar import PHRASE, START_SYMBOL, TAG, Skeleton
from chartwood.parser.latent.xbar import BANNED, FREE, STEP_RULE, Limits, XBar


def limits_for(
    skeleton: Skeleton, xbar: XBar, length: int, require: Collection[Span] = (), forbid: Collection[Span] = ()
) -> Limits:
    """Say which steps each span may take. A span that crosses a required constituent may take none."""
    rows = np.full((length + 1, length + 1), FREE, np.int32)  # [start, end]: a row of `allowed`
    allowed = [np.ones(len(xbar.steps), bool), np.zeros(len(xbar.steps), bool)]  # the rows FREE and BANNED
    if require or forbid:
        shown = [_labels(skeleton, *step) for step in xbar.steps.tolist()]
        # A label such as TOP comes from a rule of the start symbol, so no span's step has to supply it.
        root_rules = xbar.steps[: xbar.first_step[START_SYMBOL + 1], STEP_RULE]
        root_labels = {label for rule in root_rules for label in skeleton.chains[rule]}
        for place in sorted({(span.start, span.end) for span in [*require, *forbid]}):
            wanted = _labels_at(place, require) - root_labels
            banned = _labels_at(place, forbid)
            rows[place] = len(allowed)
            allowed.append(np.array([wanted <= labels and banned.isdisjoint(labels) for labels in shown]))
    for _, start, end in require:
        rows[:start, start + 1 : end] = BANNED  # the spans that begin before it and end inside it
        rows[start + 1 : end, end + 1 :] = BANNED  # those that begin inside it and end after it
    return Limits(rows.ravel(), np.array(allowed))


def _labels_at(place: tuple[int, int], spans: Collection[Span]) -> set[str]:
    return {span.label for span in spans if (span.start, span.end) == place}


def _labels(skeleton: Skeleton, top: int, bottom: int, rule: int) -> set[str]:
    """Return the labels that a tree shows over a span where it takes this step."""
    ends = {skeleton.labels[symbol] for symbol in (top, bottom) if skeleton.kinds[symbol] in (PHRASE, TAG)}
    return ends.union(skeleton.chains[rule] if rule >= 0 else ())
