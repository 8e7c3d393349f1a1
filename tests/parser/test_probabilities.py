"""Surprisal, expected counts, EM, and forests that the user has edited."""

import csv
import io
import itertools
import json
import math
from collections import Counter

import networkx as nx
import pytest

import chartwood
from chartwood import CycleError, Forest, Grammar, InputError, Parser
from chartwood.base.facades import inner
from chartwood.parser.engine import EngineSettings
from chartwood.parser.prefixes import latent_model
from chartwood.parser.prefixes.warm_up import prefix_kernels
from chartwood.treebank.unsupervised.bracketed_text import Bracketed, bracketed
from chartwood.treebank.unsupervised.expectation import Expectation
from support import (
    ENGINES,
    VIKING,
    BruteForce,
    RandomGrammar,
    bench_parser,
    bench_sentences,
    counted_parser,
    finite_forests,
    grammar_of,
    harbour,
    latent_grammar,
    parse,
    quietly,
    wide_parser,
)


def total_of(weights):
    """The weight of all sentences, by plain iteration."""
    totals = Counter()
    for _ in range(3000):
        before, totals = totals, Counter()
        for (lhs, rhs), weight in weights.items():
            totals[lhs] += weight * math.prod(before[s] for s in rhs if isinstance(s, str))
    return totals["S"]


@pytest.mark.parametrize("seed", range(40))
def test_a_prefix_is_the_sentence_plus_its_extensions(seed):
    sample = RandomGrammar(seed, total=[0.9, 1][seed % 4 == 3])
    parser, total = Parser(sample.grammar), total_of(sample.weights)

    def prefix(words):
        found = parser.surprisal(words).prefix if words else [0]
        return 0 if found[-1] is None else math.exp(found[-1])

    for words in (list(each) for length in range(4) for each in itertools.product("ab", repeat=length)):
        whole, found = BruteForce(sample.weights, words).inside() / total, parser.surprisal(words)
        longer = {word: prefix([*words, word]) for word in "ab"}
        assert prefix(words) == pytest.approx(
            whole + sum(longer.values()), rel=2e-3 if seed % 4 == 3 else 1e-8
        )
        assert (0 if found.end is None else prefix(words) * 2**-found.end) == pytest.approx(
            prefix(words) - sum(longer.values()), abs=1e-9
        )
        following = dict(parser.next_words(words))
        assert [following.get(word, 0) * prefix(words) for word in "ab"] == pytest.approx(
            list(longer.values())
        )
        assert bool(found.notes) == (abs(total - 1) > 1e-4) or abs(total - 1) < 2e-3


def test_surprisal_by_hand_and_far_below_the_smallest_float():
    parser = Parser(grammar_of("S -> S 'b' [0.25] | 'a' [0.75]"))
    found = parser.surprisal("a" + " b" * 600)
    assert (found.surprisal[:3], found.end) == (pytest.approx([0, 2, 2]), pytest.approx(-math.log2(0.75)))
    assert found.prefix[-1] == pytest.approx(600 * math.log(0.25))
    assert parser.next_words("a") == [(None, pytest.approx(0.75)), ("b", pytest.approx(0.25))]
    assert parser.surprisal("a a b").surprisal == [0, None, None]


def test_the_number_of_next_words_is_only_a_bound():
    parser = Parser(grammar_of("S -> S 'b' [0.25] | 'a' [0.75]"))
    assert [word for word, _ in parser.next_words("a", math.inf)] == [None, "b"]
    assert [word for word, _ in parser.next_words("a", 1.0)] == [None]


def test_surprisal_refuses_what_has_no_probabilities():
    with pytest.raises(CycleError, match="no finite sum"):
        Parser(grammar_of("S -> S S [0.9] | 'a' [0.9]")).surprisal("a")
    for name, message in [("dogs", "no weights"), ("agreement", "has features")]:
        with pytest.raises(InputError, match=message):
            Parser(Grammar.load(name)).surprisal("dogs")


def test_surprisal_adds_up_to_the_inside_probability_of_treebank_grammars():
    for parser, words in [
        (bench_parser("markov"), bench_sentences("short")[0]),
        (counted_parser(), "The mice were fed blorks .".split()),
    ]:
        found = parser.surprisal(words)
        assert found.prefix[-1] - found.end * math.log(2) == pytest.approx(
            parser.parse(words).inside(), abs=1e-3
        )
        assert sum(chance for _, chance in parser.next_words(words[:2])) == pytest.approx(1)


