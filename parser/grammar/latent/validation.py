"""Whether a latent grammar's arrays fit together. The kernels check no index, so this must check them all."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chartwood.base.limits import MOST_SPLITS
from chartwood.parser.grammar.latent.latent_grammar import (
    BARE,
    BINARY,
    PART,
    PHRASE,
    START,
    STAY,
    TAG,
    UNARY,
    LatentGrammar,
    tag_columns,
)

# For each kind of rule, the kinds of symbol that its mother, left and right daughter can be.
_SHAPES = {
    STAY: ([PHRASE], [PHRASE], [START]),
    UNARY: ([START, PHRASE], [PHRASE, TAG], [START]),
    BINARY: ([PART, PHRASE], [PART, PHRASE, TAG, BARE], [PHRASE, TAG, BARE]),
}


def fault_in(grammar: LatentGrammar) -> str | None:
    return next((f"its {part} are wrong" for part, sound in _parts(grammar) if not sound), None)


def _parts(grammar: LatentGrammar) -> Iterator[tuple[str, object]]:
    """Each test relies on those before it."""
    (labels, kinds, rules, chains), lexicon, levels = grammar.skeleton, grammar.lexicon, grammar.levels
    names = [labels, lexicon.words, lexicon.signatures, [grammar.credits], *chains]
    yield "names", all(map(_are_strings, names))
    yield "symbols", len(set(zip(kinds.tolist(), labels, strict=True))) == len(kinds) > 1
    yield "symbols", kinds[0] == START < kinds[1] and TAG <= kinds[-1] <= BARE and np.diff(kinds).min() >= 0
    yield "rules", _within(rules[:, 0], len(_SHAPES)) and _within(rules[:, 1:], len(kinds))
    yield "rules", len(set(zip(map(tuple, rules.tolist()), chains, strict=True))) == len(rules)
    for kind, shape in _SHAPES.items():
        found = rules[rules[:, 0] == kind]
        yield (
            "rules",
            all(set(kinds[found[:, side]].tolist()) <= set(may) for side, may in enumerate(shape, 1)),
        )
        yield "rules", kind != STAY or (found[:, 1] == found[:, 2]).all()
    yield (
        "levels",
        type(grammar.members) is int and 0 < grammar.members < len(levels) and levels[0].sizes.max() == 1,
    )
    for sizes, (rule, subs, _) in levels:
        yield (
            "subcategories",
            len(sizes) == len(kinds) and sizes[0] == 1 and _within(sizes - 1, 2**MOST_SPLITS),
        )
        most = sizes[rules[:, 1:]].T
        most[1, rules[:, 0] == STAY] = 1
        yield "rule counts", (rules[:, 1] == 0)[rule].any() and (subs < most.take(rule, axis=1)).all()
    columns = tag_columns(grammar.skeleton, levels)[-1, -1]
    yield "words", len(lexicon.first) == len(lexicon.words) + len(lexicon.signatures) + 1
    yield "word counts", len(lexicon.totals) == columns and _within(lexicon.column, columns)
    yield "word counts", _within(lexicon.totals, 1e15) and lexicon.totals[: (kinds >= TAG).sum()].any()
    weights = np.array(
        [grammar.calibration.temperature, grammar.calibration.consensus + 1, *grammar.smoothing]
    )
    shares = grammar.smoothing.rule_share, grammar.smoothing.word_share
    yield "settings", _within(weights - 1e-6, 1e6) and max(shares) < 1


def _are_strings(values: object) -> bool:
    """JSON can also spell half a character, which raises an error here."""
    return isinstance(values, list | tuple) and "".join(values).encode() is not None


def _within(numbers: NDArray[Any], end: float) -> bool:
    return bool(numbers.size and numbers.min() >= 0 and numbers.max() < end)
