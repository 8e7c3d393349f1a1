"""From trees to a grammar, by counting.

The trees are cleaned (`prepared`), annotated and counted (`tally`), and the counts become weighted rules
(`estimate`). A *refinement* is any step that goes beyond the relative frequencies of the rules as they
occur. A latent grammar learns its own refinements, and is trained in latent/; its neural scorer
is trained in neural/.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from chartwood.base.advice import option
from chartwood.base.errors import InputError, not_a_whole_number, warn
from chartwood.base.files import PathLike
from chartwood.base.limits import MOST_SPLITS, cores
from chartwood.base.memory import collection_paused
from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.parser.grammar.binarisation import fresh
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.cleaning import clean
from chartwood.parser.grammar.model import Grammar
from chartwood.parser.grammar.rules import Rule, Symbol, Word, weight_of
from chartwood.treebank.annotation import Annotator, Category, LocalTree
from chartwood.treebank.lexicon import lexical_rules
from chartwood.treebank.markov import MarkovModel
from chartwood.treebank.reader import as_trees

if TYPE_CHECKING:
    from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar

# A rule whose symbols are still categories, states, pools and words.
Estimate = tuple[Hashable, Sequence[Hashable], float]
R = TypeVar("R", bound=tuple[Hashable, Sequence[Hashable]])

MOST_MEMBERS = 64
MOST_JOBS = 1024
MOST_EPOCHS = 1000
LARGEST_SEED = 2**63
SPLITS_UNDER_A_SCORER = 5  # unless the user asks for another number
DIGITS = 6  # of a refined grammar's weights: more would only make its file larger
HIDDEN_ROOT = "@ROOT"  # stands above the roots if they have several labels


class Settings(NamedTuple):
    """Which refinements are made. `train` describes them; a `horizontal` of None keeps each rule whole."""

    clean: bool = True
    horizontal: int | None = 2
    vertical: int = 2
    annotate_tags: bool = True
    annotate_phrases: bool = True
    smoothing: bool = True
    unknown_words: bool = True


PLAIN = Settings(
    clean=False,
    horizontal=None,
    vertical=1,
    annotate_tags=False,
    annotate_phrases=False,
    smoothing=False,
    unknown_words=False,
)


class LatentSettings(NamedTuple):
    splits: int
    members: int
    seed: int
    jobs: int
    encoder: str | None = None  # with one, the grammar gets a neural scorer
    epochs: int | None = None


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
    encoder: PathLike | None = None,
    epochs: int | None = None,
) -> Grammar:
    """Estimate a weighted grammar from trees.

    Every refinement is on, unless `plain` turns them all off. One that is given overrides that default.
    With `splits` the grammar is latent: it learns its own refinements, and of the others only `clean`
    applies. With `encoder` it is latent too, and has a neural scorer.

    Args:
        trees: The trees to learn from, such as those of `read_trees`.
        plain: Take the relative frequencies of the rules exactly as they occur.
        clean: Remove traces, markup and the function tags of phrases.
        horizontal: How many sisters a daughter depends on (2), or "all" to keep each rule whole.
        vertical: 1 marks a phrase with no ancestor, 2 (the default) with its mother, and so on.
        annotate_tags: Split tags by their mother, and by words that stand apart from their tag.
        annotate_phrases: Split phrases by their first or last daughter.
        smoothing: Allow rules that were not seen, and tags that a word was not seen with.
        unknown_words: Learn the tags of unknown words from their shapes and suffixes.
        splits: Cycles of splitting and merging categories, from 0 to 8. Five is a good number.
        members: With `splits`, how many grammars are trained to parse together (1).
        seed: With `splits`, the seed of the random starts (0). The same seed gives the same grammar.
        jobs: With `splits`, the number of threads (all cores).
        encoder: A BERT-like encoder, by its name on the Hugging Face hub or as a folder. It needs the
            extra `neural`, and makes 5 the default of `splits`.
        epochs: With `encoder`, how often the scorer goes through the trees (6 to 16, by their number).

    Returns:
        A grammar whose parses come back in the trees' own categories.

    Raises:
        InputError: If no tree has words, if something other than a `Tree` is given, or if an option is
            out of range or has no meaning with the others.
        ChartwoodError: If `encoder` is given, and the extra is missing or the encoder cannot be fetched.

    Example:
        >>> import chartwood
        >>> trees = chartwood.read_trees("examples/data/harbour-train.mrg")
        >>> parser = chartwood.Parser(chartwood.train(trees))
        >>> print(parser.parse("The cook cleaned the kettles .").best())
        (TOP (S (NP (DT The) (NN cook)) (VP (VBD cleaned) (NP (DT the) (NNS kettles))) (. .)))
    """
    refinements = {
        "horizontal": horizontal,
        "vertical": vertical,
        "annotate_tags": annotate_tags,
        "annotate_phrases": annotate_phrases,
        "smoothing": smoothing,
        "unknown_words": unknown_words,
    }
    latent = latent_settings(splits, members, seed, jobs, plain, refinements, encoder, epochs)
    chosen = settings(plain, clean, refinements)
    kept = prepared(as_trees(trees), chosen)
    if latent is None:
        return Grammar(estimate(tally(kept, chosen), chosen))
    return Grammar(latent_grammar(kept, latent, lambda done, news: None))


def latent_grammar(
    trees: Sequence[Tree], latent: LatentSettings, show: Callable[[float, str], None]
) -> LatentGrammar:
    """Train a latent grammar, and any scorer. `show` gets the share that is done, and any news."""
    splits, members, seed, jobs, encoder, epochs = latent
    if encoder is None:
        from chartwood.treebank.latent.latent_training import train_latent

        return train_latent(trees, splits, members, seed, jobs, show)
    from chartwood.treebank.neural.neural_training import train_neural

    return train_neural(trees, splits, members, seed, jobs, encoder, epochs, show)


def settings(plain: bool, clean: bool | None, refinements: Mapping[str, object]) -> Settings:
    """The defaults, or `PLAIN`, with the changes that are asked for. A value of None asks for none."""
    changes = {name: value for name, value in {"clean": clean, **refinements}.items() if value is not None}
    horizontal = changes.get("horizontal", 0)
    vertical = changes.get("vertical", 1)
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
    refinements: Mapping[str, object],
    encoder: PathLike | None,
    epochs: int | None,
) -> LatentSettings | None:
    """The checked settings of a latent grammar, or None if the grammar is not to be latent."""
    ranges = {
        "splits": (splits, 0, MOST_SPLITS),
        "members": (members, 1, MOST_MEMBERS),
        "seed": (seed, 0, LARGEST_SEED),
        "jobs": (jobs, 1, MOST_JOBS),
        "epochs": (epochs, 1, MOST_EPOCHS),
    }
    for name, (value, low, high) in ranges.items():
        if value is not None and not (type(value) is int and low <= value <= high):
            raise InputError(not_a_whole_number(option(name), repr(value), low, high))
    if encoder is None and epochs is not None:
        raise InputError(f"{option('epochs')} is for a neural scorer: add {option('encoder')}")
    if splits is None and encoder is None:
        if members is not None or seed is not None:
            raise InputError(
                f"{option('members')} and {option('seed')} are for a latent grammar: "
                f"add {option('splits')}, as in {option('splits', 5)}"
            )
        return None
    given = ["plain"] if plain else [name for name, value in refinements.items() if value is not None]
    if given:
        cause = option("encoder" if splits is None else "splits")
        raise InputError(f"{cause} learns its own refinements, so {option(given[0])} has no meaning with it")
    if splits is None:
        splits = SPLITS_UNDER_A_SCORER
    encoder_name = None if encoder is None else _encoder_name(encoder)
    return LatentSettings(splits, members or 1, seed or 0, jobs or cores(), encoder_name, epochs)


def _encoder_name(encoder: PathLike) -> str:
    """The encoder's name or folder as text, once it is known that the extra is there to load it."""
    from chartwood.parser.grammar.latent.scorer import require_extra

    if not isinstance(encoder, str | os.PathLike):
        raise InputError(f"the encoder is given by its name or its folder, not as {type(encoder).__name__}")
    require_extra("training with an encoder")
    return os.fspath(encoder)


