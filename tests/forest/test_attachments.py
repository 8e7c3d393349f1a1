"""What goes with what: the probabilities of attachments, and narrowing by them."""

import json
import math
import pickle
import random
from collections import Counter

import pytest

from chartwood import CycleError, Forest, Grammar, InputError, Parser, Tree
from chartwood.base.facades import inner
from chartwood.forest import dependency_view
from chartwood.forest.tree.heads.content import ContentHeads
from chartwood.forest.tree.heads.hosts import HostFinder, postorder
from support import (
    ENGINES,
    REAL_SENTENCES,
    SAMPLES,
    VIKING,
    WAYS,
    BruteForce,
    RandomGrammar,
    counted_parser,
    finite_forests,
    parse,
    quietly,
    wide_parser,
)

CASES = json.loads((SAMPLES / "attachments.json").read_text("utf-8"))
SMALL = Parser(Grammar.load())


@pytest.mark.parametrize("way", WAYS[::3] + WAYS[-2:], ids=str)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["count"])
def test_the_reference_attachments_hold(case, way):
    forest = parse(case["grammar"], case["sentence"], **way)
    prepositions = {word for word, *_ in case["attachments"]}
    found = {pair: p for pair, p in forest.attachments().items() if pair[0] in prepositions}
    assert found == pytest.approx({(word, host): p for word, host, p, _ in case["attachments"]}, abs=1e-8)
    for word, host, _, count in case["attachments"]:
        assert forest.narrowed(f"{word}@{host}").count() == count
        assert forest.narrowed(forbid=[(word, host)]).count() == case["count"] - count


class RandomHeads:
    """A random head table and random marks for a random grammar, with a plain reading of both."""

    def __init__(self, sample, seed, path):
        chance = random.Random(seed)
        symbols = [*sample.categories, "a", "b"]
        self.lines = {
            category: (chance.choice(["left", "right"]), chance.sample(symbols, chance.randint(0, 3)))
            for category in sample.categories
        }
        self.conjunction = chance.choice(symbols)
        table = [f"{category} {side} {' '.join(wanted)}" for category, (side, wanted) in self.lines.items()]
        path.write_text("\n".join([f"%conjunctions {self.conjunction}", *table]))
        self.marks = {
            (lhs, tuple(symbol[0] for symbol in rhs)): chance.randrange(len(rhs))
            for lhs, rhs in sample.weights
            if rhs and chance.random() < 0.3
        }

    def marked(self, forest):
        packed = inner(forest)
        packed.origin = packed.origin._replace(head_marks=tuple((*k, v) for k, v in self.marks.items()))
        return forest

    def hosts(self, tree):
        found, position = {}, iter(range(99))

        def head(part):
            if isinstance(part, str):
                return next(position)
            heads = [head(child) for child in part.children]
            labels = tuple(getattr(child, "label", child) for child in part.children)
            filled = [place for place, word in enumerate(heads) if word is not None]
            if not filled:
                return None
            side, wanted = self.lines[part.label]
            order = filled if side == "left" else filled[::-1]
            candidates = [
                *(place for place in filled if place == self.marks.get((part.label, labels))),
                *(place for place in filled[1:-1] if labels[place] == self.conjunction),
                *(place for label in wanted for place in order if labels[place] == label),
                *order,
            ]
            found.update({heads[place]: heads[candidates[0]] for place in filled if place != candidates[0]})
            return heads[candidates[0]]

        found[head(tree)] = None
        found.pop(None, None)
        return found


def tags_of(tree):
    tags = {}
    for label, start, end in tree.spans():
        if end - start == 1:
            tags.setdefault(start, label)
    return tags


def expected_attachments(heads, trees):
    expected = Counter()
    for tree, p in trees.items():
        for pair in heads.hosts(tree).items():
            expected[pair] += p / sum(trees.values())
    return dict(expected)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weighted", [True, False])
def test_attachments_agree_with_a_listing_of_all_trees(engine, weighted, tmp_path):
    contested = 0
    for seed, (sample, words, trees) in enumerate(finite_forests(range(120), weighted=weighted)):
        heads = RandomHeads(sample, seed, tmp_path / "heads")
        forest = heads.marked(Parser(sample.grammar, engine=engine).parse(words))
        expected = expected_attachments(heads, trees)
        assert forest.attachments(tmp_path / "heads") == pytest.approx(expected, abs=1e-9)
        contested += len(expected) > len(words)
    assert contested > 20


