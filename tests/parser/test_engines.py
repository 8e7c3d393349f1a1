"""Every strategy, agenda order and engine gives the right answers, and the same ones."""

import math
import pickle

import nltk
import pytest

from chartwood import CycleError, Grammar, InputError, LimitError, Parser, Strategy
from chartwood.base.facades import inner
from support import (
    AGENDAS,
    CASES,
    ENGINES,
    VIKING,
    WAYS,
    BruteForce,
    RandomGrammar,
    data,
    grammar_of,
    parse,
    quietly,
    rescore,
)


def named(way):
    return " ".join(way.values())


@pytest.mark.parametrize("way", WAYS, ids=named)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_cases(case, way):
    parser = Parser(grammar_of(case["grammar"], case.get("lexicon")), **way)
    for answer in case["answers"]:
        forest = parser.parse(answer["sentence"])
        assert forest.count() == (math.inf if answer["count"] == "infinite" else answer["count"])
        assert bool(forest) == (answer["count"] != 0) == (forest.error is None)
        if "best" in answer:
            assert str(forest.best()) == answer["best"]
        if "logprobs" in answer:
            assert [tree.logprob for tree in forest.k_best(5)] == pytest.approx(answer["logprobs"], abs=1e-8)
            assert forest.inside() == pytest.approx(answer["inside"], abs=1e-8)


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.usefixtures("one_way_or_the_other")
def test_random_grammars_agree_with_brute_force(seed):
    sample = RandomGrammar(seed)
    parsers = [Parser(sample.grammar, **way) for way in WAYS]
    for words in sample.sentences():
        oracle = BruteForce(sample.weights, words)
        count, best, inside = oracle.count(), oracle.best(6), oracle.inside()
        first = parsers[0].parse(words)
        for forest in (parser.parse(words) for parser in parsers):
            trees = forest.k_best(6)
            assert forest.count() == count
            assert [tree.logprob for tree in trees] == pytest.approx(best, abs=1e-9)
            assert [rescore(tree, sample.weights) for tree in trees] == pytest.approx(best, abs=1e-9)
            assert len(set(trees)) == len(trees)
            assert all(tree.leaves() == words for tree in trees)
            assert forest.inside() == (pytest.approx(math.log(inside), abs=1e-8) if count else None)
            assert trees == first.k_best(6)  # ties too
            assert set(forest.graph.edges) == set(first.graph.edges)
            assert dict(forest.posteriors()) == pytest.approx(dict(first.posteriors()))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.usefixtures("one_way_or_the_other")
def test_without_weights_everything_ties_and_still_ends(seed):
    sample = RandomGrammar(seed, weighted=False)
    for words in sample.sentences():
        count = BruteForce(sample.weights, words).count()
        lists = [Parser(sample.grammar, **way).parse(words).k_best(25) for way in WAYS[::4]]
        assert all(trees == lists[0] for trees in lists)
        assert len(set(lists[0])) == min(count, 25)
        assert all(tree.logprob is None and rescore(tree, sample.weights) == 0 for tree in lists[0])


def test_random_grammars_cover_the_hard_cases():
    counts = [
        BruteForce(s.weights, words).count()
        for s in map(RandomGrammar, range(120))
        for words in s.sentences()
    ]
    assert min(counts.count(0), counts.count(math.inf), sum(1 < count < math.inf for count in counts)) > 20


@pytest.mark.parametrize("seed", range(0, 120, 2))
def test_random_grammars_agree_with_nltk(seed):
    sample = RandomGrammar(seed, total=1)
    theirs = nltk.PCFG.fromstring(sample.text)
    for words in filter(None, sample.sentences()):
        forest = Parser(sample.grammar).parse(words)
        if any(not inner(sample.grammar).index.knows(word) for word in words):
            continue
        best = list(nltk.ViterbiParser(theirs).parse(words))
        assert [tree.logprob for tree in forest.k_best(1)] == pytest.approx(
            [math.log(tree.prob()) for tree in best]
        )
        if forest.count() < 2000:
            assert sorted(map(str, nltk.ChartParser(theirs).parse(words))) == sorted(
                str(t.to_nltk()) for t in forest
            )


@pytest.mark.parametrize("way", WAYS, ids=named)
def test_atis_counts(way):
    parser = Parser(quietly(Grammar.load, data("atis/atis.cfg")), **way)
    lines = [
        line.split(" : ")
        for line in data("atis/atis_sentences.txt").read_text("latin-1").splitlines()
        if line[:1].isdigit()
    ]
    assert len(lines) == 98
    if way.get("strategy") in ("earley", "bottom-up"):  # these are slow, so the agendas share the sentences
        lines = lines[AGENDAS.index(way["agenda"]) :: len(AGENDAS)]
    assert [parser.parse(sentence).count() for _, sentence in lines] == [int(count) for count, _ in lines]


