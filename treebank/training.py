"""From trees to a grammar."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from chartwood.base.errors import InputError, warn
from chartwood.base.limits import MOST_SPLITS, cores
from chartwood.base.memory import collection_paused
from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.parser.grammar.binarisation import fresh
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.model import Grammar
from chartwood.parser.grammar.rules import Rule, Symbol, Word
from chartwood.treebank.annotation import Annotator, Category, LocalTree
from chartwood.treebank.cleaning import clean
from chartwood.treebank.lexicon import lexical_rules
from chartwood.treebank.markov import MarkovModel
from chartwood.treebank.reader import as_trees

# A rule whose symbols are still categories, states, pools and words.
Estimate = tuple[Hashable, Sequence[Hashable], float]
R = TypeVar("R", bound=tuple[Hashable, Sequence[Hashable]])


class Settings(NamedTuple):
    """`horizontal` None keeps each rule whole."""

    clean: bool = True
    horizontal: int | None = 2
    vertical: int = 2
    annotate_tags: bool = True
    annotate_phrases: bool = True
    smoothing: bool = True
    unknown_words: bool = True


PLAIN = Settings(False, None, 1, False, False, False, False)


def train(
    trees: Iterable[Tree],
    *,
    plain: bool = False,
    clean: bool | None = None,
    horizontal: int | str | None = None,
    vertical: int | None = None,
    annotate_tags: bool | None = None,
    annotate_phrases: bool | None = None,
    smoothing: bool | None = None,
    unknown_words: bool | None = None,
    splits: int | None = None,
    members: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
) -> Grammar:
    """Estimate a grammar. Every refinement is on unless `plain`; one that is given overrides either way.

    `splits` makes it latent: `members` grammars (1) from `seed` (0), on `jobs` threads (all cores).
    """
    refinements = horizontal, vertical, annotate_tags, annotate_phrases, smoothing, unknown_words
    latent = latent_settings(splits, members, seed, jobs, plain, refinements)
    chosen = settings(plain, clean, *refinements)
    kept = prepared(as_trees(trees), chosen)
    if latent is None:
        return Grammar(estimate(tally(kept, chosen), chosen))
    from chartwood.treebank.latent.latent_training import train_latent

    return Grammar(train_latent(kept, *latent, lambda _: None))


def settings(plain: bool, *given: bool | int | str | None) -> Settings:
    """`given` follows the fields of Settings; None takes the default."""
    changes = {name: value for name, value in zip(Settings._fields, given, strict=True) if value is not None}
    horizontal, vertical = changes.get("horizontal", 0), changes.get("vertical", 1)
    if horizontal != "all" and not (isinstance(horizontal, int) and horizontal >= 0):
        raise InputError(f"the horizontal order is a number from 0 up, or all, not {horizontal!r}")
    if not (isinstance(vertical, int) and vertical >= 1):
        raise InputError(f"the vertical order is a number from 1 up (1 marks no ancestor), not {vertical!r}")
    values: dict[str, Any] = (PLAIN if plain else Settings())._asdict() | changes
    if horizontal == "all":
        values["horizontal"] = None
    return Settings(**values)


def latent_settings(
    splits: int | None,
    members: int | None,
    seed: int | None,
    jobs: int | None,
    plain: bool,
    refinements: Sequence[object],
) -> tuple[int, int, int, int] | None:
    """The first four with their defaults, or None if the grammar is not to be latent."""
    ranges = {
        "splits": (splits, 0, MOST_SPLITS),
        "members": (members, 1, 64),
        "seed": (seed, 0, 2**63),
        "jobs": (jobs, 1, 1024),
    }
    for name, (value, low, high) in ranges.items():
        if value is not None and not (type(value) is int and low <= value <= high):
            raise InputError(f"--{name} is a whole number from {low} to {high:,}, not {value!r}")
    if splits is None:
        if members is not None or seed is not None:
            raise InputError("--members and --seed are for a latent grammar: add --splits, as in --splits 5")
        return None
    given = [name for name, value in zip(Settings._fields[1:], refinements, strict=True) if value is not None]
    for name in ["plain"] * plain + given:
        raise InputError(
            f"--splits learns its own refinements, so --{name.replace('_', '-')} has no meaning with it"
        )
    return splits, members or 1, seed or 0, jobs or cores()


def prepared(trees: Iterable[Tree], chosen: Settings) -> list[Tree]:
    kept, emptied = [], 0
    with collection_paused():
        for tree in trees:
            if not isinstance(tree, Tree):
                raise InputError(
                    f"expected a chartwood.Tree, but got {type(tree).__name__}: see Tree.from_nltk"
                )
            if cleaned := clean(tree) if chosen.clean else tree:
                kept.append(cleaned)
            else:
                emptied += 1
    if not kept:
        raise InputError("there is no tree with words to train on")
    if emptied:
        warn(f"skipped {counted(emptied, 'tree')} with no words but traces and markup")
    return kept


class Tally(NamedTuple):
    annotator: Annotator
    local_trees: Counter[LocalTree]
    roots: Counter[Category]


def tally(trees: Sequence[Tree], chosen: Settings) -> Tally:
    with collection_paused():
        annotator = Annotator(trees, chosen.vertical, chosen.annotate_tags, chosen.annotate_phrases)
        counts = Counter(local for tree in trees for local in annotator.local_trees(tree))
        return Tally(annotator, counts, Counter(next(annotator.local_trees(tree))[0] for tree in trees))


def rule_counts(tallied: Tally) -> dict[str, Counter[str]]:
    """Each left side's rules as text, with their counts; the lexical ones last."""
    families: dict[str, Counter[str]] = {}
    for (lhs, rhs), count in sorted(tallied.local_trees.items(), key=lambda item: item[0][0].is_tag):
        rule = Rule(str(lhs), tuple(symbol if isinstance(symbol, Word) else str(symbol) for symbol in rhs))
        families.setdefault(rule.lhs, Counter())[str(rule)] += count
    return families


