"""Traces, chart tables and the backtracking parser."""

import math

import pytest

from chartwood import Grammar, LimitError, Parser
from chartwood.base.fronts import inner
from chartwood.parser.course.backtracking import backtrack, left_corner_table
from support import CASES, STRATEGIES, VIKING, BruteForce, RandomGrammar, grammar_of

TELESCOPE = grammar_of(CASES[1]["grammar"], CASES[1]["lexicon"])


def test_the_lectures_first_cell():
    cell = Parser(TELESCOPE).chart("the young girl slept").cells[0, 1]
    assert [(entry.edge, entry.logprob, entry.backpointers) for entry in cell] == [
        ("DT -> the •", pytest.approx(math.log(0.6)), ()),
        ("NP -> DT • N1", pytest.approx(math.log(0.6) + math.log(0.5)), (1,)),
    ]


def test_the_triangle_has_categories_that_point_at_their_daughters():
    cells = Parser(TELESCOPE, "cky").chart("the man saw the girl with a telescope").cells
    where = {entry.number: (entry.edge, span) for span, entries in cells.items() for entry in entries}
    (top,) = (entry for entry in cells[2, 8] if entry.edge == "VP")
    assert [where[number] for number in top.backpointers] == [("<V-NP>", (2, 5)), ("PP", (5, 8))]
    assert cells[0, 8][0].logprob == pytest.approx(-14.050888647)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_each_step_follows_from_earlier_ones(strategy):
    steps = list(Parser(Grammar.load("viking"), strategy).trace(VIKING))
    assert {step.operation for step in steps} == {"scan", "predict", "complete", "pack"}
    for step in steps:
        sources = [steps[number - 1] for number in step.sources]
        assert all(
            source.number <= step.queued < step.number and source.operation != "pack" for source in sources
        )
        if step.operation == "complete":
            assert (sources[0].start, sources[0].end, sources[1].end) == (
                step.start,
                sources[1].start,
                step.end,
            )
        if step.operation == "pack":
            equal = steps[step.packed_into - 1]
            assert (equal.edge.split()[0], equal.start, equal.end) == (
                step.edge.split()[0],
                step.start,
                step.end,
            )
    assert [s.logprob for s in steps if (s.edge, s.start, s.end) == ("S -> NP VP •", 0, 8)] == [
        pytest.approx(-8.696229526)
    ]


def test_earley_goes_by_columns_and_cky_by_width():
    ends = [step.end for step in Parser(TELESCOPE, "earley").trace("the man saw the girl")]
    widths = [step.end - step.start for step in Parser(TELESCOPE, "cky").trace("the man saw the girl")]
    assert (ends, widths) == (sorted(ends), sorted(widths))


def test_left_corners():
    table = left_corner_table(inner(Grammar.load("show")).index)
    assert table["VP"][0] == ["VBP", "VBG", "TO", "VB"]
    assert set(table["S"][1]) == {"NP", "VP", "DT", "PRP", "VBP", "VBG", "TO", "VB"}


def moves(grammar, words, limit=20_000):
    return backtrack(inner(grammar).index, inner(Parser(grammar)).read(words, False, False)[0], limit)


def test_backtracking_finds_every_parse():
    checked = 0
    for sample in map(RandomGrammar, range(100)):
        if any(finding.kind in ("cycle", "empty") for finding in sample.grammar.check()):
            continue
        for words in sample.sentences(5, longest=3):
            found = [move.action for move in moves(sample.grammar, words) if move.operation == "parse"]
            assert sorted(found) == sorted(str(tree) for tree, _ in BruteForce(sample.weights, words).trees())
            checked += len(found) > 1
    assert checked > 10


def test_backtracking_stops_on_a_cycle():
    with pytest.raises(LimitError, match="--max-steps"):
        list(moves(Grammar.load("cycle"), ["step"], 100))
