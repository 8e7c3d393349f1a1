"""`Parser.assess` with grammars of plain rules, against listings of all trees."""

import itertools
import math
import pickle
import random

import pytest

from chartwood import CycleError, Grammar, InputError, LimitError, Parser, Tree
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.rules import Rule, Word
from support import ENGINES, VIKING, BruteForce, RandomGrammar, finite_forests, grammar_of, module, rescore

SEEDS = range(8)
HIDINGS = [{"A": None}, {"A": "S", "B": "S"}, {"A": None, "B": None, "C": "S"}]  # None hides a category


def seeds_for(seed):
    return range(10 * seed, 10 * seed + 10)


def parser_of(rules, labels):
    return Parser(Grammar(CFG(tuple(rules), ("S",), labels=labels)))


def rank_in(listing, tree):
    return 1 + sum(other > listing[tree] * (1 + 1e-9) for other in listing.values())


def some_of(listing, seed, most=12):
    return random.Random(seed).sample(list(listing), min(most, len(listing)))


def check_figures(parser, listing, trees):
    """Compare the assessments of some trees with a listing of all trees and their probabilities."""
    for tree in trees:
        found = parser.assess(tree)
        assert found.missing == []
        assert found.logprob == pytest.approx(math.log(listing[tree]))
        assert found.share == pytest.approx(listing[tree] / sum(listing.values()))
        assert found.rank == rank_in(listing, tree)
        assert found.factor == pytest.approx(listing[found.best] / listing[tree])
        assert str(found)
        yield found


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_figures_agree_with_a_listing_of_all_trees(seed, engine):
    forests = list(finite_forests(seeds_for(seed)))
    assert forests
    for sample, _, listing in forests:
        for found in check_figures(Parser(sample.grammar, engine=engine), listing, some_of(listing, seed)):
            assert listing[found.best] == pytest.approx(max(listing.values()))
            assert [use.rule for use in found.rules] == [str(rule) for rule in found.tree.productions()]
            assert math.fsum(use.logprob for use in found.rules) == pytest.approx(found.logprob)
            assert bool(found.differences) == (found.best != found.tree)
            assert math.prod(each.factor for each in found.differences) == pytest.approx(found.factor)
            for each in found.differences:
                gain = sum(use.logprob for use in each.best) - sum(use.logprob for use in each.given)
                assert math.exp(gain) == pytest.approx(each.factor)


@pytest.mark.parametrize("seed", SEEDS)
def test_without_weights_all_trees_tie(seed):
    for sample, _, listing in finite_forests(seeds_for(seed), weighted=False):
        for tree in some_of(listing, seed, 3):
            found = Parser(sample.grammar).assess(tree)
            assert (found.allowed, found.logprob, found.rank, found.factor) == (True, None, 1, None)
            assert found.share == pytest.approx(1 / len(listing))


@pytest.mark.parametrize("seed", SEEDS)
def test_with_cycles_the_share_is_of_all_the_endless_trees(seed):
    tried = 0
    for sample in map(RandomGrammar, range(25 * seed, 25 * seed + 25)):
        (words,) = sample.sentences(count=1, longest=3)
        oracle = BruteForce(sample.weights, words)
        if oracle.count() < math.inf:
            continue
        parser = Parser(sample.grammar)
        best = oracle.best(8)
        total = oracle.inside()
        for tree in parser.parse(words).k_best(8):
            logprob = rescore(tree, sample.weights)
            found = parser.assess(str(tree))
            assert found.logprob == pytest.approx(logprob)
            assert found.share == pytest.approx(math.exp(logprob) / total)
            assert found.rank == 1 + sum(other > logprob + 1e-9 for other in best)
            tried += 1
    assert tried


def as_shown(tree, labels):
    """The parts that a derivation hands up: a hidden category gives way to its daughters."""
    if isinstance(tree, str):
        return [tree]
    parts = [part for child in tree.children for part in as_shown(child, labels)]
    label = labels.get(tree.label, tree.label)
    return parts if label is None else [Tree(label, parts)]


