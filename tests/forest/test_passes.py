"""Posteriors, pruning, narrowing, choice points and MBR, against brute force, on both engines."""

import math
import os
import pickle
import subprocess
import sys
from collections import Counter, defaultdict
from functools import cache

import networkx as nx
import pytest

from chartwood import ChartwoodWarning, Grammar, InputError, LimitError, Parser, Tree
from chartwood.forest.mbr import COST, THRESHOLD
from chartwood.forest.tree.traversal import positioned
from support import ENGINES, VIKING, BruteForce, RandomGrammar, finite_forests, parse, quietly

pytestmark = [pytest.mark.parametrize("engine", ENGINES), pytest.mark.usefixtures("one_way_or_the_other")]


@cache
def samples():
    found = list(finite_forests(range(260)))
    assert len(found) > 100
    return found


def forests(engine):
    """Yield each sample's forest, its trees with their shares by brute force, and a random generator."""
    for sample, words, trees in samples():
        total = sum(trees.values())
        yield (
            Parser(sample.grammar, engine=engine).parse(words),
            {t: p / total for t, p in trees.items()},
            sample.chance,
        )


def expected_spans(trees):
    totals = defaultdict(float)
    for tree, share in trees.items():
        for span in tree.spans():
            totals[span] += share
    return totals


def test_posteriors(engine):
    for forest, trees, _ in forests(engine):
        assert dict(forest.posteriors()) == pytest.approx(expected_spans(trees))
        assert ("Z", 0, 1) not in forest.posteriors()


def test_outside_and_posteriors_on_a_cycle(engine):
    forest = Parser(Grammar.load("cycle"), engine=engine).parse("step")
    assert dict(forest.posteriors()) == pytest.approx({("Up", 0, 1): 2, ("Down", 0, 1): 2})
    assert forest.outside("Down:0-1") == pytest.approx(math.log(2))
    assert [a.probability for a in forest.ambiguities()[0].analyses] == pytest.approx([0.5, 0.5])
    assert forest.outside("Left:0-1") == -math.inf


def test_narrowing(engine):
    for forest, trees, rng in forests(engine):
        spans = sorted(expected_spans(trees))
        for _ in range(4):
            require, forbid = (rng.sample(spans, min(len(spans), rng.randint(0, 2))) for _ in range(2))
            kept = {
                t: p
                for t, p in trees.items()
                if set(require) <= set(t.spans()) and set(forbid).isdisjoint(t.spans())
            }
            share = sum(kept.values())
            for part in (
                forest.narrowed(require, forbid),
                forest.narrowed(require[:1]).narrowed(require, forbid),
            ):
                assert part.count() == len(kept)
                assert Counter(part) == Counter(list(kept))
                if kept:
                    assert part.inside() - forest.inside() == pytest.approx(math.log(share), abs=1e-9)
                    assert dict(part.posteriors()) == pytest.approx(
                        expected_spans({t: p / share for t, p in kept.items()})
                    )
                    assert Counter(part.pruned(0)) == Counter(part)


def test_narrowing_splits_a_cyclic_forest_in_two(engine):
    checked = 0
    for sample in map(RandomGrammar, range(60)):
        for forest in map(Parser(sample.grammar, engine=engine).parse, sample.sentences()):
            for span in sorted(forest.posteriors())[:3] if forest.count() == math.inf else ():
                having, lacking = forest.narrowed([span]), forest.narrowed(forbid=[span])
                assert sum(math.exp(p.inside()) for p in (having, lacking) if p) == pytest.approx(
                    math.exp(forest.inside())
                )
                assert all(span in tree.spans() for tree in having.k_best(8))
                assert all(span not in tree.spans() for tree in lacking.k_best(8))
                checked += 1
    assert checked > 50


@pytest.mark.parametrize("constraint", ["NP", "NP:3", "NP:5-3", "NP:0-9"])
def test_bad_constraints(engine, constraint):
    with pytest.raises(InputError, match="NP"):
        Parser(Grammar.load("viking"), engine=engine).parse(VIKING).narrowed([constraint])


def test_choice_points(engine):
    for forest, trees, _ in forests(engine):
        options = defaultdict(lambda: defaultdict(lambda: [0, 0.0]))
        for tree, share in trees.items():
            for subtree, start, end in positioned(tree):
                daughters = []
                at = start
                for child in subtree.children:
                    width = 1 if isinstance(child, str) else len(child.leaves())
                    if isinstance(child, Tree):
                        daughters.append((child.label, at, at + width))
                    at += width
                tallies = [options[subtree.label, start, end][tuple(daughters)]]
                if not daughters and end == start + 1:
                    tallies.append(options[None, start, end][((subtree.label, start, end),)])
                for tally in tallies:
                    tally[0] += 1
                    tally[1] += share
        found = forest.ambiguities(None, analyses=None)
        assert {(c.label, c.start, c.end) for c in found} == {
            key for key, ways in options.items() if len(ways) > 1
        }
        for choice in found:
            ways = options[choice.label, choice.start, choice.end]
            visits = max(sum(p for _, p in ways.values()), 1)  # only an empty constituent can be above 1
            assert {a.constituents: a.count for a in choice.analyses} == {
                key: n for key, (n, _) in ways.items()
            }
            assert all(
                a.probability == pytest.approx(ways[a.constituents][1] / visits) for a in choice.analyses
            )
            assert choice.count == sum(n for n, _ in ways.values())
        contests = [
            sum(p) - max(p)
            for c in found
            for p in [[p for _, p in options[c.label, c.start, c.end].values()]]
        ]
        assert contests == pytest.approx(sorted(contests, reverse=True), abs=1e-8)
        assert forest.ambiguities(2, analyses=None) == found[:2]