def prepared(trees: Iterable[Tree], chosen: Settings) -> list[Tree]:
    """The trees to train on, cleaned if the settings say so."""
    kept = []
    emptied = 0
    with collection_paused():
        for tree in trees:
            cleaned = clean(tree) if chosen.clean else tree
            if cleaned is None:
                emptied += 1
            else:
                kept.append(cleaned)
    if not kept:
        raise InputError("there is no tree with words to train on")
    if emptied:
        warn(f"skipped {counted(emptied, 'tree')} with no words but traces and markup")
    return kept


class Tally(NamedTuple):
    """How often each annotated rule and each root occurs."""

    annotator: Annotator
    local_trees: Counter[LocalTree]
    roots: Counter[Category]


def tally(trees: Sequence[Tree], chosen: Settings) -> Tally:
    with collection_paused():
        annotator = Annotator(trees, chosen.vertical, chosen.annotate_tags, chosen.annotate_phrases)
        counts = Counter(local for tree in trees for local in annotator.local_trees(tree))
        first_local_trees = (next(annotator.local_trees(tree)) for tree in trees)
        return Tally(annotator, counts, Counter(root for root, _ in first_local_trees))


def rule_counts(tallied: Tally) -> dict[str, Counter[str]]:
    """Each left side's rules as text, with their counts; the lexical ones last."""
    phrasal = [(lhs, rhs) for lhs, rhs in tallied.local_trees if not lhs.is_tag]
    lexical = [(lhs, rhs) for lhs, rhs in tallied.local_trees if lhs.is_tag]
    families: dict[str, Counter[str]] = {}
    for lhs, rhs in phrasal + lexical:
        rule = Rule(str(lhs), tuple(symbol if isinstance(symbol, Word) else str(symbol) for symbol in rhs))
        families.setdefault(rule.lhs, Counter())[str(rule)] += tallied.local_trees[lhs, rhs]
    return families