@pytest.mark.parametrize("engine", ["auto", *ENGINES])
def test_two_thousand_deep(engine):
    forest = parse("S -> '(' S ')' | 'x'", "( " * 2000 + "x" + " )" * 2000, engine=engine)
    tree = forest.best()
    assert forest.count() == 1
    assert str(tree) == "(S -LRB- " * 2000 + "(S x)" + " -RRB-)" * 2000
    copy = pickle.loads(pickle.dumps(tree))
    assert copy == tree
    assert hash(copy) == hash(tree)
    assert forest.to_graphviz().source.count("->") == tree.to_graphviz().source.count("->") == 6001


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "tail", ["A -> B [2.0] | 'a' [0.5]\nB -> A [1.0]", "A -> B 'a' [1.0]\nB -> B B [1.5] | [0.9]"]
)
def test_a_gaining_cycle_is_named_but_only_on_a_parse(engine, tail):
    grammar = f"S -> A 'x' [0.5] | 'a' 'y' [0.5]\n{tail}"
    forest = parse(grammar, "a x", engine=engine)
    assert forest.count() == math.inf
    with pytest.raises(CycleError, match=r"through (A, )?B multiplies to more than 1"):
        forest.best()
    with pytest.raises(CycleError, match=r"through (A, )?B gives .* no finite sum"):
        forest.inside()
    assert parse(grammar, "a y", engine=engine).inside() == pytest.approx(math.log(0.5))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_cycle_of_weight_one_has_a_best_tree_but_no_sum(engine):
    forest = parse("A -> B [4.0] | 'a' [0.5]\nB -> C [0.5]\nC -> A [0.5]", "a", engine=engine)
    assert str(forest.best()) == "(A a)"
    assert len(set(forest.k_best(5))) == 5
    with pytest.raises(CycleError, match="A, B, C"):
        forest.inside()


@pytest.mark.parametrize("engine", ENGINES)
def test_a_critical_empty_cycle_sums_to_one(engine):
    assert parse("S -> S S [0.5] | [0.5]", "", engine=engine).inside() == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("engine", ENGINES)
def test_several_start_symbols(engine):
    grammar = grammar_of("S -> N [0.25] | 'b' [0.75]\nN -> 'a' [1.0]", start=["S", "N"])
    forest = Parser(grammar, engine=engine).parse("a")
    assert [(str(t), math.exp(t.logprob)) for t in forest] == [
        ("(N a)", 1),
        ("(S (N a))", pytest.approx(0.25)),
    ]
    assert (forest.count(), forest.inside()) == (2, pytest.approx(math.log(1.25)))
    assert forest.posteriors()["S", 0, 1] == pytest.approx(0.2)
    assert forest.narrowed(["S:0-1"]).count() == forest.pruned(0.5).count() == 1
    assert [[a.count for a in choice.analyses] for choice in forest.ambiguities()] == [[1, 1]]


@pytest.mark.parametrize("strategy", ["bottom-up", "left-corner", "earley", "cky"])
def test_best_first_is_exact_when_it_stops_early(strategy):
    saved = 0
    for sample in map(RandomGrammar, range(60)):
        early = Parser(sample.grammar, strategy, "best-first", stop_early=True)
        full = Parser(sample.grammar, strategy, "best-first")
        for words in sample.sentences():
            assert [t.logprob for t in early.parse(words)] == [t.logprob for t in full.parse(words).k_best(1)]
            saved += len(list(full.trace(words))) - len(list(early.trace(words)))
    assert saved > 1000


def test_best_first_does_not_stop_early_with_weights_above_one():
    grammar = "S -> 'a' [0.5] | A [9.5]\nA -> 'a' [0.1]"
    assert str(parse(grammar, "a", agenda="best-first", stop_early=True).best()) == "(S (A a))"


def test_left_corner_takes_linear_steps_on_a_left_recursive_list():
    parser = Parser(grammar_of("L -> L I | I\nI -> 'x'"), "left-corner")
    assert [len(list(parser.trace(["x"] * n))) for n in (100, 200, 400)] == [299, 599, 1199]


def test_a_strategy_that_predicts_twice_changes_nothing():
    class Eager(Strategy):
        def predict(self, edge):
            return list(super().predict(edge)) * 2

    assert Parser(Grammar.load("viking"), Eager).parse(VIKING).count() == 2


@pytest.mark.parametrize(
    ("limit", "option"),
    [
        ({"max_tokens": 100}, "max_tokens="),
        ({"engine": "agenda", "max_memory": 1}, "max_memory="),
        ({"engine": "compiled", "max_memory": 1}, "max_memory="),
        ({"engine": "compiled", "max_work": 1}, "max_work="),
    ],
)
def test_limits_are_named(limit, option):
    with pytest.raises(LimitError, match=option):
        Parser(Grammar.load("pile"), **limit).parse(["box"] * 400)


def test_five_thousand_boxes_are_refused():
    with pytest.raises(LimitError, match="max_work="):
        Parser(Grammar.load("pile")).parse(["box"] * 5000)


@pytest.mark.parametrize(
    "way",
    [
        {"strategy": "lr"},
        {"agenda": "heap"},
        {"engine": "c"},
        {"engine": "compiled", "agenda": "stack"},
        {"stop_early": True},
        {"max_memory": "2G"},
        {"max_work": None},
    ],
)
def test_bad_choices(way):
    with pytest.raises(InputError):
        Parser(Grammar.load(), **way)
