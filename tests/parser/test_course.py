"""Traces, chart tables and the backtracking parser."""

import math
import re

import pytest

from chartwood import Grammar, LimitError, Parser
from chartwood.base.facades import inner
from chartwood.parser.course.left_corner import left_corner, left_corner_table
from chartwood.parser.course.recursive_descent import recursive_descent
from chartwood.parser.course.shift_reduce import shift_reduce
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


def moves(grammar, words, limit=20_000, search=left_corner):
    return search(inner(grammar).index, inner(Parser(grammar)).read(words, False, False)[0], limit)


@pytest.mark.parametrize("search", [left_corner, shift_reduce, recursive_descent])
def test_backtracking_finds_every_parse(search):
    checked = 0
    for sample in map(RandomGrammar, range(100)):
        if any(finding.kind in ("cycle", "empty") for finding in sample.grammar.check()):
            continue
        for words in sample.sentences(5, longest=3):
            steps = list(moves(sample.grammar, words, 200_000, search))
            found = [move.action for move in steps if move.operation == "parse"]
            expected = [str(tree) for tree, _ in BruteForce(sample.weights, words).trees()]
            if any(move.operation == "left recursion" for move in steps):
                assert set(found) <= set(expected)
                continue
            assert sorted(found) == sorted(expected)
            checked += len(found) > (search is not recursive_descent)
    assert checked > (2 if search is recursive_descent else 10)


def test_recursive_descent_finds_each_reading_of_a_right_recursive_grammar():
    grammar = Grammar.from_string("S -> A S | A\nA -> 'a' | 'a' 'a'")
    found = [m.action for m in moves(grammar, ["a"] * 4, search=recursive_descent) if m.operation == "parse"]
    assert sorted(found) == sorted(map(str, Parser(grammar).parse(["a"] * 4)))
    assert len(found) == 5


def test_backtracking_stops_on_a_cycle():
    with pytest.raises(LimitError, match="max_steps="):
        list(moves(Grammar.load("cycle"), ["step"], 100))


def test_recursive_descent_names_left_recursion(cli):
    code, printed, told = cli(
        "trace", VIKING, "-g", "viking", "--backtracking", "--strategy", "recursive-descent"
    )
    assert (code, "left recursion" in printed, len(printed.splitlines()) < 200) == (1, True, True)
    assert re.search(r"left recursion: (\w+) -> \1 PP would seek \1", told)
    assert "every parse needs the left recursion" in told
    hidden = moves(Grammar.load("gap"), ["a", "b"], search=recursive_descent)
    assert any(move.action.startswith("S -> Gap S 'b' would") for move in hidden)


def test_shift_reduce_shows_its_stack_and_refuses_empty_rules(cli):
    printed = cli("trace", "show the book", "-g", "show", "--backtracking", "--strategy", "shift-reduce").out
    assert "NP -> DT NN: [VB NP]" in printed
    assert (
        "empty rule of Gap"
        in cli("trace", "a", "-g", "gap", "--backtracking", "--strategy", "shift-reduce").err
    )


@pytest.mark.parametrize("grammar", ["viking", "telescope", "english"])
def test_the_triangle_of_eight_words_is_in_one_piece_with_every_way(cli, grammar):
    sentence = "the man saw the girl with a telescope" if grammar == "telescope" else VIKING
    printed = cli("chart", sentence, "-g", grammar, "--strategy", "cky").out
    ways = {"viking": 2, "english": 2, "telescope": 3}[grammar]
    assert (printed.count("┌"), f"VP×{ways}" in printed) == (1, True)
    assert max(map(len, printed.splitlines())) <= 80
    cell = printed[printed.index("\n2-8") : printed.index("\n1-8" if "\n1-8" in printed else "\n0-8")]
    assert cell.count("VP ->") == ways
    assert "*" in next(line for line in cell.splitlines() if "VP ->" in line)


@pytest.mark.parametrize("format", ["text", "markdown", "html", "latex"])
def test_every_format_has_all_back_pointers_and_plain_probabilities(format):
    table = Parser(Grammar.load("pile"), "cky").chart("box box box")
    text = table.format(format, probabilities=True)
    assert (text.count("0.03456"), text.count("*"), "-0.511" in text) == (2, 1, False)


def test_a_cky_trace_reads_as_by_hand(cli):
    printed = cli("trace", VIKING, "-g", "viking", "--strategy", "cky").out
    assert printed.split()[:3] == ["cell", "split", "rule"]
    assert "•" not in printed
    splits = re.search(r"2-8 +(\d) +VP -> .*\n +(\d) +VP -> .*a further way to VP", printed).groups()
    assert sorted(splits) == ["3", "5"]
