"""The kinds of grammar. A latent one needs NumPy, so nothing of it is imported until one is met."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

from chartwood.base.errors import InputError
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar

if TYPE_CHECKING:
    from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar

AnyGrammar: TypeAlias = "CFG | LatentGrammar"


def not_latent(grammar: AnyGrammar, what: str) -> CFG:
    """The grammar, for something that a latent one cannot do."""
    if isinstance(grammar, CFG):
        return grammar
    raise InputError(
        f"{grammar.name} is a latent grammar, for which {what} has no meaning: use a grammar of plain "
        "rules, such as one trained without --splits"
    )


def context_free(grammar: AnyGrammar, what: str) -> CFG:
    """The grammar, for something that takes plain rules and nothing else."""
    if isinstance(grammar, FeatureGrammar):
        raise InputError(f"{grammar.name} has features, and {what} is for context-free grammars")
    return not_latent(grammar, what)


def as_rules(grammar: AnyGrammar) -> CFG:
    """The grammar itself, or a latent one's first member written out."""
    if isinstance(grammar, CFG):
        return grammar
    from chartwood.parser.grammar.latent.plain_rules import plain_rules

    return plain_rules(grammar)


def treebank_labels(grammar: AnyGrammar) -> set[str]:
    """The labels in a trained grammar's trees; none for one that was written by hand."""
    if not isinstance(grammar, CFG):
        return set(grammar.skeleton.labels) - {""}
    return (
        set(filter(None, map(grammar.index.label, grammar.index.categories))) if grammar.signatures else set()
    )


def is_trained(grammar: AnyGrammar) -> bool:
    """Such a grammar allows nearly any tree, so their number says nothing of the sentence."""
    return not isinstance(grammar, CFG) or grammar.signatures
