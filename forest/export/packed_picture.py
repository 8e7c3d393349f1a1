"""The picture of a packed forest, with an oval for each side of a choice."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

from chartwood.base.numbers import counted, percent
from chartwood.forest.export.folding import folded
from chartwood.forest.nodes import CONSTITUENT, HELPER, WORD, Alternative, Node
from chartwood.forest.packed import PackedForest
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.pruning import best_derivation, largest_part
from chartwood.forest.source import Source
from chartwood.forest.tree.canvas import (
    FAINT,
    LEVEL,
    MARK,
    MARK_FILL,
    STRONG,
    STRONG_FILL,
    markup,
    new_picture,
    text_width,
)
from chartwood.forest.tree.tree_layout import Point

_FOLD = 4
_MOST_NOTES = 4
_FAINTEST = 0.01  # if anything has to go, all that is less likely than this goes
_ROUTED = 250  # nodes; beyond this, bending lines around them takes too long


def _lines(source: Source) -> int:
    """How many lines a picture would have."""
    return sum(
        len(below) + (len(found) > 1) for found in folded(source, _FOLD).values() for _, below in found
    )


def _plain(node: Node) -> Node:
    return node._replace(variant="") if node.visible else node


def _is_repeat(node: Node, daughters: Sequence[Node]) -> bool:
    """Over a variant of itself, which would be a loop once they are one node."""
    return len(daughters) == 1 and daughters[0] != node and _plain(daughters[0]) == _plain(node)


def _merged(
    source: Source, nodes: Mapping[Node, Sequence[Alternative[Node]]], root: Node
) -> tuple[dict[Node, list[Alternative[Node]]], dict[Node, float]]:
    """Nodes that look alike as one, daughters first, with each alternative's posterior; and their own."""
    ways: dict[Node, dict[tuple[Node, ...], float]] = {_plain(node): {} for node in nodes}
    total, spans = source.inside(source.root), source.posteriors()
    posteriors = {n: spans[n.span] if n.kind == CONSTITUENT else source.posterior(n) for n in ways}
    for node, alternatives in nodes.items():
        for weight, below in alternatives:
            expected = math.exp(source.outside(node) + sum(map(source.inside, below), weight) - total)
            if _is_repeat(node, below):
                posteriors[_plain(node)] -= expected
            else:
                found, key = ways[_plain(node)], tuple(map(_plain, below))
                found[key] = found.get(key, 0) + expected
    graph = Hypergraph([_plain(root)], lambda node: [(share, below) for below, share in ways[node].items()])
    return {node: list(found) for node, found in graph.alternatives.items()}, posteriors


def note_lines(forest: PackedForest) -> list[str]:
    """Return the forest's first notes as sentences, for a caption."""
    return [note[0].upper() + note[1:] + "." for note in forest.notes[:_MOST_NOTES]]


