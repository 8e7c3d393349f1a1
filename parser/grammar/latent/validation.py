"""Whether the arrays of a latent grammar that was read from a file fit together.

The kernels check no index, so every index is checked here. The checks are generators that yield, for one
condition after another, whether it holds. They are stopped at the first that fails, so each may rely on
those before it. latent_grammar.py defines the terms.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chartwood.base.limits import MOST_SPLITS
from chartwood.parser.grammar.latent.latent_grammar import (
    BARE,
    BINARY,
    KIND,
    LEFT,
    MOTHER,
    PART,
    PHRASE,
    RIGHT,
    START,
    START_SYMBOL,
    STAY,
    TAG,
    UNARY,
    LatentGrammar,
    Level,
    Skeleton,
    labels_of,
    tag_columns,
)
from chartwood.parser.grammar.latent.scorer import EncoderName, Mix, Scorer

# For each kind of rule, the kinds of symbol that its mother, left and right daughter can be.
_SHAPES = {
    STAY: ([PHRASE], [PHRASE], [START]),
    UNARY: ([START, PHRASE], [PHRASE, TAG], [START]),
    BINARY: ([PART, PHRASE], [PART, PHRASE, TAG, BARE], [PHRASE, TAG, BARE]),
}

_MOST_WORDS = 1e15  # far beyond any treebank, and far below what overflows a float
_LEAST_SETTING, _MOST_SETTING = 1e-6, 1e6  # settings are divided by, so none may be 0 or huge
_MOST_MIX = 100  # far beyond any setting of a scorer that training can choose

Conditions = Iterator[object]


def fault_in(grammar: LatentGrammar) -> str | None:
    """What is wrong with the grammar, as a clause for a message; or None."""
    for part, conditions in _checks(grammar):
        if not all(conditions):
            return f"its {part} are wrong"
    return None


def _checks(grammar: LatentGrammar) -> Iterator[tuple[str, Conditions]]:
    yield "names", _names(grammar)
    yield "symbols", _symbols(grammar.skeleton)
    yield "rules", _rules(grammar.skeleton)
    yield "levels", _levels(grammar)
    for level in grammar.levels:
        yield "subcategories", _subcategories(grammar.skeleton, level)
        yield "rule counts", _rule_counts(grammar.skeleton, level)
    yield "word counts", _word_counts(grammar)
    yield "settings", _settings(grammar)
    if grammar.scorer is not None:
        yield "encoder's name and layers", _encoder(grammar.scorer.encoder)
        yield "head's labels and weights", _head(grammar.scorer, grammar.skeleton)
        yield "scorer's settings", _mix(grammar.scorer.mix)


def _names(grammar: LatentGrammar) -> Conditions:
    skeleton, lexicon = grammar.skeleton, grammar.lexicon
    for names in [skeleton.labels, lexicon.words, lexicon.signatures, [grammar.credits], *skeleton.chains]:
        yield isinstance(names, list | tuple)
        # This raises an error for what is no string, and for half a character, which JSON can spell.
        "".join(names).encode()


def _symbols(skeleton: Skeleton) -> Conditions:
    """The symbols are distinct and sorted by kind. Only the first is the start, and some are tags."""
    kinds = skeleton.kinds
    yield len(set(zip(kinds.tolist(), skeleton.labels, strict=True))) == len(kinds)
    yield len(kinds) > 1
    yield kinds[START_SYMBOL] == START
    yield kinds[1] > START
    yield TAG <= kinds[-1] <= BARE
    yield np.diff(kinds).min() >= 0


def _rules(skeleton: Skeleton) -> Conditions:
    """The rules are distinct, and each has symbols of the kinds that its own kind allows."""
    _, kinds, rules, chains = skeleton
    yield _within(rules[:, KIND], len(_SHAPES))
    yield _within(rules[:, MOTHER:], len(kinds))
    yield len(set(zip(map(tuple, rules.tolist()), chains, strict=True))) == len(rules)
    for kind, shape in _SHAPES.items():
        of_kind = rules[rules[:, KIND] == kind]
        for column, allowed in zip((MOTHER, LEFT, RIGHT), shape, strict=True):
            yield set(kinds[of_kind[:, column]].tolist()) <= set(allowed)
    staying = rules[rules[:, KIND] == STAY]
    yield (staying[:, MOTHER] == staying[:, LEFT]).all()


def _levels(grammar: LatentGrammar) -> Conditions:
    """The first level splits nothing, and at least one member follows it."""
    yield type(grammar.members) is int and 0 < grammar.members < len(grammar.levels)
    yield grammar.levels[0].sizes.max() == 1


def _subcategories(skeleton: Skeleton, level: Level) -> Conditions:
    yield len(level.sizes) == len(skeleton.kinds)
    yield level.sizes[START_SYMBOL] == 1
    yield _within(level.sizes - 1, 2**MOST_SPLITS)


def _rule_counts(skeleton: Skeleton, level: Level) -> Conditions:
    """The start symbol has a rule, and each count is for subcategories that exist."""
    rules = skeleton.rules
    rule, subs, _ = level.rules
    yield (rules[:, MOTHER] == START_SYMBOL)[rule].any()
    mother_sizes, left_sizes, right_sizes = level.sizes[rules[:, MOTHER:]].T
    left_sizes[rules[:, KIND] == STAY] = 1  # such a rule has only its mother's subcategory
    yield (subs < np.stack([mother_sizes, left_sizes, right_sizes]).take(rule, axis=1)).all()


def _word_counts(grammar: LatentGrammar) -> Conditions:
    lexicon = grammar.lexicon
    columns = tag_columns(grammar.skeleton, grammar.levels)[-1, -1]
    yield len(lexicon.first) == len(lexicon.words) + len(lexicon.signatures) + 1
    yield len(lexicon.totals) == columns
    yield _within(lexicon.column, columns)
    yield _within(lexicon.totals, _MOST_WORDS)
    tags = (grammar.skeleton.kinds >= TAG).sum()
    yield lexicon.totals[:tags].any()


def _settings(grammar: LatentGrammar) -> Conditions:
    smoothing, calibration = grammar.smoothing, grammar.calibration
    # The consensus alone may be 0.
    positive = np.array([calibration.temperature, calibration.consensus + 1, *smoothing])
    yield _within(positive - _LEAST_SETTING, _MOST_SETTING)
    yield max(smoothing.rule_share, smoothing.word_share) < 1


def _encoder(encoder: EncoderName) -> Conditions:
    yield isinstance(encoder.name, str) and isinstance(encoder.checksum, str)
    yield encoder.name and encoder.name.isprintable()
    yield isinstance(encoder.is_folder, bool)
    yield isinstance(encoder.layers, list) and encoder.layers
    yield all(type(layer) is int and layer > 0 for layer in encoder.layers)


def _head(scorer: Scorer, skeleton: Skeleton) -> Conditions:
    """The head scores every label of the grammar, and its weights are numbers."""
    for scored, needed in zip(scorer.labels, labels_of(skeleton), strict=True):
        yield isinstance(scored, list) and set(needed) <= set(scored)
    yield all(np.isfinite(array).all() for array in scorer.arrays.values())
    yield scorer.arrays["deviation"].min() > 0


def _mix(mix: Mix) -> Conditions:
    yield _within(np.abs(mix), _MOST_MIX)
    yield mix.temperature > 1 / _MOST_MIX


def _within(numbers: NDArray[Any], end: float) -> bool:
    """Whether there are numbers, and all lie from 0 up to, but not at, `end`."""
    return bool(numbers.size and numbers.min() >= 0 and numbers.max() < end)