def estimate(tallied: Tally, chosen: Settings) -> CFG:
    with collection_paused():
        annotator, counts, roots = tallied
        if chosen.horizontal is None and not (chosen.smoothing or chosen.unknown_words):
            # Here a label may be both a tag and a phrase, as it is for anyone who counts rules by hand.
            merged: Counter[tuple[Hashable, Sequence[Hashable]]] = Counter()
            for (lhs, rhs), count in counts.items():
                merged[_untagged(lhs), tuple(map(_untagged, rhs))] += count
            return _grammar(
                _frequencies(merged), list(dict.fromkeys(_untagged(r) for r, _ in roots.most_common())), False
            )
        phrases = {local: count for local, count in counts.items() if not local[0].is_tag}
        words = {
            (lhs, word.text): n
            for (lhs, rhs), n in counts.items()
            if lhs.is_tag
            for word in rhs
            if isinstance(word, Word)
        }
        estimates: list[Estimate] = [
            ("@ROOT", (root,), n / roots.total()) for root, n in roots.items() if len(roots) > 1
        ]
        if chosen.horizontal is None:
            estimates += _frequencies(phrases)
        else:
            estimates += MarkovModel(
                phrases, chosen.horizontal, chosen.smoothing, chosen.annotate_phrases
            ).rules()
        estimates += lexical_rules(words, annotator.word_mark, chosen.smoothing, chosen.unknown_words)
        rounded = ((lhs, rhs, float(f"{weight:.6g}")) for lhs, rhs, weight in estimates)
        return _grammar(rounded, ["@ROOT"] if len(roots) > 1 else list(roots), chosen.unknown_words)


def _untagged(symbol: Hashable) -> Hashable:
    return symbol._replace(is_tag=False) if isinstance(symbol, Category) else symbol


def _frequencies(counts: Mapping[R, int]) -> Iterator[Estimate]:
    totals: Counter[Hashable] = Counter()
    for (lhs, _), count in counts.items():
        totals[lhs] += count
    return ((lhs, rhs, count / totals[lhs]) for (lhs, rhs), count in counts.items())


def _grammar(estimates: Iterable[Estimate], start: Sequence[Hashable], signatures: bool) -> CFG:
    """Give every symbol a name of its own, and put each category's rules together, likeliest first."""
    names: dict[Hashable, str] = {}
    used: set[str] = set()
    labels: dict[str, str | None] = {}

    def name(symbol: Hashable) -> str:
        if symbol not in names:
            text = names[symbol] = fresh(str(symbol), used)
            if not isinstance(symbol, Category) or symbol.label != text:
                labels[text] = symbol.label if isinstance(symbol, Category) else None
        return names[symbol]

    starts = [name(symbol) for symbol in start]
    families: dict[str, list[Rule]] = {}
    for lhs, rhs, weight in estimates:
        symbols: list[Symbol] = [symbol if isinstance(symbol, Word) else name(symbol) for symbol in rhs]
        families.setdefault(name(lhs), []).append(Rule(name(lhs), tuple(symbols), weight))
    rules = [
        rule for family in families.values() for rule in sorted(family, key=lambda rule: -(rule.weight or 0))
    ]
    return CFG(rules, tuple(starts), name="<trained>", labels=labels, signatures=signatures)
