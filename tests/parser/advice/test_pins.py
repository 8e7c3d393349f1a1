"""Tests that pin a tree or an attachment, as `check --sentences` reads them."""

import pytest

from chartwood.parser.sentence_tests import Expectation, expectations_in
from support import VIKING

START = "(S (NP (Det the) (N viking))"
PIRATE = "(NP (Det the) (N pirate))"
SWORD = "(PP (P with) (NP (Det a) (N sword)))"
BEST = f"{START} (VP (VP (V killed) {PIRATE}) {SWORD}))"
SECOND = f"{START} (VP (V killed) (NP {PIRATE} {SWORD})))"
FLAT = f"{START} (VP (V killed) {PIRATE} {SWORD}))"


@pytest.mark.parametrize(
    ("pin", "problem"),
    [
        ("best: with@killed", None),
        ("best: not NP:3-8, with=P", None),
        ("best: with@pirate", "has a tree with with@pirate, but it loses by a factor of 1.5"),
        ("some: with@pirate", None),
        ("some: with@pirate, VP:2-5", "has no tree with with@pirate, VP:2-5"),
        ("none: with@viking", None),
        ("none: NP:3-8", f"should have no tree with NP:3-8, but has {SECOND}"),
        (f"best: {BEST}", None),
        (f"best: {SECOND}", f"has the pinned tree, but it loses by a factor of 1.5: the best is {BEST}"),
        (f"some: {SECOND}", None),
        (f"some: {FLAT}", "lacks the pinned tree: no rule VP -> V NP PP"),
        (f"none: {FLAT}", None),
        (f"none: {BEST}", "should not have the pinned tree, but does"),
        ("none: (S (N pirate))", 'has a pinned tree with other words: "pirate"'),
        (
            "none: with@axe",
            'has a pin that cannot be used: cannot use with@axe: the sentence has no word "axe"',
        ),
        (f"best: {BEST[:-1]}", "has a pin that cannot be used: line 1, column 1"),
    ],
)
def test_a_pin_holds_or_says_why_not(cli, file, pin, problem):
    file("tests", f"2 : {VIKING}\n# a comment may stand between\n\t{pin}\n")
    code, printed, _ = cli("check", "viking", "--sentences", "tests")
    assert code == (0 if problem is None else 1)
    assert problem is None or f'tests:3: error: "{VIKING}" {problem}' in printed


def test_of_two_trees_that_tie_only_the_one_that_parse_prints_is_the_best(cli, file):
    file("g", "S -> S S | 'a'")
    file("tests", "a a a\n  best: S:0-2\n  best: S:1-3\n")
    is_left = cli("parse", "-g", "g", "a a a", "--format", "brackets").out.startswith("(S (S (S")
    _, printed, _ = cli("check", "g", "--sentences", "tests")
    assert [line.split(":")[1] for line in printed.split("\n") if "only ties" in line] == [
        "3" if is_left else "2"
    ]


def test_a_line_that_only_resembles_a_pin_is_a_sentence():
    lines = ["  best: a@b", "best: a@b", "  best: the owl", "  some : a=b", "  (S a)"]
    expected = [Expectation(f"t:{number}", line.strip(), None) for number, line in enumerate(lines, 1)]
    assert expectations_in(lines, "t") == expected