def test_the_viking_reads_at_a_glance(engine):
    (choice,) = Parser(Grammar.load("viking"), engine=engine).parse(VIKING).ambiguities()
    assert [(a.gloss, a.text, a.count, round(a.probability, 9)) for a in choice.analyses] == [
        ('"with a sword" goes with "killed the pirate"', "[VP killed the pirate] [PP with a sword]", 1, 0.6),
        ('"with a sword" goes with "the pirate"', "[V killed] [NP the pirate with a sword]", 1, 0.4),
    ]


def test_word_classes_read_plainly(engine):
    text = str(Parser(Grammar.load(), engine=engine).parse("time flies like an arrow").ambiguities())
    assert '"flies" is V, "like" is P' in text
    assert 'e.g. "time" is Vb' in text  # two trees, and the gloss is read off the better one
    assert 'the word "flies" (1-2)' in text


def test_pruning(engine):
    for forest, trees, rng in forests(engine):
        threshold, posteriors, best = rng.choice([0.05, 0.3, 1]), expected_spans(trees), forest.best()
        part = forest.pruned(threshold)
        assert isinstance(part.graph, nx.DiGraph)
        assert part.best() == best
        assert all(posteriors[span] > threshold - 1e-6 or span in best.spans() for span in part.posteriors())
        assert {tree for tree, share in trees.items() if share >= threshold} <= set(part) <= set(trees)
        assert Counter(forest.pruned(0)) == Counter(list(trees))


def test_mbr(engine):
    differs = 0
    for forest, trees, _ in forests(engine):
        posteriors = expected_spans(trees)
        if min(trees.values()) > THRESHOLD:
            gains = {tree: sum(min(posteriors[span], 1) - COST for span in tree.spans()) for tree in trees}
            tree = forest.best("mbr")
            assert gains[tree] == pytest.approx(max(gains.values()))
            assert math.exp(tree.logprob - forest.inside()) == pytest.approx(trees[tree])
            differs += gains[tree] > gains[forest.best()] + 1e-6
    assert differs > 3


def test_all_lists_the_cycle_free_trees(engine):
    checked = 0
    for sample in map(RandomGrammar, range(100)):
        for words in sample.sentences(longest=2):
            forest = Parser(sample.grammar, engine=engine).parse(words)
            try:
                trees = list(quietly(forest.all, max_trees=300))
            except LimitError:
                continue
            assert Counter(trees) == Counter(tree for tree, _ in BruteForce(sample.weights, words).trees())
            checked += forest.count() == math.inf
    assert checked > 20
    with pytest.warns(ChartwoodWarning, match="cycle-free"):
        Parser(Grammar.load("cycle"), engine=engine).parse("step").all()


def test_all_refuses_with_the_count(engine):
    with pytest.raises(LimitError, match=r"1,767,263,190 trees.*1,000,000.*max_trees="):
        Parser(Grammar.load("pile"), engine=engine).parse(["box"] * 20).all()


def test_all_refuses_a_large_cyclic_forest_with_a_bound(engine):
    with pytest.raises(LimitError, match=r"infinitely many trees, and [\d,]+ or more without a cycle"):
        parse("P -> P P [0.4] | P [0.1] | 'box' [0.5]", ["box"] * 20, engine=engine).all()


def test_without_weights_trees_are_equally_likely(engine):
    forest = Parser(Grammar.load("arithmetic"), engine=engine).parse("1 + 2 * 1 + 2")
    assert (forest.inside(), forest.posteriors()["E", 0, 3]) == (None, pytest.approx(2 / 5))
    with pytest.warns(ChartwoodWarning, match="cycle-free"):
        assert parse("A -> B | 'a'\nB -> A | 'a'", "a", engine=engine).posteriors()[
            "B", 0, 1
        ] == pytest.approx(0.5)


def test_the_graph_is_the_forest_and_passes_leave_it_alone(engine):
    forest = Parser(Grammar.load("telescope"), engine=engine).parse("the man saw the girl with a telescope")
    graph = forest.graph
    before = graph.copy()
    assert Counter(kind for _, kind in graph.nodes(data="kind")) == {
        "word": 8,
        "constituent": 19,
        "partial": 1,
        "alternative": 22,
    }
    assert nx.descendants(graph, graph.graph["root"]) | {graph.graph["root"]} == set(graph)
    assert (len(forest.k_best(9)), len(forest.ambiguities())) == (3, 1)
    assert nx.utils.graphs_equal(graph, before)
    assert list(pickle.loads(pickle.dumps(forest))) == list(forest)


def test_ties_do_not_depend_on_the_hash_seed(engine):
    code = (
        "import chartwood as c\n"
        "g = c.Grammar.from_string(\"S -> S S | A | B | 'a'\\nA -> B | S | 'a' |\\nB -> A | 'a' B | 'a'\")\n"
        f"f = c.Parser(g, engine={engine!r}).parse('a a')\n"
        "print(f.k_best(60), f.ambiguities(), f.to_graphviz().source, list(g.sentences(9)), g.to_cnf())"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-W", "ignore", "-c", code], env={**os.environ, "PYTHONHASHSEED": s}
        )
        for s in "123"
    }
    assert len(outputs) == 1


def test_mbr_does_not_count_a_constituent_twice_through_a_chain(engine):
    rules = [".7 S -> A A", ".3 S -> X", "1 X -> S2", "1 S2 -> A A", '1 A -> "a"', "%label S2 S"]
    text = "\n".join(["%chartwood-grammar 1", "%start S", *rules, "%end 5 rules 1 labels"])
    assert str(parse(text, "a a", engine=engine).best("mbr")) == "(S (A a) (A a))"