def test_narrowing_agrees_with_a_listing_of_all_trees(tmp_path):
    some_left = 0
    for seed, (sample, words, trees) in enumerate(finite_forests(range(150))):
        heads, chance = RandomHeads(sample, seed, tmp_path / "heads"), random.Random(seed)
        forest = heads.marked(Parser(sample.grammar).parse(words))
        facts = {
            tree: {f"{word}@{'ROOT' if host is None else host}" for word, host in heads.hosts(tree).items()}
            | {f"{word}={tag}" for word, tag in tags_of(tree).items()}
            | set(map(str, tree.spans()))
            for tree in trees
        }
        everything = sorted(set().union(*facts.values()))
        for _ in range(4):
            require, forbid = (chance.choices(everything, k=chance.randint(0, 2)) for _ in range(2))
            kept = {tree for tree in trees if facts[tree] >= set(require) and facts[tree].isdisjoint(forbid)}
            found = forest.narrowed(require, forbid, heads=tmp_path / "heads")
            assert (found.count(), set(found)) == (len(kept), kept)
            if kept:
                left = expected_attachments(heads, {tree: trees[tree] for tree in kept})
                assert found.attachments(tmp_path / "heads") == pytest.approx(left, abs=1e-9)
            some_left += 0 < len(kept) < len(trees)
    assert some_left > 30


@pytest.mark.parametrize("engine", ENGINES)
def test_cycles_are_summed_in_full(engine, tmp_path):
    """The share of the narrowed forest is found in another way, and the best trees bound it from below."""
    cyclic = 0
    for seed in range(70):
        sample = RandomGrammar(seed)
        heads = RandomHeads(sample, seed, tmp_path / "heads")
        for words in sample.sentences(longest=3):
            if len(words) < 2 or BruteForce(sample.weights, words).count() < math.inf:
                continue
            forest = heads.marked(Parser(sample.grammar, engine=engine).parse(words))
            found = forest.attachments(tmp_path / "heads")
            listed = Counter()
            for tree in forest.k_best(60):
                for pair in heads.hosts(tree).items():
                    listed[pair] += math.exp(tree.logprob - forest.inside())
            assert sum(found.values()) == pytest.approx(len(words))
            assert all(found[pair] >= share - 1e-9 for pair, share in listed.items())
            for pair, share in found.items():
                narrowed = forest.narrowed(pair, heads=tmp_path / "heads")
                assert math.exp(narrowed.inside() - forest.inside()) == pytest.approx(share, abs=1e-9)
            cyclic += 1
    assert cyclic > 10


def test_a_cycle_without_a_sum_is_refused_but_can_be_narrowed():
    forest = parse("S -> S [1] | NP VP [1]\nNP -> 'owls' [1]\nVP -> 'hunt' [1]", "owls hunt")
    with pytest.raises(CycleError):
        forest.attachments()
    assert forest.narrowed("owls@hunt").count() == math.inf


def said(forest):
    """The certain attachments, in words."""
    words = forest.tokens
    pairs = [pair for pair, p in forest.attachments().items() if p > 0.999]
    return " ".join(f"{words[word]}@{'ROOT' if host is None else words[host]}" for word, host in pairs)


@pytest.mark.parametrize(
    ("grammar", "sentence", "expected"),
    [
        ("S -> NP VP\nNP -> Adj* N\nVP -> V Adv?\nAdj -> 'old'\nN -> 'owls'\nV -> 'hunt'\nAdv -> 'well'",
         "old owls hunt well", "old@owls owls@hunt hunt@ROOT well@hunt"),
        ("XP -> YP X'\nX' -> X YP\nYP -> Y\nX -> x\nY -> y | z", "y x z", "y@x x@ROOT z@x"),
        ("s -> np vp\nvp -> verb pp\npp -> 'at' np\nnp -> 'owls' | 'dusk'\nverb -> 'hunt'",
         "owls hunt at dusk", "owls@hunt hunt@ROOT at@hunt dusk@at"),
        ("Sum -> Sum Tail | 'a'\nTail -> 'b'", "a b", "a@ROOT b@a"),
        ("S -> NP VP\nNP -> NP 'and' NP | 'a' | 'b'\nVP -> 'go'", "a and b go", "a@and and@go b@and go@ROOT"),
    ],
)  # fmt: skip
def test_heads_of_small_grammars(grammar, sentence, expected):
    assert said(parse(grammar, sentence)) == expected


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (("S", ("NP", ("PRP", "I")), ("VP", ("MD", "can"), ("VP", ("VB", "go")))), [2, 2, None]),
        (("SBAR", ("IN", "that"), ("S", ("VP", ("TO", "to"), ("VP", ("VB", "go"))))), [2, 2, None]),
        (("S", ("CC", "But"), ("NP", ("PRP", "we")), ("VP", ("VBD", "won")), (".", ".")), [2, 2, None, 2]),
        (("NP", ("CC", "both"), ("NNS", "men"), ("CC", "and"), ("NNS", "women")), [2, 2, None, 2]),
        (("NP", ("NP", ("NNP", "Kim"), ("POS", "'s")), ("NN", "dog")), [2, 0, None]),
        (("VP", ("VBD", "ate"), ("VP|<NP-PP>", ("NP", ("PRP", "it")), ("PP", ("IN", "up")))), [None, 0, 0]),
    ],
)
def test_heads_are_content_words(tree, expected):
    def built(part):
        return part if isinstance(part, str) else Tree(part[0], map(built, part[1:]))

    tree = built(tree)
    assert HostFinder(tree.leaves(), ContentHeads()).dependencies(postorder(tree)).hosts == expected


