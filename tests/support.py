"""What the tests share: random grammars, a brute-force oracle, and outside data and tools."""

import importlib.util
import itertools
import json
import math
import os
import random
import shutil
import warnings
from functools import cache
from pathlib import Path

import pytest

import chartwood
from chartwood import Grammar, Parser, Tree
from chartwood.parser.grammar.rules import Rule, Word

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"
CASES = json.loads((SAMPLES / "cases.json").read_text("utf-8"))
VIKING = "the viking killed the pirate with a sword"

STRATEGIES = ("bottom-up", "left-corner", "earley", "cky")
AGENDAS = ("stack", "queue", "best-first")
WAYS = [{"strategy": s, "agenda": a} for s in STRATEGIES for a in AGENDAS] + [
    {"engine": "agenda"},
    {"engine": "compiled"},
]
ENGINES = ("agenda", "compiled")


def require(present, what):
    """Skip without it, except in .ci/run, where everything must run."""
    if not present:
        (pytest.fail if os.environ.get("CHARTWOOD_REQUIRE_ALL") else pytest.skip)(f"needs {what}")
    return present


def data(name):
    return Path(require(os.environ.get("CHARTWOOD_DATA"), "outside data: set CHARTWOOD_DATA")) / name


def program(*names):
    return require(next(filter(None, map(shutil.which, names)), None), f"{names[0]} on the PATH")


def module(name):
    require(importlib.util.find_spec(name), f"the {name} package")
    return importlib.import_module(name)


def quietly(function, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=chartwood.ChartwoodWarning):
        return function(*arguments, **options)


def grammar_of(text, lexicon=None, **options):
    return quietly(Grammar.from_string, text, lexicon, **options)


@cache
def wide_parser():
    return Parser(Grammar.load("english-wide"))


# Model-written, of 10 to 30 words.
REAL_SENTENCES = [
    "The police shot the rioters with guns after the march ended.",
    "Visiting relatives can be boring, but old men and women still enjoy it.",
    "The committee approved the plan to build a new school in the north of the city despite "
    "protests from residents who feared more traffic.",
    "I told the girl that I liked that the show had been cancelled.",
    "When the storm passed, fishermen who had stayed in the harbour repaired their nets and "
    "boats with whatever they could find.",
    "Did you see the email about the meeting with the clients on Friday?",
    '"We are not ready," the minister said, adding that new rules on trade would take effect next year.',
    "Put the red block in the box on the table next to the window.",
    "Researchers found that mice fed a high-fat diet developed tumours in the liver and "
    "kidneys faster than those kept on normal food for six months.",
    "She bought a small wooden table and chairs from a shop near the station that closed last week.",
]


@cache
def counted_parser():
    """A default trained grammar, with annotated variants and unary cycles."""
    return Parser(chartwood.train(itertools.islice(chartwood.read_trees(data("craft/train.mrg")), 1500)))


def crossings(lines, boxes):
    """The straight lines that cross each other, or pass through a box (left, low, right, high)."""

    def parts(line, ends):
        (x, y), (to_x, to_y) = line
        return math.prod((to_x - x) * (at_y - y) - (to_y - y) * (at_x - x) for at_x, at_y in ends) < -1e-6

    def meet(one, other):
        return parts(one, other) and parts(other, one)

    diagonals = [d for a, b, c, e in boxes for d in (((a, b), (c, e)), ((a, e), (c, b)))]
    pairs = itertools.chain(itertools.combinations(lines, 2), itertools.product(lines, diagonals))
    return [pair for pair in pairs if meet(*pair)]


def harbour(part="train"):
    return list(chartwood.read_trees(ROOT / "examples" / "data" / f"harbour-{part}.mrg"))


@cache
def latent_grammar(splits=3, members=2):
    return chartwood.train(harbour(), splits=splits, members=members)


def random_treebank(seed, size=40):
    """Trees with long rules, unary chains, several roots, bare words, and labels that are tags too."""
    chance = random.Random(seed)

    def grow(depth):
        if depth == 0 or chance.random() < 0.25:
            tag = chance.choice("nvA")
            return Tree(tag, [chance.choice({"n": "ab", "v": "bc", "A": "cd"}[tag])])
        children = [grow(depth - 1) for _ in range(chance.choice([1, 1, 2, 2, 2, 3]))]
        return Tree(chance.choice("ABC"), children + ["d"] * (chance.random() < 0.05))

    trees = [grow(3) for _ in range(size)]
    return (
        [Tree("TOP", [tree, *trees[:1] * (at == 5)]) for at, tree in enumerate(trees)] if seed % 2 else trees
    )


def parse(text, sentence, **way):
    return Parser(grammar_of(text), **way).parse(sentence)


@cache
def bench_parser(name):
    return Parser(
        Grammar.load(data(f"bench/{name}.grammar"), data(f"bench/{name}.lexicon")), engine="compiled"
    )


def bench_sentences(name):
    return [line.split() for line in data(f"bench/{name}.txt").read_text("utf-8").splitlines()]


def meaning(grammar):
    """What two grammars must share to be the same."""
    weights = {rule[:2]: rule.weight and round(rule.weight, 9) for rule in grammar.rules}
    return weights, grammar.start


def rescore(tree, weights):
    """A tree's log probability from a mapping of (lhs, rhs) to weight."""
    sides = (
        (t.label, tuple((c,) if isinstance(c, str) else c.label for c in t.children)) for t in tree.subtrees()
    )
    return math.fsum(math.log(weights[rule]) for rule in sides)


