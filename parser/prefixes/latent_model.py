"""The prefix model of a latent grammar, which is kept in the cache if the grammar is large.

A latent grammar is a product of several grammars, its *members*. The first is written out as plain rules,
but without its words. Their weights stay in the lexicon, which has a *column* for each subcategory of each
tag. In the plain rules, each such subcategory gets one placeholder word: the number of its column.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from chartwood.base.cache import Arrays, code_version, key_of, recall, remember
from chartwood.base.memory import collection_paused
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar, tag_columns
from chartwood.parser.grammar.latent.plain_rules import first_member, word_counts, written_out
from chartwood.parser.grammar.rules import Word
from chartwood.parser.prefixes.closures import Closure, Integers
from chartwood.parser.prefixes.columns import Binary
from chartwood.parser.prefixes.model import PrefixModel, prefix_model
from chartwood.parser.prefixes.warm_up import warm_up

_LARGE = 5_000  # rules. A smaller grammar is prepared in about the time that the cache would take.


class LatentModel(NamedTuple):
    """A prefix model and its link to the lexicon: column `columns[i]` there is symbol `symbols[i]` here."""

    model: PrefixModel
    columns: Integers
    symbols: Integers


def latent_model(grammar: LatentGrammar) -> LatentModel:
    if len(grammar.levels[first_member(grammar)].rules.rule) < _LARGE:
        return _prepared(grammar)
    key = _key(grammar)
    arrays = recall(key)
    if arrays is not None:
        return _from_arrays(arrays)
    warm_up()
    with collection_paused():
        prepared = _prepared(grammar)
    remember(key, _as_arrays(prepared))
    return prepared


def _prepared(grammar: LatentGrammar) -> LatentModel:
    level = first_member(grammar)
    first_column = tag_columns(grammar.skeleton, grammar.levels)[level].tolist()
    tags = dict.fromkeys((tag, sub) for tag, sub, _, _ in word_counts(grammar, level))
    placeholders = [(tag, sub, str(first_column[tag] + sub), 1.0) for tag, sub in tags]
    plain = written_out(grammar, grammar.levels[level].rules, placeholders, normalize=True)
    model, number = prefix_model(plain)
    columns, symbols = [], []
    for rule in plain.rules:
        if isinstance(rule.rhs[0], Word) and rule.lhs in number:
            columns.append(int(rule.rhs[0].text))
            symbols.append(number[rule.lhs])
    return LatentModel(model, np.array(columns, np.int64), np.array(symbols, np.int64))


def _key(grammar: LatentGrammar) -> str:
    """Hash all that the model is computed from: the code, the member's rules, and which tags have words."""
    here = Path(__file__).parent
    skeleton, level = grammar.skeleton, first_member(grammar)
    arrays = [
        skeleton.kinds,
        skeleton.rules,
        tag_columns(skeleton, grammar.levels)[level],
        *grammar.levels[level].rules,
        grammar.lexicon.first,
        grammar.lexicon.column,
    ]
    names = repr([list(skeleton.labels), list(skeleton.chains), len(grammar.lexicon.words)])
    code = [code_version(here), code_version(here.parent / "grammar")]
    return key_of([*code, names, *(array.tobytes() for array in arrays)])


def _as_arrays(prepared: LatentModel) -> Arrays:
    """Name each array by its field, or by both of its fields, as in "unary.members"."""
    arrays = {"columns": prepared.columns, "symbols": prepared.symbols}
    for field, value in zip(PrefixModel._fields, prepared.model, strict=True):
        if isinstance(value, Binary | Closure):
            arrays |= {f"{field}.{name}": array for name, array in value._asdict().items()}
        else:
            arrays[field] = np.asarray(value)
    return arrays


def _from_arrays(arrays: Arrays) -> LatentModel:
    model = PrefixModel(
        total=float(arrays["total"]),
        empty_sentence=float(arrays["empty_sentence"]),
        start=arrays["start"],
        scale=arrays["scale"],
        binary=Binary(*(arrays[f"binary.{name}"] for name in Binary._fields)),
        unary=Closure(*(arrays[f"unary.{name}"] for name in Closure._fields)),
        left_corners=Closure(*(arrays[f"left_corners.{name}"] for name in Closure._fields)),
    )
    return LatentModel(model, arrays["columns"], arrays["symbols"])