class ForestDrawing:
    """`names` tells which element of the picture shows each node. It is `whole` if nothing was pruned."""

    def __init__(self, forest: PackedForest, max_lines: int | None) -> None:
        source = self._source = forest.summable()
        shown, threshold = (
            (source, 0.0) if max_lines is None else largest_part(source, _lines, max_lines, _FAINTEST)
        )
        self.whole = not threshold
        apart = folded(shown, _FOLD)
        self._nodes, self._posteriors = _merged(source, apart, shown.root)
        chosen = self._best_alternatives(apart)
        self._best = {
            _plain(node): tuple(map(_plain, below))
            for node, below in chosen.items()
            if not _is_repeat(node, below)
        }
        self._ends: list[tuple[str, str]] = []
        self.names = {node: f"n{number}" for number, node in enumerate(self._nodes)}
        caption = self._caption(forest, shown, threshold)
        self.picture = new_picture(caption, route=sum(map(len, self._nodes.values())) < _ROUTED)
        self._taken: dict[int, list[tuple[float, float]]] = {}
        self._spots: dict[Node, tuple[float, int]] = {}
        self._centres, self._borders = self._columns(forest.tokens)
        for node in sorted(
            self._nodes, key=lambda node: node.end - node.start
        ):  # narrow ones get the low places
            self._draw(node, self._nodes[node])
        self.picture.line_up(
            [self.names[n] for n in sorted(self._nodes, key=lambda n: n.start) if n.kind == WORD]
        )

    def _caption(self, forest: PackedForest, shown: Source, threshold: float) -> list[str]:
        count = shown.count()
        lines = [f"{counted(count, 'reading').capitalize()}{' shown' if threshold else ''}."]
        if count > 1:
            lines[0] += f" Bold: the {'best' if forest.weighted else 'first'}. Ovals: the sides of a choice."
            lines.append(
                "Percentages are "
                + ("posterior probabilities." if forest.weighted else "shares of all readings.")
            )
        if threshold:
            kept = "the best tree" + (
                f" and nodes of at least {100 * threshold:.2g}%" if threshold <= 1 else ""
            )
            lines.append(f"Pruned to stay readable: only {kept} are drawn.")
        if self._source is not forest.source:
            lines.append("Trees with cycles are left out.")
        return [*lines, *note_lines(forest)]

    def _best_alternatives(self, nodes: Collection[Node]) -> dict[Node, tuple[Node, ...]]:
        chosen = best_derivation(self._source)
        best = {}
        for node in filter(nodes.__contains__, chosen):
            daughters, todo = [], list(chosen[node])[::-1]
            while todo:
                if (daughter := todo.pop()) in nodes:
                    daughters.append(daughter)
                else:
                    todo += chosen[daughter][::-1]
            best[node] = tuple(daughters)
        return best

    def _label(self, node: Node) -> tuple[str, float]:
        """A node's label, and its width."""
        text, share = (
            "…" if node.kind == HELPER and node.label else node.label or "start",
            "" if node.kind == WORD else percent(self._posteriors[node]),
        )
        if node.kind == WORD:
            return f"<i>{markup(text)}</i>", text_width(text)
        if share == "100%":
            return markup(text), text_width(text) + 10
        label = f'{markup(text)}<font point-size="10"> &#160;{markup(share)}</font>'
        return label, text_width(text) + text_width(share, 10) + 18

    def _columns(self, words: Sequence[str]) -> tuple[list[float], list[float]]:
        """The x of each word and of each border. A word is as wide as its rival classes, side by side."""
        classes, gaps = [0.0] * len(words), [0.0] * (len(words) + 1)
        for node, alternatives in self._nodes.items():
            if node.start == node.end:
                gaps[node.start] = max(gaps[node.start], self._label(node)[1] + 8)
            elif any(len(below) == 1 and below[0].kind == WORD for _, below in alternatives):
                classes[node.start] += self._label(node)[1] + 8
        roomy = 72 if any(len(found) > 1 for found in self._nodes.values()) else 40
        centres, borders, x = [], [gaps[0] / 2], gaps[0]
        for position, word in enumerate(words):
            width = max(text_width(word) + 16, classes[position] + 6, roomy)
            centres.append(x + width / 2)
            borders.append(x + width + gaps[position + 1] / 2)
            x += width + gaps[position + 1]
        self._next_class = [centre - width / 2 for centre, width in zip(centres, classes, strict=True)]
        return centres, borders

    def _claim(self, x: float, level: int, width: float, reach: float) -> tuple[float, int]:
        """The nearest free place: up to `reach` to either side, or else higher."""
        while True:
            taken = self._taken.setdefault(level, [])
            for shift in sorted(range(-int(reach), int(reach) + 1, 4) if taken and reach else [0], key=abs):
                low, high = x + shift - width / 2, x + shift + width / 2
                if all(high + 7 <= left or right + 7 <= low for left, right in taken[-200:]):
                    taken.append((low, high))
                    return x + shift, level
            level += 1

    def _above(self, daughters: Sequence[Node]) -> int:
        """A daughter without a place yet is on a cycle: its line will lead upwards."""
        return 1 + max((self._spots[d][1] for d in daughters if d in self._spots), default=0)

    def _draw(self, node: Node, alternatives: list[Alternative[Node]]) -> None:
        name, (label, width) = self.names[node], self._label(node)
        if node.kind == WORD:
            self._spots[node] = self._centres[node.start], 0
            self.picture.place(name, self._centres[node.start], 0, label, fontsize="15")
            return
        x = (
            self._borders[node.start]
            if node.start == node.end
            else (self._centres[node.start] + self._centres[node.end - 1]) / 2
        )
        if node.start < node.end and any(
            len(below) == 1 and below[0].kind == WORD for _, below in alternatives
        ):
            x = self._next_class[node.start] + 4 + width / 2
            self._next_class[node.start] += width + 8
        elif len(alternatives) == 1 and len(alternatives[0][1]) == 1:
            x = self._spots.get(alternatives[0][1][0], (x, 0))[0]
        if len(alternatives) == 1:
            level = self._above(alternatives[0][1])
            self._join(name, alternatives[0][1], node in self._best)
        else:
            level = 1 + self._draw_choices(node, alternatives, x)
        x, level = self._spots[node] = self._claim(x, level, width, 0)
        style = (
            {"color": STRONG, "fillcolor": STRONG_FILL, "penwidth": "1.8"}
            if node in self._best
            else {"color": FAINT}
        )
        if not node.visible:
            style["style"] = "dashed,filled"
        self.picture.place(name, x, level * LEVEL, label, **style)

    def _draw_choices(self, node: Node, alternatives: list[Alternative[Node]], x: float) -> int:
        """Draw an oval for each alternative, in a row, and return the highest level used."""
        base = top = max(self._above(below) for _, below in alternatives)
        # A tree can pass a node on a cycle several times; its ovals still add up to 100% at most.

        def middle(alternative: Alternative[Node]) -> float:
            """Towards its largest daughter, which keeps the lines apart."""
            spots = [(self._spots[d][1], self._spots[d][0]) for d in alternative[1] if d in self._spots]
            return max(spots, default=(0, x))[1]

        for place, (expected, daughters) in enumerate(sorted(alternatives, key=middle)):
            name, best = f"{self.names[node]}_{place}", self._best.get(node) == daughters
            share = percent(expected / max(self._posteriors[node], 1))
            share += " loop" * any(d not in self._spots for d in daughters)
            left, level = self._claim(
                x + (place - (len(alternatives) - 1) / 2) * 76, base, 20 + 9 * len(share), 60
            )
            top = max(top, level)
            style = {"color": STRONG if best else MARK, "penwidth": "2.2" if best else "1", "fontsize": "11"}
            self.picture.place(
                name,
                left,
                level * LEVEL,
                markup(share),
                shape="ellipse",
                fillcolor=MARK_FILL,
                margin="0.02",
                **style,
            )
            self.picture.edge(self.names[node], name, **self._line(best), style="dashed")
            self._join(name, daughters, best)
        return top

    def _join(self, name: str, daughters: Sequence[Node], best: bool) -> None:
        for daughter in daughters:
            arrow = (
                {} if daughter in self._spots else {"dir": "forward", "arrowsize": "0.7"}
            )  # back up a cycle
            self.picture.edge(name, self.names[daughter], **self._line(best), **arrow)
            self._ends.append((name, self.names[daughter]))

    def crossings(self) -> int:
        """How many pairs of lines would cross if they were straight."""
        lines = [(self.picture.places[tail], self.picture.places[head]) for tail, head in self._ends]

        def parts(line: tuple[Point, Point], ends: tuple[Point, Point]) -> bool:
            (x, y), (to_x, to_y) = line
            return math.prod((to_x - x) * (at_y - y) - (to_y - y) * (at_x - x) for at_x, at_y in ends) < 0

        return sum(parts(one, other) and parts(other, one) for one, other in combinations(lines, 2))

    @staticmethod
    def _line(best: bool) -> dict[str, str]:
        return {"color": STRONG, "penwidth": "2.4"} if best else {"color": FAINT, "penwidth": "1"}