@pytest.mark.parametrize("labels", HIDINGS, ids=str)
@pytest.mark.parametrize("seed", SEEDS)
def test_hidden_categories_are_summed_over(seed, labels):
    for sample, _, derivations in finite_forests(seeds_for(seed), most=100):
        listing = {}
        for derivation, probability in derivations.items():
            (tree,) = as_shown(derivation, labels)
            listing[tree] = listing.get(tree, 0) + probability
        parser = parser_of(sample.grammar.rules, labels)
        assert list(check_figures(parser, listing, some_of(listing, seed, 4)))


def test_daughters_that_fit_only_different_rules_are_found():
    rules = grammar_of("S -> A1 B1 | A2 B2\nA1 -> 'a'\nA2 -> 'c'\nB1 -> 'b'\nB2 -> 'd'").rules
    parser = parser_of(rules, {"A1": "A", "A2": "A", "B1": "B", "B2": "B"})
    assert parser.assess("(S (A c) (B d))").allowed
    (missing,) = parser.assess("(S (A a) (B d))").missing
    assert missing.message == "the grammar has S -> A B, but not over daughters that are built as these are"


def edit_distance(one, other):
    row = list(range(len(other) + 1))
    for i, ours in enumerate(one, 1):
        above, row = row, [i]
        for j, theirs in enumerate(other, 1):
            row.append(min(above[j] + 1, row[-1] + 1, above[j - 1] + (ours != theirs)))
    return row[-1]


@pytest.mark.parametrize("seed", SEEDS)
def test_exactly_the_rules_that_were_taken_out_are_missing(seed):
    for sample, _, listing in finite_forests(seeds_for(seed)):
        (tree,) = some_of(listing, seed, 1)
        needed = [str(rule) for rule in tree.productions()]
        taken_out = set(sample.rng.choices(needed, k=2))
        rules = [rule for rule in sample.grammar.rules if str(rule) not in taken_out]
        found = parser_of([*rules, Rule("S", (Word("z"),), 0.01)], {}).assess(tree)
        assert [str(each) for each in found.missing] == [rule for rule in needed if rule in taken_out]
        assert (found.allowed, found.logprob, found.share, found.rank) == (False, -math.inf, 0, None)
        for each in found.missing:
            assert each.nearest is None or each.nearest in map(str, rules)
            lhs, _, *wanted = each.rule.split()
            if each.kind == "rule" and each.nearest and each.nearest.startswith(lhs):
                sides = [str(rule).split()[2:] for rule in rules if rule.lhs == lhs]
                sides = [side for side in sides if side not in (["'a'"], ["'b'"])]
                least = min(edit_distance(side, wanted) for side in sides)
                assert edit_distance(each.nearest.split()[2:], wanted) == least


REPEATING = """
S -> NP V NP? PP* [1.0]
NP -> Det? Adj* N PP* [1.0]
PP -> 'in' NP [1.0]
Det -> 'the' [1.0]
Adj -> 'old' [1.0]
N -> 'owls' [0.6] | 'barns' [0.3] | 'old' [0.1]
V -> 'hunt' [1.0]
"""


def test_optional_and_repeated_parts_are_one_rule():
    parser = Parser(grammar_of(REPEATING))
    trees = parser.parse("the old old owls hunt owls in barns in the barns").all()
    listing = {tree: math.exp(tree.logprob) for tree in trees}
    assert len(listing) == 5
    for found in check_figures(parser, listing, listing):
        assert (found.rules[1].rule, found.rules[1].place[-2:]) == ("NP -> Det Adj Adj N", ":3")
    (missing,) = parser.assess("(S (NP (Adj old) (Adj old) (Det the) (N owls)) (V hunt))").missing
    assert missing.rule == "NP -> Adj Adj Det N"
    assert missing.nearest in ("NP -> Adj Adj N", "NP -> Adj Adj Adj N")


