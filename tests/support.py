"""What the tests share: random grammars, a brute-force oracle, and outside data and tools."""

import doctest
import importlib.util
import io
import itertools
import json
import math
import os
import random
import shutil
import warnings
import zipfile
from functools import cache
from pathlib import Path

import pytest

import chartwood
from chartwood import Grammar, Parser, Tree
from chartwood.parser.grammar.rules import Rule, Word

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"
LAYERS = ["grammars", "base", "forest", "parser", "treebank", "app"]  # the package's folders, lowest first
SOURCES = [path for layer in LAYERS for path in sorted((ROOT / layer).rglob("*.py"))]
DOCTEST_FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
CASES = json.loads((SAMPLES / "cases.json").read_text("utf-8"))
VIKING = "the viking killed the pirate with a sword"

STRATEGIES = ("bottom-up", "left-corner", "earley", "cky")
AGENDAS = ("stack", "queue", "best-first")
# The keywords of Parser for each strategy with each agenda order, and for each engine.
WAYS = [{"strategy": s, "agenda": a} for s in STRATEGIES for a in AGENDAS] + [
    {"engine": "agenda"},
    {"engine": "compiled"},
]
ENGINES = ("agenda", "compiled")


def module_of(path):
    """The name under which one of the SOURCES is imported."""
    parts = [part for part in path.relative_to(ROOT).with_suffix("").parts if part not in ("app", "__init__")]
    return ".".join(["chartwood", *parts])


def require(present, what):
    """Return `present` if it is true. Otherwise skip the test, or fail it in .ci/run, which has all tools."""
    if present:
        return present
    if os.environ.get("CHARTWOOD_REQUIRE_ALL"):
        pytest.fail(f"needs {what}")
    pytest.skip(f"needs {what}")


def data(name):
    """The path of a file of outside data. No clone has that data, so even .ci/run may skip without it."""
    folder = os.environ.get("CHARTWOOD_DATA")
    if not folder:
        pytest.skip("needs outside data: set CHARTWOOD_DATA")
    return Path(folder) / name


def program(*names):
    """The path of the first of these programs that is installed."""
    installed = (path for path in map(shutil.which, names) if path)
    return require(next(installed, None), f"{names[0]} on the PATH")


def module(name):
    """Import an optional package."""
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

    def separates(line, points):
        """Whether the two points lie on different sides of the line: their cross products differ in sign."""
        (x, y), (to_x, to_y) = line
        sides = [(to_x - x) * (at_y - y) - (to_y - y) * (at_x - x) for at_x, at_y in points]
        return math.prod(sides) < -1e-6

    def meet(one, other):
        return separates(one, other) and separates(other, one)

    diagonals = []
    for left, low, right, high in boxes:
        diagonals += [((left, low), (right, high)), ((left, high), (right, low))]
    pairs = itertools.chain(itertools.combinations(lines, 2), itertools.product(lines, diagonals))
    return [pair for pair in pairs if meet(*pair)]


def harbour(part="train"):
    return list(chartwood.read_trees(ROOT / "examples" / "data" / f"harbour-{part}.mrg"))


@cache
def latent_grammar(splits=3, members=2):
    return chartwood.train(harbour(), splits=splits, members=members)


def random_treebank(seed, size=40):
    """Trees with long rules, unary chains, several roots, bare words, and labels that are tags too."""
    rng = random.Random(seed)
    words_of = {"n": "ab", "v": "bc", "A": "cd"}

    def grow(depth):
        if depth == 0 or rng.random() < 0.25:
            tag = rng.choice("nvA")
            return Tree(tag, [rng.choice(words_of[tag])])
        children = [grow(depth - 1) for _ in range(rng.choice([1, 1, 2, 2, 2, 3]))]
        label = rng.choice("ABC")
        if rng.random() < 0.05:
            children.append("d")
        return Tree(label, children)

    trees = [grow(3) for _ in range(size)]
    if seed % 2 == 0:
        return trees
    # For odd seeds each tree is under a TOP, and one TOP has two daughters.
    return [Tree("TOP", [tree, trees[0]] if number == 5 else [tree]) for number, tree in enumerate(trees)]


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
    weights = {}
    for rule in grammar.rules:
        weights[rule.lhs, rule.rhs] = None if rule.weight is None else round(rule.weight, 9)
    return weights, grammar.start


def rescore(tree, weights):
    """A tree's log probability from a mapping of (lhs, rhs) to weight."""
    logs = []
    for subtree in tree.subtrees():
        rhs = tuple((child,) if isinstance(child, str) else child.label for child in subtree.children)
        logs.append(math.log(weights[subtree.label, rhs]))
    return math.fsum(logs)