class RandomGrammar:
    """Up to four categories over the words a and b. Words are 1-tuples, which equal Chartwood's."""

    def __init__(self, seed, empties=True, weighted=True, total=0.9):
        chance = self.chance = random.Random(seed)
        self.categories = "SABC"[: chance.randint(2, 4)]
        symbols = [*self.categories, *self.categories, ("a",), ("b",)]
        lengths = [0] * (empties and seed % 2) + [1, 2, 2, 2, 3, 3, 4]
        self.weights = {}
        for lhs in self.categories:
            sides = [
                tuple(chance.choices(symbols, k=chance.choice(lengths))) for _ in range(chance.randint(1, 4))
            ]
            sides = list(
                dict.fromkeys(
                    [*sides, *((word,) for word in chance.sample(symbols[-2:], chance.randint(1, 2)))]
                )
            )
            odds = [chance.choice([1, 1, 2, 3]) for _ in sides]  # few values, so that there are ties
            for rhs, odd in zip(sides, odds, strict=True):
                self.weights[lhs, rhs] = total * odd / sum(odds) if weighted else 1.0
        self.text = "\n".join(
            " ".join(
                [lhs, "->", *(s if isinstance(s, str) else repr(s[0]) for s in rhs), f"[{w:.17f}]" * weighted]
            )
            for (lhs, rhs), w in self.weights.items()
        )
        self.grammar = grammar_of(self.text)

    def sentences(self, count=3, longest=4):
        return [self.chance.choices("ab", k=self.chance.randint(0, longest)) for _ in range(count)]


class BruteForce:
    """Tries every rule with every way of cutting every span, and iterates until nothing changes."""

    def __init__(self, weights, words, start="S"):
        self.root, n = (start, 0, len(words)), len(words)
        ways = {}
        for (lhs, rhs), weight in weights.items():
            for i, j in itertools.combinations_with_replacement(range(n + 1), 2):
                for inner in itertools.combinations_with_replacement(range(i, j + 1), max(len(rhs) - 1, 0)):
                    cuts = (i, *inner, j)
                    parts = list(zip(rhs, cuts, cuts[1:], strict=False))
                    if (rhs or i == j) and all(
                        isinstance(s, str) or tuple(words[a:b]) == s for s, a, b in parts
                    ):
                        ways.setdefault((lhs, i, j), []).append(
                            (weight, [p if isinstance(p[0], str) else p[0][0] for p in parts])
                        )
        alive = set()

        def works(way):
            return all(isinstance(part, str) or part in alive for part in way[1])

        while more := {item for item in ways.keys() - alive if any(map(works, ways[item]))}:
            alive |= more
        self.ways, todo = {}, [self.root] * (self.root in alive)
        for item in todo:
            if item not in self.ways:
                self.ways[item] = list(filter(works, ways[item]))
                todo += [part for _, parts in self.ways[item] for part in parts if not isinstance(part, str)]

    def _iterate(self, zero, update, rounds):
        values = dict.fromkeys(self.ways, zero)
        for _ in range(rounds):
            old, values = (
                values,
                {
                    item: update(
                        [(w, [values[p] for p in parts if not isinstance(p, str)]) for w, parts in found]
                    )
                    for item, found in self.ways.items()
                },
            )
            if old == values:
                return values.get(self.root, zero), True
        return values[self.root], False

    def count(self):
        """Without a cycle, no tree is deeper than there are items."""
        _, settled = self._iterate(
            0, lambda ways: 1 + max(max(below, default=0) for _, below in ways), len(self.ways) + 2
        )
        if not settled:
            return math.inf
        return self._iterate(0, lambda ways: sum(math.prod(below) for _, below in ways), 999)[0]

    def inside(self):
        return self._iterate(0.0, lambda ways: sum(w * math.prod(below) for w, below in ways), 2000)[0]

    def best(self, k):
        def top(ways):
            return sorted(
                (w * math.prod(p) for w, below in ways for p in itertools.product(*below)), reverse=True
            )[:k]

        return [math.log(p) for p in self._iterate([], top, 999)[0]]

    def trees(self, item=None, above=()):
        """Each cycle-free tree with its probability."""
        item = item or self.root
        if isinstance(item, str):
            yield item, 1.0
            return
        for weight, parts in () if item in above else self.ways.get(item, ()):
            for chosen in itertools.product(*(list(self.trees(part, (*above, item))) for part in parts)):
                yield Tree(item[0], [tree for tree, _ in chosen]), weight * math.prod(p for _, p in chosen)


def finite_forests(seeds, most=400, **options):
    """(grammar, words, {tree: probability}) for ambiguous sentences with few enough trees."""
    for seed in seeds:
        sample = RandomGrammar(seed, **options)
        for words in sample.sentences(longest=5):
            oracle = BruteForce(sample.weights, words)
            if 1 < oracle.count() <= most:
                yield sample, words, dict(oracle.trees())


NASTY = ["<script>", '"', "\\N", "&", "%", "{", "a:b", "[bold]", "</script>", "&amp;", "$x$", "{{data}}"]


def nasty_grammar():
    """Each of NASTY is a word and its category. The first three words have two readings."""
    first = [Rule("Top", (NASTY[0], "Two"), 0.6), Rule("Top", ("Two", NASTY[2]), 0.4)]
    pairs = [Rule("Two", tuple(NASTY[:2]), 0.5), Rule("Two", tuple(NASTY[1:3]), 0.5)]
    rest = [
        Rule("S", ("Top", *NASTY[3:7]), 1.0),
        Rule("All", ("S", *NASTY[7:11]), 1.0),
        Rule("Root", ("All", NASTY[11]), 1.0),
    ]
    return Grammar([*rest, *first, *pairs, *(Rule(text, (Word(text),), 1.0) for text in NASTY)], ["Root"])