def test_equal_products_tie_although_their_logs_round_differently():
    grammar = grammar_of("S -> A [0.2] | B [0.06] | C [0.7]\nA -> 'x' [0.3]\nB -> 'x' [1]\nC -> 'x' [1]")
    assert [Parser(grammar).assess(f"(S ({label} x))").rank for label in "ABC"] == [2, 2, 1]


def test_two_places_are_told_apart_and_rules_on_both_sides_cancel():
    parser = Parser(grammar_of("S -> X X [1]\nX -> A B [0.8] | B A [0.2]\nA -> 'x' [1]\nB -> 'x' [1]"))
    found = parser.assess("(S (X (B x) (A x)) (X (B x) (A x)))")
    places = [(each.start, each.end, each.given[0].rule, len(each.best)) for each in found.differences]
    assert places == [(0, 2, "X -> B A", 1), (2, 4, "X -> B A", 1)]
    assert "Loses by a factor of 16:" in str(found)


def test_the_rank_is_none_beyond_the_limit():
    parser = Parser("viking")
    third = parser.parse(VIKING + " on a ship").k_best(3)[2]
    rank = parser.assess(third).rank
    assert rank == parser.assess(third, max_rank=rank).rank > 1
    found = parser.assess(third, max_rank=rank - 1)
    assert (found.rank, found.share > 0) == (None, True)
    assert "raise max_rank=" in found.notes[0]


def test_a_parser_that_stops_early_still_sees_all_trees():
    second = Parser("viking").parse(VIKING).k_best(2)[1]
    assert Parser("viking", agenda="best-first", stop_early=True).assess(second).share == pytest.approx(0.4)


def test_each_fault_is_named_with_the_nearest_rule():
    found = Parser("viking").assess("(NP (Det the) (Adj old) (N vikng) (N killed))")
    assert [(each.kind, each.rule, each.nearest) for each in found.missing] == [
        ("root", "%start NP", None),
        ("rule", "NP -> Det Adj N N", "NP -> Det N"),
        ("word", "Adj -> 'old'", None),
        ("word", "N -> 'vikng'", "N -> 'viking'"),
        ("word", "N -> 'killed'", "V -> 'killed'"),
    ]
    assert "nearest: NP -> Det N (viking.pcfg:3)" in str(found)


@pytest.mark.parametrize(
    ("grammar", "sentence"),
    [
        ("S -> N V\nN -> 'owls'\nV -> 'hunt'", "Owls HUNT."),
        ("S -> Det N\nDet -> 'the'\nN -> '<unk>'", "The wren"),
        ("E -> '(' E ')' | E '+' E | 'x'", "( x + x )"),
        ("S -> 'in' NP\nNP -> 'new' 'york'", ["in", "new york"]),
        ("S -> A B\nA ->\nB ->", []),
        ("%start S NP\nS -> NP 'sleep'\nNP -> 'owls'", "owls"),
        ("S -> NP-SBJ 'sleep'\nNP-SBJ -> 'owls'\nNP -> 'x'", "owls sleep"),
    ],
)
def test_whatever_the_parser_prints_is_allowed(grammar, sentence):
    parser = Parser(grammar_of(grammar))
    tree = parser.parse(sentence).best()
    assert parser.assess(tree).share == parser.assess(str(tree)).share == 1


def test_a_category_with_a_hyphen_is_not_taken_for_a_function_tag():
    found = Parser("pile").assess("(Pile (Pile-bar (Pile box) (Pile box)))")
    assert [each.rule for each in found.missing] == ["Pile -> Pile-bar", "Pile-bar -> Pile Pile"]


def test_exact_takes_a_word_as_it_is_spelt():
    (missing,) = Parser("pile").assess("(Pile Box)", exact=True).missing
    assert (missing.rule, missing.nearest) == ("Pile -> 'Box'", "Pile -> 'box'")


def test_a_treebanks_wrapper_and_function_tags_are_no_fault():
    tree = "( (S (NP-SBJ (Det the) (N viking)) (VP (V killed) (NP-2 (Det a) (N pirate)) (-NONE- *T*))))"
    found = Parser("viking").assess(tree)
    assert found.tree == Parser("viking").parse("the viking killed a pirate").best()
    assert (found.rank, len(found.notes)) == (1, 1)


