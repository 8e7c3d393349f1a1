"""Telling the kinds of grammar apart.

A `CFG` is a list of rules, and a `FeatureGrammar` is one whose categories have features. A `LatentGrammar`
is trained, and holds arrays of weights for the subcategories that training found. It needs NumPy, so its
code is not imported until such a grammar is met.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from chartwood.base.advice import option
from chartwood.base.errors import InputError
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar

if TYPE_CHECKING:
    from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar

AnyGrammar: TypeAlias = "CFG | LatentGrammar"


def not_latent(grammar: AnyGrammar, what: str) -> CFG:
    """Return the grammar, or refuse a latent one. `what` names the job that needs a list of rules."""
    if isinstance(grammar, CFG):
        return grammar
    raise InputError(
        f"{grammar.name} is a latent grammar, for which {what} has no meaning: use a grammar of plain "
        f"rules, such as one trained without {option('splits')}"
    )


def context_free(grammar: AnyGrammar, what: str) -> CFG:
    """Return the grammar, or refuse one that is latent or has features. `what` names the job."""
    if isinstance(grammar, FeatureGrammar):
        raise InputError(f"{grammar.name} has features, and {what} is for context-free grammars")
    return not_latent(grammar, what)


def as_rules(grammar: AnyGrammar) -> CFG:
    """Return the grammar as a list of rules. A latent one is a product of grammars, and gives its first."""
    if isinstance(grammar, CFG):
        return grammar
    from chartwood.parser.grammar.latent.plain_rules import plain_rules

    return plain_rules(grammar)


def has_scorer(grammar: AnyGrammar) -> bool:
    """Whether the grammar is a latent one whose forests a neural scorer weighs anew."""
    return not isinstance(grammar, CFG) and grammar.scorer is not None


def treebank_labels(grammar: AnyGrammar) -> set[str]:
    """Return the labels in a trained grammar's trees. A grammar that was written by hand has none."""
    if not isinstance(grammar, CFG):
        return set(grammar.skeleton.labels) - {""}
    if not grammar.signatures:
        return set()
    return set(grammar.index.by_label) - {""}


def is_trained(grammar: AnyGrammar) -> bool:
    """Whether the grammar was trained on a treebank, with a model of unknown words.

    Such a grammar allows nearly any tree, so the number of trees says nothing of a sentence.
    """
    return not isinstance(grammar, CFG) or grammar.signatures
