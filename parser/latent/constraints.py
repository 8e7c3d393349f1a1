"""Required and forbidden constituents as limits on the X-bar pass, so that the beam is spent within them."""

from collections.abc import Collection

import numpy as np

from chartwood.forest.tree.span import Span
from chartwood.parser.grammar.latent.latent_grammar import PHRASE, TAG, Skeleton
from chartwood.parser.latent.xbar import BANNED, FREE, Limits, XBar


def limits_for(
    skeleton: Skeleton, xbar: XBar, length: int, require: Collection[Span] = (), forbid: Collection[Span] = ()
) -> Limits:
    """All labels over one span come from one step. Cells that cross a required span take none."""
    rows = np.full((length + 1, length + 1), FREE, np.int32)
    allowed = [np.ones(len(xbar.steps), bool), np.zeros(len(xbar.steps), bool)]
    if require or forbid:
        shown = [_labels(skeleton, *step) for step in xbar.steps.tolist()]
        # A label that the start symbol's rules put on top is no step's business.
        wrappers = {label for step in xbar.steps[: xbar.first_step[1], 2] for label in skeleton.chains[step]}
        for place in sorted({span[1:] for span in [*require, *forbid]}):
            wanted, banned = ({s.label for s in spans if s[1:] == place} for spans in (require, forbid))
            wanted -= wrappers
            rows[place] = len(allowed)
            allowed.append(np.array([wanted <= labels and banned.isdisjoint(labels) for labels in shown]))
    for _, start, end in require:
        rows[:start, start + 1 : end] = rows[start + 1 : end, end + 1 :] = BANNED
    return Limits(rows.ravel(), np.array(allowed))


def _labels(skeleton: Skeleton, top: int, bottom: int, rule: int) -> set[str]:
    ends = {skeleton.labels[symbol] for symbol in (top, bottom) if skeleton.kinds[symbol] in (PHRASE, TAG)}
    return ends.union(skeleton.chains[rule] if rule >= 0 else ())