class RandomGrammar:
    """Up to four categories over the words a and b. Words are 1-tuples, which equal Chartwood's.

    Each category's weights sum to `total`. With `empties`, an odd seed may give empty rules.
    """

    WORDS = (("a",), ("b",))

    def __init__(self, seed, empties=True, weighted=True, total=0.9):
        self.rng = self.chance = random.Random(seed)
        self.categories = "SABC"[: self.rng.randint(2, 4)]
        lengths = [1, 2, 2, 2, 3, 3, 4]
        if empties and seed % 2 == 1:
            lengths.insert(0, 0)
        self.weights = {}
        for lhs in self.categories:
            sides = self._right_sides(lengths)
            odds = [self.rng.choice([1, 1, 2, 3]) for _ in sides]  # few values, so that there are ties
            for rhs, odd in zip(sides, odds, strict=True):
                self.weights[lhs, rhs] = total * odd / sum(odds) if weighted else 1.0
        lines = []
        for (lhs, rhs), weight in self.weights.items():
            symbols = [symbol if isinstance(symbol, str) else repr(symbol[0]) for symbol in rhs]
            lines.append(" ".join([lhs, "->", *symbols, f"[{weight:.17f}]" if weighted else ""]))
        self.text = "\n".join(lines)
        self.grammar = grammar_of(self.text)

    def _right_sides(self, lengths):
        """Draw a few different right sides, of which at least one is a word."""
        rng = self.rng
        symbols = [*self.categories, *self.categories, *self.WORDS]
        sides = [tuple(rng.choices(symbols, k=rng.choice(lengths))) for _ in range(rng.randint(1, 4))]
        sides += [(word,) for word in rng.sample(self.WORDS, rng.randint(1, 2))]
        return list(dict.fromkeys(sides))

    def sentences(self, count=3, longest=4):
        return [self.rng.choices("ab", k=self.rng.randint(0, longest)) for _ in range(count)]


def _items_among(daughters):
    return [daughter for daughter in daughters if not isinstance(daughter, str)]


def _cuttings(rhs, words, start, end):
    """Each list of daughters into which a right side can cut a span. Its words must be the sentence's."""
    if not rhs:
        if start == end:
            yield []
        return
    for inner in itertools.combinations_with_replacement(range(start, end + 1), len(rhs) - 1):
        daughters = []
        for symbol, (left, right) in zip(rhs, itertools.pairwise((start, *inner, end)), strict=True):
            if isinstance(symbol, str):
                daughters.append((symbol, left, right))
            elif tuple(words[left:right]) == symbol:
                daughters.append(words[left])
        if len(daughters) == len(rhs):
            yield daughters


class BruteForce:
    """Tries every rule with every way of cutting every span, and iterates until nothing changes.

    An item is (category, start, end). `ways` maps each item that takes part in a parse to the ways of
    building it. A way is a weight and a list of daughters, each of them an item or a word.
    """

    def __init__(self, weights, words, start="S"):
        self.root = (start, 0, len(words))
        candidates = {}
        for (lhs, rhs), weight in weights.items():
            for i, j in itertools.combinations_with_replacement(range(len(words) + 1), 2):
                for daughters in _cuttings(rhs, words, i, j):
                    candidates.setdefault((lhs, i, j), []).append((weight, daughters))

        # Bottom-up: the items that derive their words.
        derivable = set()

        def works(way):
            _, daughters = way
            return derivable.issuperset(_items_among(daughters))

        while more := {item for item in candidates.keys() - derivable if any(map(works, candidates[item]))}:
            derivable |= more

        # Top-down: those of them that lie below the root.
        self.ways = {}
        todo = [self.root] if self.root in derivable else []
        for item in todo:
            if item not in self.ways:
                self.ways[item] = list(filter(works, candidates[item]))
                for _, daughters in self.ways[item]:
                    todo += _items_among(daughters)

    def _iterate(self, zero, update, rounds):
        """Give the root's value after updating every item again and again, and whether the values settled.

        `update` is given an item's ways, each as its weight and the values of its daughters so far.
        """
        values = dict.fromkeys(self.ways, zero)
        for _ in range(rounds):
            old = values
            values = {}
            for item, ways in self.ways.items():
                valued = [(weight, [old[d] for d in _items_among(daughters)]) for weight, daughters in ways]
                values[item] = update(valued)
            if old == values:
                return values.get(self.root, zero), True
        return values[self.root], False

    def count(self):
        """The number of trees. It is infinite if a tree can be deeper than there are items."""

        def depth(ways):
            return 1 + max(max(below, default=0) for _, below in ways)

        _, settled = self._iterate(0, depth, len(self.ways) + 2)
        if not settled:
            return math.inf
        count, _ = self._iterate(0, lambda ways: sum(math.prod(below) for _, below in ways), 999)
        return count

    def inside(self):
        """The summed probability of the trees."""
        total, _ = self._iterate(0.0, lambda ways: sum(w * math.prod(below) for w, below in ways), 2000)
        return total

    def best(self, k):
        """The log probabilities of the k best trees."""

        def top(ways):
            products = [w * math.prod(chosen) for w, below in ways for chosen in itertools.product(*below)]
            return sorted(products, reverse=True)[:k]

        probabilities, _ = self._iterate([], top, 999)
        return [math.log(p) for p in probabilities]

    def trees(self, item=None, above=()):
        """Each cycle-free tree with its probability."""
        item = item or self.root
        if isinstance(item, str):
            yield item, 1.0
            return
        if item in above:
            return
        label, _, _ = item
        for weight, daughters in self.ways.get(item, ()):
            choices = [list(self.trees(daughter, (*above, item))) for daughter in daughters]
            for chosen in itertools.product(*choices):
                yield Tree(label, [tree for tree, _ in chosen]), weight * math.prod(p for _, p in chosen)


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


def zipped(entries):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return packed.getvalue()
