"""Which predictor a grammar gets."""

from chartwood.base.advice import normalize_option
from chartwood.base.errors import InputError
from chartwood.parser.grammar.kinds import AnyGrammar, context_free
from chartwood.parser.grammar.latent.latent_grammar import LatentGrammar
from chartwood.parser.prefixes.latent_predictor import LatentPredictor
from chartwood.parser.prefixes.predictor import PlainPredictor, Predictor


def predictor_for(grammar: AnyGrammar) -> Predictor:
    """Return the right kind of predictor. Raise InputError if the grammar has features, or no weights."""
    if isinstance(grammar, LatentGrammar):
        return LatentPredictor(grammar)
    if not context_free(grammar, "surprisal").weighted:
        raise InputError(
            f"{grammar.name} has no weights: {normalize_option()} gives a category's rules equal ones"
        )
    return PlainPredictor(grammar)
