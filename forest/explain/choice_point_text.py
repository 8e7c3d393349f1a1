"""Choice points, written out for people."""

import html
import math
import textwrap
from collections.abc import Sequence

from rich.cells import cell_len

from chartwood.base.numbers import counted, percent
from chartwood.forest.explain.choice_points import ChoicePoint
from chartwood.forest.explain.glosses import excerpt
from chartwood.forest.tree.grids import Grid


def ruler(words: Sequence[str], width: int) -> str:
    """The sentence over its positions, as --require counts them."""
    rows = [["", ""]]
    for position, word in enumerate([*words, ""]):
        size = max(cell_len(word), len(str(position))) + 1
        if word and len(rows[-1][1]) + size + 3 > width and rows[-1][1]:
            rows.append(["", ""])
        rows[-1][0] += word + " " * (size - cell_len(word))
        rows[-1][1] += str(position).ljust(size)
    return "\n".join(line.rstrip() for row in rows for line in row)


def subject(ambiguity: ChoicePoint) -> str:
    place = f"{ambiguity.start}-{ambiguity.end}"
    words = f'"{excerpt(ambiguity.words.split(" "), 9)}"'
    if ambiguity.label == "":
        return f"{words} as a whole"
    return (
        f"the word {words} ({place})" if ambiguity.label is None else f"{words} ({ambiguity.label}:{place})"
    )


def _heading(ambiguity: ChoicePoint) -> str:
    certain = ambiguity.probability > 1 - 1e-9
    return subject(ambiguity) + ("" if certain else f", where it occurs ({percent(ambiguity.probability)})")


def _rows(ambiguity: ChoicePoint) -> list[tuple[str, str, str]]:
    def trees(count: float | None) -> str:
        return "" if count is None or count == math.inf else counted(count, "tree").removeprefix("about ")

    rows = [
        (
            percent(a.probability),
            trees(a.count),
            a.gloss or a.text if ambiguity.label is None else f"{a.gloss}\n{a.text}".strip(),
        )
        for a in ambiguity.analyses
    ]
    rest = ambiguity.probability - sum(analysis.probability for analysis in ambiguity.analyses)
    counts = [analysis.count or 0 for analysis in ambiguity.analyses]
    left = 0 if ambiguity.count is None or ambiguity.count == math.inf else ambiguity.count - sum(counts)
    if left > 0 or rest > (1e-9 if ambiguity.count else 0.05):
        rows.append((percent(max(rest, 1e-9)), trees(left) if left else "", "other analyses"))
    return rows


def ambiguity_text(ambiguity: ChoicePoint, width: int = 80) -> str:
    rows = _rows(ambiguity)
    size = max(len(trees) for _, trees, _ in rows)
    lines = textwrap.wrap(
        _heading(ambiguity), max(width - 4, 30), subsequent_indent="   ", break_on_hyphens=False
    )
    for share, trees, text in rows:
        margin = f"  {share:>6}  " + f"{trees:>{size}}  " * bool(size)
        for part in text.split("\n"):
            room = max(width - len(margin), 30)
            for line in textwrap.wrap(
                part, room, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False
            ):
                lines.append(margin + line)
                margin = " " * len(margin)
    return "\n".join(lines)


def ambiguities_html(ambiguities: Sequence[ChoicePoint]) -> str:
    parts = (
        f"<p><b>{html.escape(_heading(each))}</b></p>\n"
        + Grid(["probability", "trees", "analysis"], _rows(each), {0, 1}).html()
        for each in ambiguities
    )
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        + ("\n".join(parts) or "<p>No choice points.</p>")
        + "</div>"
    )