def test_an_unknown_head_is_not_guessed():
    grammar = "S -> NP VP\nVP -> Foo NP\nNP -> Det N\nDet -> 'a'\nN -> 'cat' | 'rat'\nFoo -> 'ate'"
    forest = parse(grammar, "a cat ate a rat")
    assert forest.attachments() == {(0, 1): 1, (3, 4): 1}
    assert "the heads of VP are not known" in forest.notes[0]
    with pytest.raises(InputError, match='what "rat" goes with is not known'):
        forest.narrowed("rat@ate")


def test_a_feature_grammar_has_attachments():
    assert said(Parser(Grammar.load("agreement")).parse("who does she see")) == (
        "who@see does@see she@see see@ROOT"
    )
    forest = Parser(Grammar.load("meanings")).parse("Olaf sees a pirate with a telescope")
    assert (forest.attachments()[4, 1], forest.attachments()[4, 3]) == pytest.approx((0.5, 0.5))
    (tree,) = forest.narrowed("with@pirate")
    assert tree.children[0].features["NUM"] == "sg"
    assert ("Nom", 3, 7) in tree.spans()


@pytest.mark.parametrize("sentence", REAL_SENTENCES[:4])
def test_every_word_of_a_real_sentence_has_a_host_and_each_tree_agrees(sentence):
    forest = wide_parser().parse(sentence)
    assert sum(forest.attachments().values()) == pytest.approx(len(forest.tokens))
    assert forest.notes == []
    finder = HostFinder(forest.tokens, ContentHeads())
    for tree in forest.k_best(3):
        hosts = finder.dependencies(postorder(tree)).hosts
        alike = forest.narrowed(list(enumerate(hosts)))
        assert tree in alike.k_best(5)
        assert all(finder.dependencies(postorder(other)).hosts == hosts for other in alike.k_best(5))


def test_stored_forests_give_the_same(tmp_path):
    forest = parse(CASES[1]["grammar"], CASES[1]["sentence"])
    packed = inner(forest)
    packed.origin = packed.origin._replace(head_marks=(("PP", ("P", "NP"), 1),))
    assert forest.attachments()[5, 7] == pytest.approx(1)
    forest.save(tmp_path / "forest.json")
    copies = [
        Forest.load(tmp_path / "forest.json"),
        pickle.loads(pickle.dumps(forest)),
        Forest.from_graph(forest.graph),
        forest.pruned(0),
    ]
    for copy in copies:
        assert copy.attachments() == pytest.approx(forest.attachments())


def test_a_forest_that_is_too_large_is_pruned_and_says_so(monkeypatch):
    exact = parse(CASES[1]["grammar"], CASES[1]["sentence"]).attachments()
    monkeypatch.setattr(dependency_view, "_MOST_ALTERNATIVES", 10)
    forest = parse(CASES[1]["grammar"], CASES[1]["sentence"])
    assert forest.attachments() == pytest.approx(exact)
    assert "too large" in forest.notes[0]
    assert "too large" in parse(CASES[1]["grammar"], CASES[1]["sentence"]).narrowed("5@2").notes[0]


def test_a_treebank_grammar_is_pruned_to_nearly_all_of_its_probability():
    forest = counted_parser().parse(REAL_SENTENCES[8])
    shares = quietly(forest.attachments)
    assert sum(shares.values()) == pytest.approx(len(forest.tokens), abs=0.01)
    assert "99." in forest.notes[-1]


@pytest.mark.parametrize(
    ("require", "count"),
    [("duck=verb", 1), ("duck=N", 1), ("DUCK=noun", 1), ("saw@ROOT", 2), ("not duck=noun", 1), ("her@I", 0)],
)
def test_how_constraints_are_written(require, count):
    assert SMALL.parse("I saw her duck").narrowed(require).count() == count


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ("the@viking", '"the" occurs 2 times, as words 0, 3'),
        ("with@axe", 'no word "axe"'),
        ("8@2", "numbered from 0 to 7"),
        ("5@with", "cannot go with itself"),
        ("with", "write a constituent as NP:3-8, an attachment as with@killed"),
        (("NP", 3), 'no word "NP"'),
        (("NP", "3", 8), "cannot read the constituent"),
        (None, "cannot read the constituent"),
    ],
)
def test_bad_constraints(constraint, message):
    with pytest.raises(InputError, match=message):
        SMALL.parse(VIKING).narrowed([constraint])


def test_a_word_may_hold_the_sign_of_a_constraint():
    forest = parse("S -> NP VP\nNP -> 'a@b.c'\nVP -> 'x=y'", ["a@b.c", "x=y"])
    assert forest.narrowed(["a@b.c@x=y", "x=y=VP"]).count() == 1
    assert "one of noun, name" in forest.narrowed("1=vreb").error