@pytest.mark.parametrize("grammar", ["S -> N V\nN -> 'x'\nV -> 'y'", "S -> 'N' 'V'"])
def test_tagged_words_need_not_be_in_the_lexicon(grammar):
    parser = Parser(grammar_of(grammar))
    assert not parser.assess("(S (N owls) (V hunt))").allowed
    assert parser.assess("(S (N owls) (V hunt))", tagged=True).share == 1
    (missing,) = parser.assess("(S (V hunt) (N owls))", tagged=True).missing
    assert missing.rule == "S -> V N"


def test_a_cycle_without_weights_leaves_no_share():
    found = Parser(grammar_of("S -> S | 'a'")).assess("(S (S a))")
    assert (found.allowed, found.share, found.rank) == (True, None, 1)
    assert "infinitely many" in found.notes[0]


def test_a_cycle_that_gains_weight_leaves_the_trees_own_probability():
    found = Parser(grammar_of("S -> S [2.0] | 'a' [0.25]")).assess("(S (S a))")
    assert (found.logprob, found.share, found.rank) == (pytest.approx(math.log(0.5)), None, None)
    assert "cycle" in found.notes[0]


def test_a_cycle_of_hidden_categories_is_summed():
    def parser(loop):
        rules = [Rule("S", ("H",), 1.0), Rule("H", ("H",), loop), Rule("H", (Word("a"),), 0.25)]
        return parser_of(rules, {"H": None})

    found = parser(0.5).assess("(S a)")
    assert (found.logprob, found.share, found.rank) == (pytest.approx(math.log(0.5)), pytest.approx(1), 1)
    with pytest.raises(CycleError):
        parser(1.0).assess("(S a)")


def right_branching(words):
    tree = Tree("Pile", ["box"])
    for _ in range(words - 1):
        tree = Tree("Pile", [Tree("Pile", ["box"]), tree])
    return tree


def test_a_chart_over_the_limit_leaves_the_trees_own_probability():
    found = Parser("pile", engine="agenda", max_memory=1).assess(right_branching(60))
    assert found.logprob == pytest.approx(60 * math.log(0.6) + 59 * math.log(0.4))
    assert (found.share, found.rank, found.best) == (None, None, None)
    assert "max_memory" in str(found)
    with pytest.raises(LimitError):
        Parser("pile", max_tokens=5).assess(right_branching(6))


def test_a_tree_may_be_of_any_depth():
    tree = Tree("S", ["a"])
    for _ in range(3000):
        tree = Tree("S", [tree])
    found = Parser(grammar_of("S -> S [0.5] | 'a' [0.5]")).assess(tree, max_rank=5)
    assert found.logprob == pytest.approx(3001 * math.log(0.5))
    assert str(found).startswith("Loses by a factor of 1.23e+903: probability 4.064e-904, share <0.1%.")


@pytest.mark.parametrize("tree", [None, ["box"], "box box", "(Pile box", ""], ids=repr)
def test_what_is_no_tree_is_refused(tree):
    with pytest.raises(InputError):
        Parser("pile").assess(tree)


def test_an_nltk_tree_is_refused_with_advice():
    with pytest.raises(InputError, match="from_nltk"):
        Parser("pile").assess(module("nltk").Tree("Pile", ["box"]))


def test_a_parser_and_its_assessments_can_be_pickled():
    parser = Parser("viking")
    for tree in itertools.chain(parser.parse(VIKING).k_best(2), ["(S (N viking))"]):
        found = parser.assess(tree)
        assert pickle.loads(pickle.dumps(found)) == found == pickle.loads(pickle.dumps(parser)).assess(tree)


def test_control_characters_do_not_reach_the_terminal():
    assert "\x1b" not in str(Parser("pile").assess(Tree("Pile", ["\x1b[31m"])))
