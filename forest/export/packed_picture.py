"""The picture of a packed forest: each node once, over its words, with an oval for each side of a choice.

drawn_forest.py decides what is shown, and this module where it goes. The words stand on level 0. The other
nodes are placed from the narrowest to the widest, each on the lowest level above its daughters that has room.
A node with one alternative is joined straight to its daughters. One with several is joined to an oval for
each, and the oval to that alternative's daughters. Lengths are in points.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from chartwood.base.numbers import counted, percent
from chartwood.forest.export.drawn_forest import DrawnForest, drawn_forest
from chartwood.forest.nodes import CONSTITUENT, HELPER, WORD, Alternative, Node
from chartwood.forest.packed import PackedForest
from chartwood.forest.pruning import BEST_TREE_ALONE
from chartwood.forest.tree.canvas import (
    BOX_PADDING,
    FAINT,
    LEVEL,
    MARK,
    MARK_FILL,
    NOTE_SIZE,
    STRONG,
    STRONG_FILL,
    Point,
    legend_lines,
    markup,
    new_picture,
    note_markup,
    text_width,
    word_markup,
)
from chartwood.forest.tree.legend import meanings_of

_MOST_NOTES = 4  # in a caption
_MOST_ROUTED = 250  # alternatives; beyond this, bending the lines around the nodes takes too long

_NOTE_GAP = 8  # between a label and its percentage
_BOX_GAP = 8  # between the boxes of a word's tags, and around an empty constituent's
_TAGS_MARGIN = 6  # around all tags of one word
_WORD_GAP = 16
_NARROWEST_COLUMN = 40
_NARROWEST_COLUMN_WITH_OVALS = 72

_OVAL_SPACING = 76  # from the middle of one oval of a node to that of the next
_OVAL_PADDING = 20
_OVAL_LETTER_WIDTH = 9
_OVAL_REACH = 60  # how far an oval may move sideways before it moves up

_CLEARANCE = 7  # the least space between two things on one level
_SHIFT_STEP = 4  # between the places that are tried sideways
_MOST_COMPARED = 200  # a new thing keeps clear of only the latest so many on its level, or time is quadratic


class _Spot(NamedTuple):
    """Where the middle of a node or an oval is."""

    level: int
    x: float


class _Label(NamedTuple):
    markup: str
    width: float


class _Levels:
    """The stretches of each level that are taken."""

    def __init__(self) -> None:
        self._taken: dict[int, list[tuple[float, float]]] = {}

    def claim(self, wanted: _Spot, width: float, reach: int = 0) -> _Spot:
        """Take the free place nearest to `wanted`: up to `reach` to either side, or else higher up."""
        shifts = sorted(range(-reach, reach + 1, _SHIFT_STEP), key=abs)
        level = wanted.level
        while True:
            taken = self._taken.setdefault(level, [])
            neighbours = taken[-_MOST_COMPARED:]
            for shift in shifts:
                x = wanted.x + shift
                start, end = x - width / 2, x + width / 2
                if all(end + _CLEARANCE <= left or right + _CLEARANCE <= start for left, right in neighbours):
                    taken.append((start, end))
                    return _Spot(level, x)
            level += 1


class _Columns:
    """A column for each word, wide enough for its rival tags side by side.

    Between the columns are gaps for the empty constituents.

    Attributes:
        centres: The x of each word.
        borders: The x of each position between the words.
    """

    def __init__(self, words: Sequence[str], drawn: DrawnForest) -> None:
        tag_widths = [0.0] * len(words)
        gaps = [0.0] * (len(words) + 1)
        for node, alternatives in drawn.alternatives.items():
            if node.start == node.end:
                gaps[node.start] = max(gaps[node.start], _label(node, drawn).width + _BOX_GAP)
            elif _is_tag(alternatives):
                tag_widths[node.start] += _label(node, drawn).width + _BOX_GAP
        has_ovals = any(len(alternatives) > 1 for alternatives in drawn.alternatives.values())
        narrowest = _NARROWEST_COLUMN_WITH_OVALS if has_ovals else _NARROWEST_COLUMN

        self.centres: list[float] = []
        self.borders = [gaps[0] / 2]
        self._next_tag_left: list[float] = []
        left = gaps[0]
        for word, tags_width, gap in zip(words, tag_widths, gaps[1:], strict=True):
            width = max(text_width(word) + _WORD_GAP, tags_width + _TAGS_MARGIN, narrowest)
            centre = left + width / 2
            self.centres.append(centre)
            self.borders.append(left + width + gap / 2)
            self._next_tag_left.append(centre - tags_width / 2)
            left += width + gap

    def claim_for_tag(self, position: int, width: float) -> float:
        """Return the x for one more tag over the word at `position`."""
        left = self._next_tag_left[position]
        self._next_tag_left[position] += width + _BOX_GAP
        return left + _BOX_GAP / 2 + width / 2


class ForestDrawing:
    """Draws a forest, with at most `max_lines` lines besides those of the best tree.

    The lines bend around the nodes if fewer than `most_routed` alternatives are drawn.

    Attributes:
        picture: The result.
        names: The name of the picture's element for each node.
        whole: Whether nothing was pruned.
    """

    def __init__(self, forest: PackedForest, max_lines: int | None, most_routed: int = _MOST_ROUTED) -> None:
        source = forest.summable()
        drawn = self._drawn = drawn_forest(source, max_lines)
        self.whole = drawn.threshold == 0
        self.names = {node: f"n{number}" for number, node in enumerate(drawn.alternatives)}
        self._columns = _Columns(forest.tokens, drawn)
        labels = {node.label for node in drawn.alternatives if node.kind == CONSTITUENT}
        caption = _caption(forest, drawn, cycles_dropped=source is not forest.source)
        caption += legend_lines(labels, meanings_of(labels, forest.origin.trained), self._columns.borders[-1])
        size = sum(map(len, drawn.alternatives.values()))
        self.picture = new_picture(caption, route=size < most_routed)
        self.picture.follow_direction(forest.tokens)
        self._levels = _Levels()
        self._spots: dict[Node, _Spot] = {}
        self._lines: list[tuple[str, str]] = []  # the names at both ends of each line to a daughter

        # Narrow nodes come first and get the low places. Among equals, daughters stay before their mothers.
        for node in sorted(drawn.alternatives, key=lambda node: node.end - node.start):
            if node.kind == WORD:
                self._draw_word(node)
            else:
                self._draw_node(node)
        words = sorted((node for node in self.names if node.kind == WORD), key=lambda word: word.start)
        self.picture.line_up([self.names[word] for word in words])

    def crossings(self) -> int:
        """Count the pairs of lines that would cross if they were straight."""
        places = self.picture.places
        lines = [(places[tail], places[head]) for tail, head in self._lines]
        return sum(_separates(one, other) and _separates(other, one) for one, other in combinations(lines, 2))

    def _draw_word(self, word: Node) -> None:
        x = self._columns.centres[word.start]
        self._spots[word] = _Spot(0, x)
        self.picture.place(self.names[word], x, 0, word_markup(word.label), fontsize="15")

    def _draw_node(self, node: Node) -> None:
        alternatives = self._drawn.alternatives[node]
        label = _label(node, self._drawn)
        x = self._x_of(node, label.width)
        is_best = node in self._drawn.best
        if len(alternatives) == 1:
            _, daughters = alternatives[0]
            level = self._level_above(daughters)
            self._join(self.names[node], daughters, is_best)
        else:
            level = self._draw_ovals(node, x) + 1
        spot = self._spots[node] = self._levels.claim(_Spot(level, x), label.width)
        style = {"color": FAINT}
        if is_best:
            style = {"color": STRONG, "fillcolor": STRONG_FILL, "penwidth": "1.8"}
        if not node.visible:
            style["style"] = "dashed,filled"
        self.picture.place(self.names[node], spot.x, spot.level * LEVEL, label.markup, **style)

    def _x_of(self, node: Node, width: float) -> float:
        """Choose a node's x: beside its rivals if it is a tag, over its only daughter, or over its words."""
        alternatives = self._drawn.alternatives[node]
        if _is_tag(alternatives):
            return self._columns.claim_for_tag(node.start, width)
        if len(alternatives) == 1:
            _, daughters = alternatives[0]
            if len(daughters) == 1 and daughters[0] in self._spots:
                return self._spots[daughters[0]].x
        if node.start == node.end:
            return self._columns.borders[node.start]
        return (self._columns.centres[node.start] + self._columns.centres[node.end - 1]) / 2

    def _placed(self, daughters: Sequence[Node]) -> list[_Spot]:
        """Return the daughters' spots. One that has none yet is on a cycle, and its line leads upwards."""
        return [self._spots[daughter] for daughter in daughters if daughter in self._spots]

    def _level_above(self, daughters: Sequence[Node]) -> int:
        return 1 + max((spot.level for spot in self._placed(daughters)), default=0)

    def _draw_ovals(self, node: Node, x: float) -> int:
        """Draw an oval for each alternative, in a row around `x`, and return the highest level used."""
        alternatives = self._drawn.alternatives[node]
        lowest = max(self._level_above(daughters) for _, daughters in alternatives)

        def x_of_highest_daughter(alternative: Alternative[Node]) -> float:
            _, daughters = alternative
            return max(self._placed(daughters), default=_Spot(0, x)).x

        highest = lowest
        # In this order the ovals' lines cross least.
        for number, (posterior, daughters) in enumerate(sorted(alternatives, key=x_of_highest_daughter)):
            # A tree can pass a node on a cycle several times. Its ovals still add up to 100% at most.
            text = percent(posterior / max(self._drawn.posteriors[node], 1))
            if any(daughter not in self._spots for daughter in daughters):
                text += " loop"
            offset = (number - (len(alternatives) - 1) / 2) * _OVAL_SPACING
            width = _OVAL_PADDING + _OVAL_LETTER_WIDTH * len(text)
            spot = self._levels.claim(_Spot(lowest, x + offset), width, _OVAL_REACH)
            highest = max(highest, spot.level)

            name = f"{self.names[node]}_{number}"
            is_best = self._drawn.best.get(node) == daughters
            self.picture.place(
                name,
                spot.x,
                spot.level * LEVEL,
                markup(text),
                shape="ellipse",
                fillcolor=MARK_FILL,
                margin="0.02",
                color=STRONG if is_best else MARK,
                penwidth="2.2" if is_best else "1",
                fontsize="11",
            )
            self.picture.edge(self.names[node], name, **_line_style(is_best), style="dashed")
            self._join(name, daughters, is_best)
        return highest

    def _join(self, name: str, daughters: Sequence[Node], is_best: bool) -> None:
        """Draw a line from the element `name` to each daughter."""
        for daughter in daughters:
            style = _line_style(is_best)
            if daughter not in self._spots:  # an arrow shows that this line leads back up a cycle
                style.update(dir="forward", arrowsize="0.7")
            self.picture.edge(name, self.names[daughter], **style)
            self._lines.append((name, self.names[daughter]))


