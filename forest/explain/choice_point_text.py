"""Choice points, written out for people: as text for a terminal, and as HTML for Jupyter."""

import html
import math
from collections.abc import Sequence
from typing import NamedTuple

from chartwood.base.cells import wrap
from chartwood.base.numbers import ROUNDING_ERROR, counted, nonzero_percent, percent
from chartwood.forest.explain.choice_points import Analysis, ChoicePoint
from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.explain.question_text import NARROWEST, SHARE_WIDTH, WORTH_SHOWING
from chartwood.forest.tree.grids import NO_MATHEMATICS, Grid

_WIDTH = 80
_HEADING_WIDTH = 76
_MOST_WORDS = 9  # in a heading


class _Row(NamedTuple):
    share: str
    trees: str
    text: str  # It may have several lines.


def subject(choice: ChoicePoint) -> str:
    """Name the words that a choice is about, with their category and their positions."""
    place = f"{choice.start}-{choice.end}"
    quoted = f'"{excerpt(choice.words.split(" "), _MOST_WORDS)}"'
    if choice.label is None:
        return f"the word {quoted} ({place})"
    if choice.label == "":
        return f"{quoted} as a whole"
    return f"{quoted} ({choice.label}:{place})"


def ambiguity_text(choice: ChoicePoint) -> str:
    """Return a heading, and under it a row for each analysis: its share, its trees and what it is."""
    rows = _rows(choice)
    trees_width = max(len(row.trees) for row in rows)
    lines = wrap(_heading(choice), _HEADING_WIDTH, later="   ")
    for row in rows:
        margin = f"  {row.share:>{SHARE_WIDTH}}  "
        if trees_width:
            margin += f"{row.trees:>{trees_width}}  "
        room = max(_WIDTH - len(margin), NARROWEST)
        for paragraph in row.text.split("\n"):
            for line in wrap(paragraph, room, later="  "):
                lines.append(margin + line)
                margin = " " * len(margin)
    return "\n".join(lines)


def ambiguities_html(choices: Sequence[ChoicePoint]) -> str:
    parts = []
    for choice in choices:
        parts.append(f"<p><b>{html.escape(_heading(choice))}</b></p>")
        parts.append(Grid(["probability", "trees", "analysis"], _rows(choice), right={0, 1}).html())
    content = "\n".join(parts) or "<p>No choice points.</p>"
    return f'<div class="{NO_MATHEMATICS}">{content}</div>'


def _heading(choice: ChoicePoint) -> str:
    if choice.probability > 1 - ROUNDING_ERROR:
        return subject(choice)
    return f"{subject(choice)}, where it occurs ({percent(choice.probability)})"


def _rows(choice: ChoicePoint) -> list[_Row]:
    """Return a row for each analysis, and one for all those that are not listed."""
    rows = [
        _Row(percent(analysis.probability), _trees_text(analysis.count), _analysis_text(analysis, choice))
        for analysis in choice.analyses
    ]
    share_left = choice.probability - sum(analysis.probability for analysis in choice.analyses)
    trees_left: float = 0
    if choice.count is not None and choice.count != math.inf:
        trees_left = choice.count - sum(analysis.count or 0 for analysis in choice.analyses)
    # Where trees are counted, the rows must add up exactly. Elsewhere a small rest gets no row.
    least_share = ROUNDING_ERROR if choice.count else WORTH_SHOWING
    if trees_left > 0 or share_left > least_share:
        share = nonzero_percent(share_left)
        rows.append(_Row(share, _trees_text(trees_left) if trees_left else "", "other analyses"))
    return rows


def _analysis_text(analysis: Analysis, choice: ChoicePoint) -> str:
    if choice.label is None:  # For one word, the gloss and the brackets say the same.
        return analysis.gloss or analysis.text
    return f"{analysis.gloss}\n{analysis.text}".strip()


def _trees_text(count: float | None) -> str:
    if count is None or count == math.inf:
        return ""
    return counted(count, "tree").removeprefix("about ")
