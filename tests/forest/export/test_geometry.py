"""What the pictures really draw, read back from their SVG."""

import random
import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from chartwood import Grammar, Parser, Tree
from chartwood.base.numbers import percent
from support import REAL_SENTENCES, counted_parser, crossings, wide_parser

SVG = "{http://www.w3.org/2000/svg}"


def geometry(picture):
    """The pieces of all lines; and each node's text, and its box less a margin.

    Of the arcs under a tree only the labels count. Their lines run through those, and may have to cross.
    """
    lines, nodes = [], []
    for group in ElementTree.fromstring(picture.pipe(format="svg")).iter(SVG + "g"):
        shape = next((part for part in group if part.tag in (SVG + "path", SVG + "polygon")), None)
        outline = "" if shape is None else shape.get("d") or shape.get("points")
        points = [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", outline)]
        name = group.findtext(SVG + "title", "")
        if name.startswith("phrase") or re.match(r"q\d+a\d+(tip|->)", name):
            continue
        if group.get("class") == "edge":
            lines += pairwise(points[::3])
        elif group.get("class") == "node" and points:
            xs, ys = zip(*points, strict=True)
            text = " ".join("".join(part.text for part in group.iter(SVG + "text")).split())
            nodes.append((text, (min(xs) + 2, min(ys) + 2, max(xs) - 2, max(ys) - 2)))
    return lines, nodes


def check_planar(picture):
    lines, nodes = geometry(picture)
    boxes = [box for _, box in nodes]
    assert lines
    assert crossings(lines, boxes) == []
    overlapping = [
        (a, b) for a in boxes for b in boxes if a < b and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
    ]
    assert overlapping == []


def test_the_check_sees_a_crossing_and_a_line_through_a_label():
    assert crossings([((0, 0), (2, 2)), ((0, 2), (2, 0))], [])
    assert crossings([((0, 0), (9, 1))], [(4, -1, 6, 2)])
    assert not crossings([((0, 0), (2, 2)), ((0, 0), (2, 0))], [(4, -1, 6, 2)])


@pytest.mark.filterwarnings("ignore:no .*font")
@pytest.mark.parametrize("seed", range(25))
def test_no_branch_of_a_random_tree_meets_anything(seed):
    rng = random.Random(seed)

    def grow(depth):
        text = rng.choice("xW語ש") * rng.choice([1, 1, 2, 4, 14])
        if depth < 5 and (depth == 0 or rng.random() < 0.35):
            return text
        return Tree(text, [grow(depth - 1) for _ in range(rng.choice([0, 1, 2, 2, 3] if depth < 5 else [3]))])

    check_planar(grow(5).to_graphviz())


@pytest.mark.parametrize("sentence", REAL_SENTENCES)
def test_a_real_forest_shows_its_best_tree_and_its_questions_untangled(sentence):
    forest = wide_parser().parse(sentence)
    check_planar(forest.to_graphviz(k=2))
    picture = forest.to_graphviz()
    check_planar(picture)
    texts = [text for text, _ in geometry(picture)[1]]
    for question in forest.explain().questions[:8]:
        for answer in question.answers[:4]:
            assert any(text.endswith(percent(answer.share)) for text in texts)


def test_time_flies_is_no_tangle():
    check_planar(Parser(Grammar.load()).parse("time flies like an arrow").to_graphviz())


@pytest.mark.parametrize("parser", [wide_parser, counted_parser])
def test_a_packed_forest_draws_what_looks_alike_once(parser):
    forest = parser().parse("Mice and rats with tumours were fed .")
    labels = [text for text, _ in geometry(forest.to_graphviz(max_lines=80))[1]]
    assert len([label for label in labels if label.startswith("CC")]) == 1
    assert [label for label in labels if "@" in label or "^" in label] == []