def test_surprisal_with_english_wide():
    sound, odd = (wide_parser().surprisal(text) for text in ("She opened the door.", "She opened the of."))
    assert sound.surprisal[3] + sound.surprisal[4] < odd.surprisal[3] + odd.surprisal[4]
    assert ("first member" in sound.notes[0], sound.end < 1) == (True, True)
    assert wide_parser().surprisal("Xyzzyqs glorped.").error is None
    assert "to" in dict(wide_parser().next_words("I want", 3))


def test_a_latent_grammar_gives_the_same_surprisal_from_the_cache(monkeypatch, tmp_path):
    def figures(grammar):
        parser = Parser(grammar)
        return parser.surprisal("The cook cleaned the zorps .").surprisal, parser.next_words("The cook", 5)

    other = chartwood.train(harbour("train")[:12], splits=1)
    fresh = [figures(latent_grammar()), figures(other)]
    monkeypatch.setenv("CHARTWOOD_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(latent_model, "_LARGE", 0)
    assert [figures(latent_grammar()), figures(other)] == fresh
    monkeypatch.setattr(latent_model, "_prepared", lambda _: pytest.fail("it was not in the cache"))
    assert [figures(latent_grammar()), figures(other)] == fresh


def test_the_surprisal_command(cli, file):
    file("g", "S -> N V [1.0]\nN -> 'owls' [0.6] | '=A1' [0.2] | '\"' [0.2]\nV -> 'hunt' [1.0]")
    code, printed, _ = cli(
        "surprisal",
        "-g",
        "g",
        "-i",
        file("s", "owls hunt\nowls owls hunt"),
        "--format",
        "json",
        "--jobs",
        "2",
    )
    good, bad = map(json.loads, printed.splitlines())
    assert good == {
        "tokens": ["owls", "hunt"],
        "prefix": pytest.approx([math.log(0.6)] * 2),
        "surprisal": pytest.approx([-math.log2(0.6), 0]),
        "end": 0,
        "error": None,
    }
    assert (code, bad["prefix"][1:], bad["end"], "word 2" in bad["error"]) == (1, [None, None], None, True)
    table = cli("surprisal", "-g", "g", "-i", file("s", '=A1 hunt\n" hunt'), "--format", "tsv").out
    assert [row["word"] for row in csv.DictReader(io.StringIO(table), delimiter="\t")] == [
        "'=A1",
        "hunt",
        '"',
        "hunt",
    ]
    assert "hunt" in cli("surprisal", "-g", "g", "owls", "--next", "2").out.partition("next word")[2]
    assert "total probability of 0.5" in cli("surprisal", "-g", file("h", "S -> 'a' [0.5]"), "a").err


def test_the_summary_of_a_corpus(cli, file):
    grammar = file("g", "S -> N 'hunt' [0.5] | N 'hunt' N [0.5]\nN -> 'owls' [0.5] | 'mice' [0.5]")
    # The first two take 2 and 3 bits. The third cannot end, and the fourth has an unknown word.
    corpus = file("s", "owls hunt\n\nowls hunt mice\nowls\nowls sing\n")
    command = ["surprisal", "-g", grammar, "--summary"]
    code, printed, errors = cli(*command, "-i", corpus, "--format", "json")
    expected = {"sentences": 2, "failed": 2, "words": 5, "bits": 5}
    expected |= {"cross_entropy": 5 / 7, "perplexity": 2 ** (5 / 7)}
    expected |= {"cross_entropy_words_only": 1, "perplexity_words_only": 2}
    assert (code, json.loads(printed)) == (1, pytest.approx(expected))
    assert ':4: no sentence ends after "owls"' in errors
    assert ':5: unknown word "sing"' in errors
    table = cli(*command, "-i", corpus, "--format", "tsv").out
    (row,) = csv.DictReader(io.StringIO(table), delimiter="\t")
    assert {key: float(value) for key, value in row.items()} == pytest.approx(expected)
    text = cli(*command, "-i", corpus).out
    assert "0.7143" in text
    assert "Left out: 2 sentences" in text
    assert cli(*command, "owls hunt")[0] == 0
    assert json.loads(cli(*command, "owls", "--format", "json").out)["perplexity"] is None
    assert "No cross-entropy" in cli(*command, "owls").out
    assert cli(*command, "")[0] == cli(*command, "owls", "--next", "1")[0] == 2


def brute_counts(trees):
    counts = Counter()
    for tree, weight in trees.items():
        for each in tree.subtrees():
            rhs = tuple((child,) if isinstance(child, str) else child.label for child in each.children)
            counts[each.label, rhs] += weight / sum(trees.values())
    return counts


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.usefixtures("one_way_or_the_other")
def test_expected_counts_are_the_brute_force_ones(engine):
    cases = list(finite_forests(range(150)))
    assert len(cases) > 40
    for sample, words, trees in cases:
        assert dict(Parser(sample.grammar, engine=engine).parse(words).expected_counts()) == pytest.approx(
            brute_counts(trees)
        )


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.usefixtures("either_way_round")
def test_with_cycles_a_count_is_the_slope_of_the_likelihood(seed):
    sample = RandomGrammar(seed)
    for words in sample.sentences(2, 3):
        slow, fast = (Parser(sample.grammar, engine=engine).parse(words) for engine in ENGINES)
        assert dict(fast.expected_counts()) == pytest.approx(dict(slow.expected_counts()))
        for rule in sample.grammar.rules[:2] if slow else ():
            nudged = BruteForce(sample.weights | {rule[:2]: rule.weight * math.exp(1e-6)}, words).inside()
            slope = (math.log(nudged) - math.log(BruteForce(sample.weights, words).inside())) / 1e-6
            assert (
                fast.expected_counts()[rule]
                == fast.expected_counts()[str(rule)]
                == pytest.approx(slope, abs=1e-4)
            )


def test_counts_in_logs_and_of_other_forests():
    tiny = parse("S -> S S [1e-60] | 'a' [0.5]", "a a a a", engine="compiled").expected_counts()
    assert (tiny["S -> S S"], tiny["S -> 'a'"]) == pytest.approx((3, 4))
    assert Parser(Grammar.load("agreement")).parse("she sleeps").expected_counts()["S -> NP VP"] == 1
    latent = wide_parser().parse("She saw the man with the telescope.").expected_counts()
    assert sum(count for rule, count in latent.items() if rule.rhs == (("the",),)) == pytest.approx(2)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.usefixtures("one_way_or_the_other")
def test_brackets_keep_just_the_trees_that_cross_none(engine):
    checked = 0
    for sample, words, trees in finite_forests(range(200)):
        sentence = Bracketed("here", words, [(1, 3)])
        kept = {
            tree: p
            for tree, p in trees.items()
            if not any(sentence.crosses(*span[1:]) for span in tree.spans())
        }
        if len(words) > 2:
            found = Expectation(inner(sample.grammar), EngineSettings(engine=engine), True)([sentence])
            counts = {sample.grammar.rules[number][:2]: count for number, count in found.counts.items()}
            assert (counts, found.failures) == (pytest.approx(brute_counts(kept)), not kept)
            checked += 0 < len(kept) < len(trees)
    assert checked > 10


@pytest.mark.parametrize(
    ("text", "words", "brackets"),
    [
        ("(the dog) [barks ( a lot )]", "the dog barks a lot", [(0, 2), (3, 5), (2, 5)]),
        ("(S (NP the dog) (VP barks))", "the dog barks", [(0, 2), (2, 3), (0, 3)]),
        ("(I saw) (file(s) go)", "I saw file(s) go", [(0, 2), (2, 4)]),
    ],
)
def test_reading_brackets(text, words, brackets):
    assert bracketed(text, "", lambda word: word == "I")[1:] == (words.split(), brackets)


@pytest.mark.parametrize("seed", range(25))
def test_the_likelihood_never_falls(seed):
    sample, seen = RandomGrammar(seed, weighted=seed % 3 > 0), []
    corpus = [words for words in sample.sentences(12, 5) if BruteForce(sample.weights, words).ways] + [["c"]]
    if len(corpus) > 1:
        learnt = quietly(chartwood.reestimate, sample.grammar, corpus, iterations=8, on_round=seen.append)
        seen.append(sum(Parser(learnt).parse(words).inside() for words in corpus[:-1]))
        assert all(after >= before - 1e-8 for before, after in itertools.pairwise(seen))


def test_the_reestimate_command(cli, file):
    file("g", "S -> A A [0.5] | B [0.5]\nA -> 'a' [1.0]\nB -> 'a' 'a' [0.5] | 'b' [0.5]")
    file("s", "a a\nb\nb b\nc\n")
    code, printed, told = cli("reestimate", "-g", "g", "-i", "s", "--table")
    assert "S -> A A 0.5 0.666667 2 0.333333" in " ".join(printed.split())
    assert (code, 'left out 2 sentences without a parse: s:3, s:4 (unknown word "c")' in told) == (0, True)
    assert "settled" in cli("reestimate", "-g", "g", "-i", "s", "-o", "learnt").err
    assert math.exp(Parser(Grammar.load("learnt")).parse("b").inside()) == pytest.approx(0.5)
    file("s", "(a b) (a b)\na b\n" * 25)
    runs = [
        cli(
            "reestimate",
            "--categories",
            "3",
            "--seed",
            "4",
            "--iterations",
            "4",
            "-i",
            "s",
            "-o",
            "-",
            "--jobs",
            n,
        )
        for n in "12"
    ]
    assert (runs[0].out == runs[1].out, runs[0].err.count("log likelihood"), "S -> " in runs[0].out) == (
        True,
        4,
        True,
    )
    assert (
        "s:1: a bracket is never closed"
        in cli("reestimate", "-g", "g", "-i", file("s", "(a a").name, "-o", "x").err
    )


def test_a_graph_comes_back_edited_or_reweighted():
    for sample, words, trees in list(finite_forests(range(60)))[:25]:
        forest = Parser(sample.grammar).parse(words)
        assert list(Forest.from_graph(forest.graph)) == list(forest)
        graph = forest.graph.copy()
        for _, data in graph.nodes(data=True):
            data.update({"weight": 2 * data["weight"]} if "weight" in data else {})
        assert math.exp(Forest.from_graph(graph).inside()) == pytest.approx(
            sum(p * p for p in trees.values())
        )
        span = min(forest.posteriors(), key=forest.posteriors().get)
        graph.remove_nodes_from(
            [n for n, data in graph.nodes(data=True) if data["kind"] == "constituent" and n.span == span]
        )
        assert set(Forest.from_graph(graph)) == {tree for tree in trees if span not in tree.spans()}


def test_a_graph_is_checked():
    forest = Parser(Grammar.load("viking")).parse(VIKING)
    root = forest.graph.graph["root"]
    (way,) = forest.graph.successors(root)
    left, right = forest.graph.nodes[way]["daughters"]
    for edit, message in [
        (
            lambda graph: graph.nodes[way].update(weight=math.nan),
            "the weight of an alternative of S:0-8 is nan",
        ),
        (lambda graph: graph.nodes[way].update(daughters=(right, left)), "do not make it up"),
        (lambda graph: graph.remove_edge(way, left), "are not its daughters"),
        (lambda graph: graph.add_edge(root, left), "no alternative"),
        (lambda graph: graph.add_node("new"), "has no kind"),
        (lambda graph: graph.nodes[left].pop("label"), "missing or wrong"),
    ]:
        edit(graph := forest.graph.copy())
        with pytest.raises(InputError, match=message):
            Forest.from_graph(graph)
    with pytest.raises(InputError, match="with a root"):
        Forest.from_graph(nx.DiGraph())


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.usefixtures("one_way_or_the_other")
def test_rescoring_adds_to_each_constituent(engine):
    def score(label, start, end):
        return -math.inf if (label, start, end) == ("B", 1, 2) else math.sin(ord(label) + 3 * start + 7 * end)

    for sample, words, trees in finite_forests(range(60)):
        scores = {tree: math.log(p) + sum(score(*span) for span in tree.spans()) for tree, p in trees.items()}
        scores = {tree: own for tree, own in scores.items() if own > -math.inf}
        found = Parser(sample.grammar, engine=engine).parse(words).rescored(score)
        assert {tree: tree.logprob for tree in found} == pytest.approx(scores)
        assert [tree.logprob for tree in found] == pytest.approx(sorted(scores.values(), reverse=True))
    with pytest.raises(InputError, match="the score of S:0-1 is None"):
        parse("S -> 'a'", "a").rescored(lambda *_: None)


def test_the_prefix_kernels_that_are_compiled_ahead_are_those_that_surprisal_calls():
    Parser("viking").surprisal("the viking killed the pirate")
    for kernel, arguments in prefix_kernels():
        assert kernel.signatures == [tuple(map(kernel.typeof_pyval, arguments))]