def estimate(tallied: Tally, chosen: Settings) -> CFG:
    with collection_paused():
        if chosen.horizontal is None and not chosen.smoothing and not chosen.unknown_words:
            return _counted_grammar(tallied)
        return _refined_grammar(tallied, chosen)


def _counted_grammar(tallied: Tally) -> CFG:
    """Relative frequencies. A label may be both a tag and a phrase, as for anyone who counts by hand."""
    merged: Counter[tuple[Hashable, Sequence[Hashable]]] = Counter()
    for (lhs, rhs), count in tallied.local_trees.items():
        merged[_untagged(lhs), tuple(map(_untagged, rhs))] += count
    start = dict.fromkeys(_untagged(root) for root, _ in tallied.roots.most_common())
    return _grammar(_frequencies(merged), list(start), signatures=False)


def _refined_grammar(tallied: Tally, chosen: Settings) -> CFG:
    """A grammar whose phrases and words each have a model of their own."""
    annotator, counts, roots = tallied
    phrases: dict[LocalTree, int] = {}
    words: dict[tuple[Category, str], int] = {}
    for (lhs, rhs), count in counts.items():
        if lhs.is_tag:
            (word,) = rhs
            assert isinstance(word, Word)
            words[lhs, word.text] = count
        else:
            phrases[lhs, rhs] = count
    estimates: list[Estimate] = []
    start: list[Hashable] = list(roots)
    if len(roots) > 1:
        start = [HIDDEN_ROOT]
        estimates += [(HIDDEN_ROOT, (root,), count / roots.total()) for root, count in roots.items()]
    if chosen.horizontal is None:
        estimates += _frequencies(phrases)
    else:
        model = MarkovModel(phrases, chosen.horizontal, chosen.smoothing, chosen.annotate_phrases)
        estimates += model.rules()
    estimates += lexical_rules(words, annotator.word_mark, chosen.smoothing, chosen.unknown_words)
    rounded = ((lhs, rhs, float(f"{weight:.{DIGITS}g}")) for lhs, rhs, weight in estimates)
    return _grammar(rounded, start, signatures=chosen.unknown_words)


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
    labels: dict[str, str | None] = {}  # how trees show a name, if not as it is; None hides it

    def name(symbol: Hashable) -> str:
        if symbol not in names:
            text = names[symbol] = fresh(str(symbol), used)
            if not isinstance(symbol, Category):
                labels[text] = None
            elif symbol.label != text:
                labels[text] = symbol.label
        return names[symbol]

    starts = [name(symbol) for symbol in start]
    families: dict[str, list[Rule]] = {}
    for lhs, rhs, weight in estimates:
        symbols: list[Symbol] = [symbol if isinstance(symbol, Word) else name(symbol) for symbol in rhs]
        families.setdefault(name(lhs), []).append(Rule(name(lhs), tuple(symbols), weight))
    rules: list[Rule] = []
    for family in families.values():
        rules += sorted(family, key=weight_of, reverse=True)
    return CFG(rules, tuple(starts), name="<trained>", labels=labels, signatures=signatures)
