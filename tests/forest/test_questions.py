"""What people are shown: readings, and the questions that tell them apart."""

import json
import math
import re
import shlex
from collections import Counter

import pytest

from chartwood import Grammar, InputError, Parser
from chartwood.base.cells import cell_width
from chartwood.forest import pruning
from chartwood.forest.tree.traversal import positioned
from support import ENGINES, REAL_SENTENCES, VIKING, counted_parser, finite_forests, parse, wide_parser

SMALL = Parser(Grammar.load())


def phrases(tree):
    return frozenset(
        (subtree.label, start, end)
        for subtree, start, end in positioned(tree)
        if sum(isinstance(child, str) or bool(child.leaves()) for child in subtree.children) > 1
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_a_readings_share_is_the_sum_over_its_trees(engine, monkeypatch):
    monkeypatch.setattr(pruning, "FEW_TREES", 0)
    grouped = 0
    for sample, words, trees in finite_forests(range(120)):
        expected, best = Counter(), Counter()
        for tree, p in trees.items():
            expected[phrases(tree)] += p / sum(trees.values())
            best[phrases(tree)] = max(best[phrases(tree)], p)
        found = Parser(sample.grammar, engine=engine).parse(words).readings(5)
        assert [share for _, share in found] == pytest.approx(
            [p for _, p in expected.most_common(5)], abs=1e-6
        )
        for tree, share in found:
            assert share == pytest.approx(expected[phrases(tree)], abs=1e-6)
            assert math.exp(tree.logprob) == pytest.approx(trees[tree]) == best[phrases(tree)]
        grouped += 1 < len(expected) < len(trees)
    assert grouped > 10


def test_a_cycle_is_one_reading():
    forest = Parser(Grammar.load("cycle")).parse("step")
    assert (forest.readings(3), forest.questions()) == ([(forest.best(), pytest.approx(1))], [])


def test_a_small_grammars_trees_are_all_readings():
    forest = SMALL.parse("I made her duck")
    assert [reading.tree for reading in forest.readings(9)] == list(forest)
    assert sum(reading.share for reading in forest.readings(9)) == pytest.approx(1)
    assert (forest.readings(0), SMALL.parse("the the").readings(2), SMALL.parse("the the").questions()) == (
        [],
        [],
        [],
    )
    with pytest.raises(InputError, match="from 0 up, not -1"):
        forest.readings(-1)


@pytest.mark.parametrize("parser", [wide_parser, counted_parser])
def test_real_readings_are_distinct_and_hold_their_trees(parser):
    forest = parser().parse(REAL_SENTENCES[0])
    found, seen = forest.readings(12), Counter()
    for tree in forest.k_best(300):
        seen[phrases(tree)] += math.exp(tree.logprob - forest.inside())
    assert len({phrases(tree) for tree, _ in found}) == 12
    assert all(share >= seen[phrases(tree)] - 1e-6 for tree, share in found)
    assert sum(share for _, share in found) <= 1
    assert (
        max(share for reading, share in seen.items() if reading not in {phrases(t) for t, _ in found})
        <= found[-1].share
    )


def answer(question, tree):
    (side,) = [a for a in question.analyses if a.constituents and a.constituents[0] in tree.spans()] or [
        a for a in question.analyses if not a.constituents
    ]
    return side


def test_in_a_small_forest_the_questions_tell_all_trees_apart_and_none_is_spare():
    asked = 0
    for sample, words, trees in finite_forests(range(150)):
        if len(trees) > 50:
            continue
        questions = Parser(sample.grammar).parse(words).questions()
        answers = [tuple(answer(question, tree).constituents for question in questions) for tree in trees]
        told_apart = [len({each[:number] for each in answers}) for number in range(len(questions) + 1)]
        assert told_apart == sorted(set(told_apart))
        assert told_apart[-1] == len({frozenset(tree.spans()) for tree in trees})
        for question in questions:
            for side in question.analyses:
                taking = [p for tree, p in trees.items() if answer(question, tree) is side]
                assert (side.count, side.probability) == (
                    len(taking),
                    pytest.approx(sum(taking) / sum(trees.values())),
                )
        asked += len(questions) > 1
    assert asked > 10


@pytest.mark.parametrize(
    ("sentence", "sides"),
    [("I made her duck", [3]), ("time flies like an arrow", [4]), (VIKING + " on a ship", [3, 3])],
)
def test_the_fewest_questions(sentence, sides):
    assert [len(question.analyses) for question in SMALL.parse(sentence).questions()] == sides


@pytest.mark.parametrize("parser", [wide_parser, counted_parser])
@pytest.mark.parametrize("sentence", REAL_SENTENCES[::2])
def test_real_questions_are_contested_and_name_whole_phrases(parser, sentence):
    forest = parser().parse(sentence)
    questions, posteriors = forest.questions(), forest.posteriors()
    favourites = [question.analyses[0].probability for question in questions]
    assert favourites == sorted(favourites)
    assert max(favourites, default=0) <= 0.95
    whole = {" ".join(forest.tokens[start:end]) for _, start, end in posteriors}
    for side in (side for question in questions for side in question.analyses):
        assert (side.count, side.probability >= 0.05) == (None, True)
        assert all(side.probability == posteriors[span] for span in side.constituents)
        for phrase in re.fullmatch(r'(?:e\.g\. )?"(.*)" goes with "(.*)"|.*', side.gloss).groups(""):
            assert not phrase or phrase in whole or "…" in phrase


def test_an_attachment_is_put_plainly():
    (question, *_) = wide_parser().parse("The police shot the rioters with guns.").questions()
    assert {side.gloss for side in question.analyses} == {
        '"with guns" goes with "shot"',
        '"with guns" goes with "the rioters"',
    }


def test_ambiguities_are_glossed_without_heads():
    grammar = "X -> X Y X | Z X | 'men' | 'women'\nZ -> 'old'\nY -> 'and'"
    (choice,) = parse(grammar, "old men and women").ambiguities()
    assert {side.gloss for side in choice.analyses} == {
        '"old" goes with "men"',
        '"old" goes with "men and women"',
    }


def test_wide_letters_keep_the_tables_within_their_width():
    forest = parse("NP -> NP NP | '海賊海賊海賊海賊'", "海賊海賊海賊海賊 " * 5)
    for text in str(forest.ambiguities()), str(forest.explain()).partition("To settle")[0]:
        assert max(map(cell_width, text.splitlines())) <= 80


def test_no_gloss_ends_in_a_conjunction():
    grammar = "NP -> NP CC NP | NP PP | 'loss' | 'eyes' | 'ears'\nPP -> 'of' NP\nCC -> 'and'"
    forest = parse(grammar, "loss of eyes and ears")
    glosses = [side.gloss for choice in forest.questions() for side in choice.analyses]
    assert all(glosses)
    assert [gloss for gloss in glosses if re.search(r'and"|"and', gloss)] == []


@pytest.mark.parametrize("parser", [wide_parser, counted_parser])
@pytest.mark.parametrize("choose", ["require", "forbid"])
@pytest.mark.parametrize("sentence", ["The mice were fed a normal diet .", REAL_SENTENCES[5]])
def test_each_answer_settles_its_question(parser, choose, sentence):
    forest, settled = parser().parse(sentence), []
    while questions := forest.questions():
        span = next(span for side in questions[0].analyses for span in side.constituents)
        assert span not in settled
        settled.append(span)
        forest = forest.narrowed(**{choose: [span]})
        assert forest
        if choose == "forbid" and len(settled) == 3:  # refusing all that is likely can go on for long
            choose = "require"
    assert forest.readings(1)[0].share > 0.5


@pytest.mark.parametrize(
    "command",
    [[VIKING + " on a ship"], ["time flies like an arrow"], ["box " * 9, "-g", "pile"], [REAL_SENTENCES[0]]],
)
def test_following_the_advice_ends_in_one_reading(cli, command):
    options = []
    while advice := re.search(r"add (--require \S+)", printed := cli("explain", *command, *options).out):
        assert advice[1].split()[1] not in options
        options += shlex.split(advice[1])
        assert "∞" not in printed
    assert options
    assert "\n1 reading" in printed


def test_programs_get_readings_when_they_ask(cli):
    command = ["parse", REAL_SENTENCES[0], "-g", "english-wide", "-k", "4", "--format", "json"]
    expected = wide_parser().parse(REAL_SENTENCES[0]).readings(4)
    parses = json.loads(cli(*command, "--readings").out)["parses"]
    assert [(each["tree"], each["share"]) for each in parses] == [
        (str(tree), share) for tree, share in expected
    ]
    assert "share" not in cli(*command).out
    shown = re.findall(r"^\d\. (\S+)% of the total", cli(*command[:-2]).out, re.MULTILINE)
    assert list(map(float, shown)) == [round(100 * share, 1) for _, share in expected]