def note_lines(forest: PackedForest) -> list[str]:
    """Return the forest's first notes as sentences, for a caption."""
    return forest.note_sentences()[:_MOST_NOTES]


def _caption(forest: PackedForest, drawn: DrawnForest, cycles_dropped: bool) -> list[str]:
    readings = counted(drawn.tree_count, "reading").capitalize()
    lines = [f"{readings} shown." if drawn.threshold else f"{readings}."]
    if drawn.tree_count > 1:
        lines[0] += f" Bold: the {'best' if forest.weighted else 'first'}. Ovals: the sides of a choice."
        meaning = "posterior probabilities" if forest.weighted else "shares of all readings"
        lines.append(f"Percentages are {meaning}.")
    if drawn.threshold:
        kept = "the best tree"
        if drawn.threshold != BEST_TREE_ALONE:
            kept += f" and nodes of at least {100 * drawn.threshold:.2g}%"
        lines.append(f"Pruned to stay readable: only {kept} are drawn.")
    if cycles_dropped:
        lines.append("Trees with cycles are left out.")
    return lines + note_lines(forest)


def _label(node: Node, drawn: DrawnForest) -> _Label:
    """Return the label of a node that is no word: its category and, unless that is 100%, its posterior."""
    if not node.label:  # the root over several start symbols
        text = "start"
    elif node.kind == HELPER:
        text = "…"
    else:
        text = node.label
    width = text_width(text) + BOX_PADDING
    share = percent(drawn.posteriors[node])
    if share == "100%":
        return _Label(markup(text), width)
    return _Label(markup(text) + note_markup(share), width + _NOTE_GAP + text_width(share, NOTE_SIZE))


def _is_tag(alternatives: Sequence[Alternative[Node]]) -> bool:
    """Whether one of a node's alternatives is a single word."""
    return any(len(daughters) == 1 and daughters[0].kind == WORD for _, daughters in alternatives)


def _line_style(is_best: bool) -> dict[str, str]:
    return {"color": STRONG, "penwidth": "2.4"} if is_best else {"color": FAINT, "penwidth": "1"}


def _separates(line: tuple[Point, Point], points: tuple[Point, Point]) -> bool:
    """Whether two points lie on opposite sides of a line: their cross products with it differ in sign."""
    (start_x, start_y), (end_x, end_y) = line
    sides = [(end_x - start_x) * (y - start_y) - (end_y - start_y) * (x - start_x) for x, y in points]
    return math.prod(sides) < 0
